#include "daemon/compute/step.h"

#include <stdlib.h>

#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "solver/check.h"
#include "solver/reassign.h"
#include "solver/solver.h"

void
step_init(struct step *step, struct request *request, struct lightpath *old)
{
    *step = (struct step){
        .request = *request,
        .old = lightpath_ref(old),
        .answer = {.outcome = OUTCOME_LIMIT, .limit = LIMIT_TIME},
    };
    *request = (struct request){0};
}

static void
forget_diversity_refs(struct step *step)
{
    for (size_t i = 0; i < step->n_refs; i++) {
        lightpath_unref(step->refs[i].lightpath);
    }
    free(step->refs);
    step->refs = NULL;
    step->n_refs = 0;
}

void
step_clear(struct step *step)
{
    forget_diversity_refs(step);
    request_clear(&step->request);
    stored_request_clear(&step->stored);
    lightpath_unref(step->old);
    free(step->kept_block);
    free(step->answer_block);
    free(step->refusal_block);
}

void
step_keep(struct step *step, const struct graph *graph,
          const struct path *paths, unsigned n_paths)
{
    memcpy(step->kept, paths, n_paths * sizeof *paths);
    step->n_kept = n_paths;
    step->kept_block = paths_detach(step->kept, n_paths, graph->n_words);
}

const char *
step_find_diversity_refs(struct step *step, const struct ledger *ledger,
                         size_t n_earlier)
{
    const json_t *names = step->request.diverse_from;
    size_t n = json_array_size(names);
    const char *missing = NULL;

    forget_diversity_refs(step);
    if (n) {
        step->refs = xcalloc(n, sizeof *step->refs);
    }
    for (size_t i = 0; i < n; i++) {
        const char *name = json_string_value(json_array_get(names, i));
        struct diversity_ref ref = {lightpath_ref(ledger_find(ledger, name)),
                                    NULL};
        for (const struct step *other = step - n_earlier;
             !ref.lightpath && other < step; other++) {
            if (other->request.name && !strcmp(other->request.name, name)) {
                ref.step = other;
            }
        }

        if (ref.lightpath || ref.step) {
            step->refs[step->n_refs++] = ref;
        } else {
            missing = name;
        }
    }
    return missing;
}

static void
avoid(struct diversity *diverse, const struct graph *graph,
      const struct path *paths, unsigned n_paths, bool bidirectional,
      unsigned disjoint)
{
    bool done = diversity_avoid(diverse, graph, paths, n_paths, bidirectional,
                                disjoint);
    xcheck(done ? diverse : NULL);
}

void
step_problem(const struct step *step, const struct graph *graph,
             struct diversity *diverse)
{
    unsigned disjoint = step->request.diversity;

    diversity_init(diverse, &step->request.problem);
    for (size_t i = 0; i < step->n_refs; i++) {
        const struct step *other = step->refs[i].step;
        if (other) {
            avoid(diverse, graph, other->answer.paths, other->answer.n_paths,
                  other->request.problem.bidirectional, disjoint);
        } else {
            const struct lightpath_data *b = &step->refs[i].lightpath->data;
            avoid(diverse, graph, b->paths, b->n_paths, b->bidirectional,
                  disjoint);
        }
    }
}

/* Sets up 'diverse' as the problem that the kept paths leave. */
static void
rest_problem(const struct step *step, const struct graph *graph,
             struct diversity *diverse)
{
    struct problem *p = &diverse->problem;

    step_problem(step, graph, diverse);
    if (!step->n_kept) {
        return;
    }
    avoid(diverse, graph, step->kept, step->n_kept, p->bidirectional,
          p->disjoint);

    p->min_paths =
        p->min_paths > step->n_kept ? p->min_paths - step->n_kept : 1;
    p->max_paths -= step->n_kept;
    if (!p->protect) {
        for (unsigned i = 0; i < step->n_kept; i++) {
            p->colours -= colours_count(step->kept[i].colours, graph->n_words);
        }
        p->max_paths = p->max_paths < p->colours ? p->max_paths : p->colours;
    }
    if (p->max_paths == 1) {
        p->protect = false;
        p->disjoint = 0;
    }
}

static void
occupy_old(const struct step *step, struct occupancy *o, bool take)
{
    if (step->old) {
        const struct lightpath_data *b = &step->old->data;
        paths_occupy(o, b->paths, b->n_paths, b->bidirectional, take);
    }
}

