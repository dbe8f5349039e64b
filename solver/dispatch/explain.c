#include "solver/dispatch/explain.h"

#include <string.h>

#include "solver/additive.h"
#include "solver/dispatch/bottlenecks.h"
#include "solver/dispatch/remedies.h"
#include "solver/dispatch/what_if.h"

static bool
is_open(const struct search *search, uint32_t arc)
{
    const struct graph *graph = search->graph;
    return !search->occupancy->closed[graph->link[arc]]
           && (!search->problem->bidirectional || graph->reverse[arc] != NO_ID);
}

/* Searches by turns from both ends, which soon meet in a dense graph and soon
 * give up if either is cut off.  Returns false at a limit. */
static bool
finds_no_route(struct search *search)
{
    const struct graph *g = search->graph;
    uint8_t *seen_from = search_alloc_filled(search, g->n_nodes, 1, 0);
    uint32_t *queues = search_alloc(search, g->n_nodes, 2 * sizeof *queues);
    uint32_t done[2] = {0, 0}, queued[2] = {1, 1};

    if (!seen_from || !queues) {
        return false;
    }
    queues[0] = search->problem->source;
    queues[g->n_nodes] = search->problem->target;
    seen_from[search->problem->source] = 1;
    seen_from[search->problem->target] = 2;

    for (unsigned back = 0; done[back] < queued[back]; back = !back) {
        uint32_t *queue = queues + (size_t) back * g->n_nodes;
        const uint32_t *first =
            (back ? g->first_in : g->first_out) + queue[done[back]++];

        if (!search_spend(search, 1 + (first[1] - first[0]) / 2)) {
            return false;
        }
        for (uint32_t i = first[0]; i < first[1]; i++) {
            uint32_t arc = back ? g->in_arcs[i] : i;
            uint32_t node = back ? g->tail[arc] : g->head[arc];
            if (seen_from[node] == back + 1 || !is_open(search, arc)) {
                continue;
            }
            if (seen_from[node]) {
                return false;
            }
            if (!graph_allows_transit(g, node)) {
                continue;
            }
            seen_from[node] = (uint8_t) (back + 1);
            queue[queued[back]++] = node;
        }
    }
    return true;
}

static bool
is_unreachable(struct search *search)
{
    const struct graph *graph = search->graph;
    const struct problem *problem = search->problem;
    bool two_way = graph->n_arcs == 2 * graph->n_links;

    if (graph->least_weight && !graph->no_transit
        && (two_way || !problem->bidirectional)
        && !memchr(search->occupancy->closed, true, graph->n_links)) {
        size_t row = (size_t) problem->target * graph->n_nodes;
        return graph->least_weight[row + problem->source] == UNREACHED;
    }
    return finds_no_route(search);
}

bool
explain_is_constrained(const struct problem *p)
{
    for (size_t i = 0; i < n_additive_fields; i++) {
        if (additive_get(p, &additive_fields[i])) {
            return true;
        }
    }
    return problem_avoids(p) || p->via.n || p->route.n;
}

/* Starts a what-if that asks only for 'n_paths' routes. */
static bool
init_routes(struct what_if *w, struct search *search, unsigned n_paths,
            bool reopen)
{
    if (!what_if_init(w, search)) {
        return false;
    }
    what_if_ignore_signal(w);
    return what_if_ample_colours(w, n_paths, reopen);
}

static bool
has_routes(struct what_if *w, unsigned n_paths, struct answer *routes)
{
    w->problem.min_paths = w->problem.max_paths = n_paths;
    return what_if_fits(w, routes);
}

/* The constraints that can be blamed are the additive fields, and then the
 * avoid lists. */
static bool
lift_constraint(struct problem *problem, size_t which)
{
    bool was_set;

    if (which < n_additive_fields) {
        was_set = additive_get(problem, &additive_fields[which]) != 0;
        additive_drop(problem, &additive_fields[which]);
    } else {
        was_set = problem_avoids(problem);
        problem_clear_avoids(problem);
    }
    return was_set;
}

static void
blame(struct answer *answer, size_t which)
{
    if (answer->n_blamed < BLAMED_MAX) {
        answer->blamed[answer->n_blamed++] =
            which < n_additive_fields ? additive_fields[which].name : "avoid";
    }
}

/* Names each constraint without which there would be 'n_paths' routes or,
 * failing that, all of them if they rule those out together. */
static void
blame_constraints(struct what_if *w, unsigned n_paths)
{
    struct answer *answer = w->search->answer, routes;
    struct problem asked = w->problem, bare = w->problem;
    unsigned n_set = 0;

    for (size_t i = 0; i <= n_additive_fields; i++) {
        n_set += lift_constraint(&bare, i);
        if (lift_constraint(&w->problem, i)
            && has_routes(w, n_paths, &routes)) {
            blame(answer, i);
        }
        w->problem = asked;
    }
    if (n_set > 1 && !answer->n_blamed) {
        w->problem = bare;
        bool together = has_routes(w, n_paths, &routes);
        w->problem = asked;
        for (size_t i = 0; together && i <= n_additive_fields; i++) {
            if (lift_constraint(&asked, i)) {
                blame(answer, i);
            }
        }
    }
}

/* Returns CAUSE_NO_COLOURS if there are 'n_paths' routes, and otherwise why
 * not.  With 'explain' it leaves in 'routes' as many as there are. */
