/* Solving the integer linear programs: model to cbc, solution to paths.
 *
 * Nothing that cbc writes is trusted.  Its numbers are checked against the
 * graph here, and the paths then pass the solver's checker like any others. */
#include "solver/thesis/ilp/ilp.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "solver/first_fit.h"
#include "solver/thesis/ilp/cbc.h"
#include "solver/thesis/ilp/model.h"
#include "solver/thesis/thesis.h"

struct ilp {
    struct instance in;
    bool original;

    /* What the solution gives each path: a bit map of arcs, and colours. */
    uint64_t *arcs[PATHS_MAX];
    uint64_t colours[PATHS_MAX][COLOURS_MAX_WORDS];
};

static bool
write_model(FILE *stream, void *ilp_)
{
    const struct ilp *ilp = ilp_;
    return ilp_model_write(stream, &ilp->in, ilp->original);
}

static void
note_variable(const char *name, void *ilp_)
{
    struct ilp *ilp = ilp_;
    char *end;
    unsigned long path = strtoul(name + 1, &end, 10) - 1;

    if (path >= ilp->in.problem->max_paths || *end != '_') {
        return;
    }
    unsigned long id = strtoul(end + 1, NULL, 10);
    if (name[0] == 'y' && id < ilp->in.graph->n_arcs) {
        colours_add(ilp->arcs[path], id);
    } else if (name[0] == 'c' && id - 1 < ilp->in.graph->n_colours) {
        colours_add(ilp->colours[path], id - 1);
    }
}

static bool
is_chosen(const void *arcs, uint32_t arc)
{
    return colours_has(arcs, arc);
}

/* Finds the route among the 'chosen' arcs, which may also hold loops of no
 * weight.  It has no arcs if there is none.  Returns false at a limit. */
static bool
strip_loops(const struct instance *in, const uint64_t *chosen,
            struct path *path)
{
    struct dijkstra d = {
        .cost = in->cost,
        .usable = is_chosen,
        .context = chosen,
    };
    uint32_t target = in->problem->target;

    *path = (struct path){0};
    return dijkstra_run(&d, in->search, in->problem->source, target)
           && (d.distance[target] == UNREACHED
               || dijkstra_path(&d, in->search, target, path));
}

/* Returns true if 'path' needs colours other than those of the path on the
 * 'chosen' arcs. */
static bool
overlaps(const struct instance *in, const struct path *path,
         const uint64_t *chosen)
{
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t arc = path->arcs[i], reverse = in->graph->reverse[arc];
        if (colours_has(chosen, arc)
            || (in->problem->bidirectional && reverse != NO_ID
                && colours_has(chosen, reverse))) {
            return true;
        }
    }
    return false;
}

/* cbc takes any colours that fit.  Moves path 'i' to the lowest that the paths
 * which overlap it leave, and returns true if those are others. */
static bool
lower_colours(struct ilp *ilp, const struct path *path, unsigned i)
{
    const struct instance *in = &ilp->in;
    uint64_t *own = ilp->colours[i];
    uint64_t lowest[COLOURS_MAX_WORDS];

    instance_common(in, path, lowest);
    for (unsigned j = 0; j < in->problem->max_paths; j++) {
        if (j != i && overlaps(in, path, ilp->arcs[j])) {
            colours_minus(lowest, lowest, ilp->colours[j], in->n_words);
        }
    }
    if (!colours_subset(own, lowest, in->n_words)
        || !first_fit(lowest, in->n_words, colours_count(own, in->n_words),
                      in->problem->contiguous)
        || colours_subset(own, lowest, in->n_words)) {
        return false;
    }
    memcpy(own, lowest, in->n_words * sizeof *own);
    return true;
}

/* Returns false at a limit. */
static bool
read_paths(struct ilp *ilp)
{
    const struct instance *in = &ilp->in;
    struct answer *answer = in->search->answer;
    unsigned n_paths = in->problem->max_paths;
    struct path paths[PATHS_MAX];

    for (unsigned i = 0; i < n_paths; i++) {
        if (!strip_loops(in, ilp->arcs[i], &paths[i])) {
            return false;
        }
    }
    for (bool moved = true; moved;) {
        moved = false;
        for (unsigned i = 0; i < n_paths; i++) {
            moved |= lower_colours(ilp, &paths[i], i);
        }
    }

    for (unsigned i = 0; i < n_paths; i++) {
        unsigned n = colours_count(ilp->colours[i], in->n_words);
        if (!instance_assign(in, ilp->colours[i], n, &paths[i])) {
            return false;
        }
        if (paths[i].n_arcs) {
            answer->paths[answer->n_paths++] = paths[i];
        }
    }
    answer->outcome = OUTCOME_FOUND;
    return true;
}

/* Every path is at least as dear as the shortest that ignores colours.  Returns
 * -1 at a limit, and UNREACHED if there is none. */
static int64_t
colour_blind_bound(const struct instance *in)
{
    const struct problem *problem = in->problem;
    struct dijkstra tree = {0};
    int64_t times = problem->min_paths, bound;

    if (!instance_distances(in, false, &tree)) {
        return -1;
    }
    if (problem->objective == OBJECTIVE_SPECTRUM) {
        times = problem->colours * (problem->protect ? times : 1);
    }
    return __builtin_mul_overflow(tree.distance[problem->target], times, &bound)
               ? tree.distance[problem->target]
               : bound;
}

/* Reads the solution out of time if need be: cbc's best at the limit is worth
 * one more pass over its arcs. */
static void
finish(struct ilp *ilp)
{
    struct search *search = ilp->in.search;
    struct search overtime = *search;

    overtime.deadline_ns = 0;
    overtime.limit = LIMIT_NONE;
    ilp->in.search = &overtime;
    if (!read_paths(ilp)) {
        search_stop(search, overtime.limit);
    }
    ilp->in.search = search;
}

static void
solve(struct search *search, bool original)
{
    struct answer *answer = search->answer;
    struct ilp ilp = {.original = original};

    for (unsigned i = 0; i < search->problem->max_paths; i++) {
        ilp.arcs[i] = search_alloc_filled(
            search, colours_words(search->graph->n_arcs + 1),
            sizeof *ilp.arcs[i], 0);
    }
    int64_t bound =
        instance_init(&ilp.in, search) ? colour_blind_bound(&ilp.in) : -1;
    if (bound < 0) {
        return;
    }

    enum cbc_result result = cbc_solve(
        search, &(struct cbc_model){write_model, note_variable, &ilp});
    if (result == CBC_OPTIMAL || result == CBC_FEASIBLE) {
        finish(&ilp);
    }
    if (answer->outcome == OUTCOME_FOUND) {
        answer->proved = result == CBC_OPTIMAL;
        answer->lower_bound = bound;
    } else {
        answer->proved = result == CBC_INFEASIBLE;
    }
}

void
ilp_solve(struct search *search)
{
    solve(search, false);
}

void
ilp_original_solve(struct search *search)
{
    solve(search, true);
}

bool
ilp_write(FILE *stream, bool original, const struct occupancy *occupancy,
          const struct problem *problem)
{
    static const struct solve_limits no_limits;
    struct arena arena = {0};
    struct search search = {
        .graph = occupancy->graph,
        .occupancy = occupancy,
        .problem = problem,
    };
    struct instance in;

    search_start(&search, &arena, &no_limits);
    bool whole =
        instance_init(&in, &search) && ilp_model_write(stream, &in, original);
    arena_trim(&arena, 0);
    if (!whole) {
        errno = ENOMEM;
    }
    return whole && !fflush(stream) && !ferror(stream);
}