static void
occupy_kept(const struct step *step, struct occupancy *o, bool take)
{
    paths_occupy(o, step->kept, step->n_kept,
                 step->request.problem.bidirectional, take);
}

/* Makes the step's answer the kept paths and copies of the 'rest'. */
static void
set_paths(struct step *step, size_t n_words, const struct path *rest,
          unsigned n_rest)
{
    struct answer *answer = &step->answer;
    struct path *own = answer->paths + step->n_kept;
    void *previous = step->answer_block; /* 'rest' may point into it. */

    memmove(own, rest, n_rest * sizeof *rest);
    memcpy(answer->paths, step->kept, step->n_kept * sizeof *rest);
    answer->n_paths = step->n_kept + n_rest;
    step->answer_block = paths_detach(own, n_rest, n_words);
    free(previous);
}

static void
solve_rest(struct step *step, struct occupancy *o, struct solver *solver,
           const struct solve_limits *limits)
{
    struct answer *answer = &step->answer;
    const struct algorithm *algorithm = step->request.algorithm;
    struct diversity rest;

    rest_problem(step, o->graph, &rest);
    if (step->n_kept && algorithm_refuses(algorithm, &rest.problem)) {
        *answer = (struct answer){.outcome = OUTCOME_BLOCKED};
    } else {
        occupy_kept(step, o, true);
        solver_solve(solver, algorithm, o, &rest.problem, limits, answer);
        occupy_kept(step, o, false);
    }
    diversity_clear(&rest);
}

/* Copies what the answer points to out of the solver. */
static void
detach_answer(struct step *step, const struct occupancy *o)
{
    struct answer *answer = &step->answer;

    free(step->refusal_block);
    step->refusal_block = NULL;
    if (answer->outcome == OUTCOME_FOUND) {
        set_paths(step, o->graph->n_words, answer->paths, answer->n_paths);
    } else if (answer->outcome == OUTCOME_FAILED) {
        answer->failure = step->refusal_block = xstrdup(answer->failure);
    } else if (answer->explained) {
        answer->bottlenecks.ids = step->refusal_block = xmemdup(
            answer->bottlenecks.ids, answer->bottlenecks.n * sizeof(uint32_t));
    }

    if (answer->outcome == OUTCOME_FOUND && step->n_kept) {
        answer->cost = solver_cost(o, &step->request.problem, answer->paths,
                                   answer->n_paths);
        answer->proved = false;
        answer->lower_bound = -1;
    }
}

void
step_solve(struct step *step, struct occupancy *o, struct solver *solver,
           const struct solve_limits *limits)
{
    int64_t start_ns = clock_monotonic_ns();

    occupy_old(step, o, false);
    solve_rest(step, o, solver, limits);
    if (step->answer.outcome == OUTCOME_BLOCKED && step->n_kept
        && step->kept_is_optional) {
        step->n_kept = 0;
        solve_rest(step, o, solver, limits);
    }
    detach_answer(step, o);
    occupy_old(step, o, true);
    step->elapsed_ns += clock_monotonic_ns() - start_ns;
}

void
step_occupy(const struct step *step, struct occupancy *o)
{
    occupy_old(step, o, false);
    paths_occupy(o, step->answer.paths, step->answer.n_paths,
                 step->request.problem.bidirectional, true);
}

static bool
same_route(const struct path *a, const struct path *b)
{
    return a->n_arcs == b->n_arcs
           && !memcmp(a->arcs, b->arcs, a->n_arcs * sizeof *a->arcs);
}

bool
step_follow_old(struct step *step, const struct ledger *ledger)
{
    const struct lightpath_data *was = &step->old->data;
    struct lightpath *now = ledger_find(ledger, was->name);
    size_t size = ledger->topology.network->graph->n_words * sizeof(uint64_t);

    bool same = now && now->data.n_paths == was->n_paths
                && !strcmp(now->data.owner, was->owner)
                && stored_request_equal(&now->data, was);
    for (unsigned i = 0; same && i < was->n_paths; i++) {
        const struct path *path = &now->data.paths[i];
        same = same_route(path, &was->paths[i])
               && !memcmp(path->colours, was->paths[i].colours, size);
    }
    if (same) {
        struct lightpath *previous = step->old;
        step->old = lightpath_ref(now);
        lightpath_unref(previous);
    }
    return same;
}