static enum cause
find_route_cause(struct search *search, unsigned n_paths, struct answer *routes)
{
    const struct problem *p = search->problem;
    bool constrained = explain_is_constrained(p);
    struct what_if w;

    if ((!constrained && n_paths == 1 && !p->explain)
        || !init_routes(&w, search, n_paths, false)) {
        return CAUSE_NO_COLOURS;
    }
    if ((constrained || n_paths == 1) && !has_routes(&w, 1, routes)) {
        return constrained ? CAUSE_CONSTRAINTS : CAUSE_NO_COLOURS;
    }
    if (n_paths == 1 || has_routes(&w, n_paths, routes)) {
        return CAUSE_NO_COLOURS;
    }

    blame_constraints(&w, n_paths);
    for (n_paths--; p->explain && n_paths; n_paths--) {
        if (has_routes(&w, n_paths, routes)) {
            break;
        }
    }
    return CAUSE_NOT_DISJOINT;
}

/* For a problem with modes that has 'n_paths' routes.  With CAUSE_NO_COLOURS it
 * leaves in 'routes' some that would light. */
static enum cause
find_signal_cause(struct search *search, unsigned n_paths,
                  struct answer *routes)
{
    bool regenerated = search->problem->max_regenerators > 0;
    struct what_if w;

    if (!what_if_init(&w, search)
        || (regenerated && !what_if_ample_regenerators(&w))) {
        return CAUSE_NO_SIGNAL;
    }
    if (regenerated && what_if_fits(&w, routes)) {
        return CAUSE_NO_REGENERATOR;
    }
    bool lights =
        what_if_ample_colours(&w, n_paths, false) && what_if_fits(&w, routes);
    return lights ? CAUSE_NO_COLOURS : CAUSE_NO_SIGNAL;
}

static enum cause
find_cause(struct search *search, struct answer *routes)
{
    const struct problem *p = search->problem;
    unsigned n_paths = problem_needs_several_routes(p) ? p->min_paths : 1;

    routes->n_paths = 0;
    if (is_unreachable(search)) {
        return CAUSE_UNREACHABLE;
    }
    enum cause cause = find_route_cause(search, n_paths, routes);
    if (cause == CAUSE_NO_COLOURS && p->n_choices) {
        return find_signal_cause(search, n_paths, routes);
    }
    return cause;
}

/* Returns the most colours that could be worth trying. */
static unsigned
most_colours(const struct search *search)
{
    const struct problem *p = search->problem;
    unsigned asked = p->n_choices ? 0 : p->colours;

    if (!search->answer->proved) {
        /* A heuristic may have refused a request that fits. */
        unsigned most = search->graph->n_colours * p->max_paths;
        return most < COLOURS_MAX ? most : COLOURS_MAX;
    }
    for (unsigned i = 0; i < p->n_choices; i++) {
        asked = p->choices[i].colours > asked ? p->choices[i].colours : asked;
    }
    return asked - 1;
}

/* Returns the largest k that fits, and if there is one leaves its paths in
 * 'widest'. */
static unsigned
find_max_colours(struct search *search, struct answer *widest)
{
    unsigned low = search->problem->protect ? 1 : search->problem->min_paths;
    unsigned high = most_colours(search);
    unsigned largest = 0;
    struct what_if w;

    what_if_init(&w, search);
    while (low <= high && !search->limit) {
        unsigned k = w.problem.colours = (low + high) / 2;
        struct answer answer;

        for (unsigned i = 0; i < w.problem.n_choices; i++) {
            w.choices[i].colours = k;
        }
        if (what_if_fits(&w, &answer)) {
            largest = k;
            low = k + 1;
            *widest = answer;
        } else {
            high = k - 1;
        }
    }
    return largest;
}

/* Sets the bottlenecks, in the mode of 'witness' if it has one. */
static void
find_bottlenecks(struct search *search, const struct answer *witness)
{
    const struct problem *asked = search->problem;
    struct problem problem = *asked;

    if (witness->n_paths && witness->paths[0].carriers) {
        problem.chosen = problem_choice_of(asked, &witness->paths[0]);
        problem.colours = problem.chosen->colours;
        if (!problem.allowed_colours) {
            problem.allowed_colours =
                search->graph->modes->modes[problem.chosen->mode].band;
        }
    }
    if (search->answer->max_colours < problem.colours) {
        search->problem = &problem;
        search->answer->bottlenecks =
            bottlenecks_find(search, witness->paths, witness->n_paths);
        search->problem = asked;
    }
}

void
explain_refusal(struct search *search)
{
    struct answer *answer = search->answer;
    struct answer witness;
    struct what_if all_open;

    answer->cause = find_cause(search, &witness);
    if (!search->problem->explain) {
        return;
    }

    switch (answer->cause) {
    case CAUSE_NO_SIGNAL:
    case CAUSE_NO_REGENERATOR:
        remedies_find(search);
        answer->explained = !search->limit;
        return;
    case CAUSE_UNREACHABLE:
    case CAUSE_CONSTRAINTS:
        if (init_routes(&all_open, search, 1, true)) {
            what_if_fits(&all_open, &witness);
        }
        break;
    case CAUSE_NO_COLOURS:
        answer->max_colours = find_max_colours(search, &witness);
        break;
    case CAUSE_NOT_DISJOINT:
        break;
    }
    if (!search->limit) {
        find_bottlenecks(search, &witness);
    }
    answer->explained = !search->limit;
}
