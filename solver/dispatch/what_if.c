#include "solver/dispatch/what_if.h"

#include <string.h>

#include "solver/dispatch/mode_choice.h"

/* The work allowed for each question, on a small graph. */
#define QUESTION_WORK 5000000

/* Returns a copy of 'n' items, or NULL at a limit. */
static void *
duplicate(struct search *search, const void *items, size_t n, size_t size)
{
    void *copy = search_alloc(search, n, size);
    return copy && n ? memcpy(copy, items, n * size) : copy;
}

bool
what_if_init(struct what_if *w, struct search *search)
{
    const struct problem *problem = search->problem;

    w->search = search;
    w->graph = *search->graph;
    w->occupancy = *search->occupancy;
    w->occupancy.graph = &w->graph;
    w->problem = *problem;
    w->problem.choices = w->choices = duplicate(
        search, problem->choices, problem->n_choices, sizeof *w->choices);
    return w->choices;
}

bool
what_if_own_modes(struct what_if *w)
{
    w->modes = *w->graph.modes;
    w->modes.modes = duplicate(w->search, w->modes.modes, w->modes.n_modes,
                               sizeof *w->modes.modes);
    w->graph.modes = &w->modes;
    return w->modes.modes;
}

bool
what_if_ample_colours(struct what_if *w, unsigned n_paths, bool reopen)
{
    struct search *search = w->search;
    const struct graph *graph = search->graph;
    uint64_t *colours = search_alloc(search, graph->n_arcs, sizeof *colours);

    if (!colours || !search_spend(search, graph->n_arcs / 4)) {
        return false;
    }
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        bool open = reopen || !search->occupancy->closed[graph->link[arc]];
        colours[arc] = open ? (1U << PATHS_MAX) - 1 : 0;
    }
    w->graph.n_colours = PATHS_MAX;
    w->graph.n_words = 1;
    w->graph.usable = w->occupancy.free = colours;

    w->problem.colours = 1;
    w->problem.min_paths = w->problem.max_paths = n_paths;
    w->problem.protect = true;
    w->problem.contiguous = w->problem.n_choices > 0;
    w->problem.allowed_colours = NULL;
    w->problem.ports = (struct ports){0};
    memset(w->problem.end_colours, 0, sizeof w->problem.end_colours);
    if (w->problem.n_choices && !what_if_own_modes(w)) {
        return false;
    }
    for (unsigned i = 0; i < w->problem.n_choices; i++) {
        w->choices[i].colours = 1;
        w->modes.modes[w->choices[i].mode].band = NULL;
    }
    return true;
}

bool
what_if_ample_regenerators(struct what_if *w)
{
    size_t n_nodes = w->graph.n_nodes;

    w->graph.regenerators =
        search_alloc_filled(w->search, n_nodes, sizeof(uint32_t), 0xff);
    w->occupancy.regenerators_used =
        search_alloc_filled(w->search, n_nodes, sizeof(uint32_t), 0);
    return !w->search->limit;
}

void
what_if_ignore_signal(struct what_if *w)
{
    w->problem.n_choices = w->problem.max_regenerators = 0;
}

bool
what_if_fits(const struct what_if *w, struct answer *answer)
{
    struct search *search = w->search;
    const struct solve_limits *limits = search->limits;
    struct solve_limits capped;

    if (!w->problem.explain) {
        search_cap(search, QUESTION_WORK + UINT64_C(64) * w->graph.n_arcs,
                   &capped);
    }
    bool found = subproblem_solve(search, mode_choice_solve_any, &w->occupancy,
                                  &w->problem, answer);
    search_uncap(search, limits);
    return found;
}