/* Whether nobody but the old lightpath holds the kept paths' colours, which
 * may be more than it had. */
static bool
kept_is_free(const struct step *step, struct occupancy *o)
{
    const struct graph *graph = o->graph;
    bool both = step->request.problem.bidirectional;
    bool held = false;

    occupy_old(step, o, false);
    for (unsigned i = 0; i < step->n_kept; i++) {
        const struct path *path = &step->kept[i];
        for (uint32_t j = 0; j < path->n_arcs; j++) {
            uint32_t arcs[2];
            unsigned n = arcs_held(graph, path->arcs[j], both, arcs);
            for (unsigned side = 0; side < n; side++) {
                held |= colours_overlap(occupancy_held(o, arcs[side]),
                                        path->colours, graph->n_words);
            }
        }
    }
    occupy_old(step, o, true);
    return !held;
}

bool
step_confirm(struct step *step, const struct ledger *ledger)
{
    struct occupancy *o = ledger->occupancy;
    struct answer *answer = &step->answer;
    const struct path *paths = answer->paths + step->n_kept;
    unsigned n = answer->n_paths - step->n_kept;
    if (!kept_is_free(step, o)) {
        return false;
    }

    struct diversity rest;
    struct reassignment refit;
    step_find_diversity_refs(step, ledger, 0);
    rest_problem(step, o->graph, &rest);

    occupy_old(step, o, false);
    occupy_kept(step, o, true);
    bool fits = !check_paths(o, &rest.problem, paths, n);
    bool reassigned =
        !fits && reassign_colours(o, &rest.problem, paths, n, &refit);
    occupy_kept(step, o, false);
    if (reassigned) {
        int64_t cost = answer->cost;
        set_paths(step, o->graph->n_words, refit.paths, n);
        answer->cost = solver_cost(o, &step->request.problem, answer->paths,
                                   answer->n_paths);
        if (answer->cost != cost) {
            answer->proved = false;
            answer->lower_bound = -1;
        }
    }
    occupy_old(step, o, true);
    diversity_clear(&rest);
    return fits || reassigned;
}

bool
step_solve_live(struct step *step, const struct ledger *ledger,
                struct solver *solver, uint64_t work)
{
    const struct solve_limits limits = {.work = work};

    if (step->request.algorithm->external
        || !kept_is_free(step, ledger->occupancy)) {
        return false;
    }
    step_find_diversity_refs(step, ledger, 0);
    step_solve(step, ledger->occupancy, solver, &limits);
    return step->answer.limit == LIMIT_NONE;
}

/* Returns the place that a kept path has in the old lightpath, unless that is
 * taken or there is no longer such a place; else PATHS_MAX. */
static unsigned
old_place(const struct step *step, const struct path *path,
          const struct lightpath_data *b)
{
    for (unsigned i = 0; i < step->old->data.n_paths && i < b->n_paths; i++) {
        if (!b->paths[i].arcs && same_route(&step->old->data.paths[i], path)) {
            return i;
        }
    }
    return PATHS_MAX;
}

void
step_book(const struct step *step, const struct network *network,
          struct lightpath_data *b)
{
    const struct problem *problem = &step->request.problem;
    const struct answer *answer = &step->answer;

    b->source = network->nodes[problem->source].name;
    b->target = network->nodes[problem->target].name;
    b->algorithm = step->request.algorithm->name;
    b->restore = step->request.restore;
    b->bidirectional = problem->bidirectional;
    b->contiguous = problem->contiguous;
    b->revision = 0;
    b->cost = answer->cost;
    b->lower_bound = answer->lower_bound;
    b->optimal = answer->proved;
    b->n_paths = answer->n_paths;
    memset(b->paths, 0, sizeof b->paths);
    memset(b->orphaned_paths, 0, sizeof b->orphaned_paths);

    /* A controller knows a path by its place, so one that stays keeps it. */
    unsigned vacant = 0;
    for (unsigned i = 0; i < answer->n_paths; i++) {
        unsigned place = i < step->n_kept
                             ? old_place(step, &answer->paths[i], b)
                             : PATHS_MAX;
        while (b->paths[vacant].arcs) {
            vacant++;
        }
        b->paths[place < PATHS_MAX ? place : vacant] = answer->paths[i];
    }
}
