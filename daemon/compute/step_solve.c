#include "daemon/compute/step_solve.h"

#include <stdlib.h>

#include "proto/rpc/request_placement.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "solver/check.h"
#include "solver/reassign.h"
#include "solver/sharing.h"

/* Of the waived refs, this many are tried singly to see if they can be kept. */
#define MAX_REFS_RETRIED 16

/* A try that follows one which used up the time still gets this share of it. */
#define LAST_TRY_SHARE 16

struct opened_links {
    size_t n;
    struct opened_arc {
        uint32_t arc;
        uint64_t taken[COLOURS_MAX_WORDS];
    } arcs[];
};

static void
leave_out_own(const struct lightpath *lp, uint32_t arc, uint64_t *colours,
              size_t n_words)
{
    for (size_t i = 0; i < lp->n_claims; i++) {
        if (lp->claims[i].arc == arc && !claim_is_off_grid(&lp->claims[i])) {
            colours_minus(colours, colours, lp->claims[i].colours, n_words);
        }
    }
}

struct opened_links *
step_open_draining(const struct step *step, struct occupancy *o)
{
    const struct graph *graph = o->graph;
    struct opened_links *opened =
        xmalloc(sizeof *opened + 2 * step->n_draining * sizeof *opened->arcs);

    opened->n = 0;
    for (size_t i = 0; i < step->n_draining; i++) {
        uint32_t link = step->draining[i];
        if (!o->closed[link]) {
            continue; /* It is listed twice. */
        }

        uint32_t arcs[2];
        unsigned n = arcs_held(graph, graph->forward[link], true, arcs);
        occupancy_close(o, link, false);
        for (unsigned side = 0; side < n; side++) {
            struct opened_arc *entry = &opened->arcs[opened->n++];
            entry->arc = arcs[side];
            memcpy(entry->taken, occupancy_free(o, entry->arc),
                   graph->n_words * sizeof *entry->taken);
            leave_out_own(step->old, entry->arc, entry->taken, graph->n_words);
            occupancy_take(o, entry->arc, entry->taken);
        }
    }
    return opened;
}

void
step_close_draining(struct opened_links *opened, struct occupancy *o)
{
    for (size_t i = 0; opened && i < opened->n; i++) {
        occupancy_give(o, opened->arcs[i].arc, opened->arcs[i].taken);
        occupancy_close(o, o->graph->link[opened->arcs[i].arc], true);
    }
    free(opened);
}

/* The problem and the occupancy as the step's new paths see them. */
struct scene {
    const struct step *step;
    struct occupancy *occupancy;
    struct diversity rest;
    struct holding kept; /* Without ports: new paths may share colours there. */
    struct opened_links *opened;
};

static void
scene_enter(struct scene *scene, const struct step *step, struct occupancy *o)
{
    scene->step = step;
    scene->occupancy = o;
    scene->kept =
        (struct holding){.paths = step->kept,
                         .n_paths = step_n_kept(step),
                         .bidirectional = step->request.problem.bidirectional};
    scene->opened = step->concessions.stays_on_draining
                        ? step_open_draining(step, o)
                        : NULL;
    step_rest_problem(step, o->graph, &scene->rest);
    if (!step->make_before_break) {
        step_release_old(step, o);
        occupancy_hold(o, &scene->kept);
    }
}

static void
scene_leave(struct scene *scene)
{
    if (!scene->step->make_before_break) {
        occupancy_release(scene->occupancy, &scene->kept);
        step_hold_old(scene->step, scene->occupancy);
    }
    step_close_draining(scene->opened, scene->occupancy);
    diversity_clear(&scene->rest);
}

/* Sets the cost of an answer that is not known to be the best. */
static void
set_cost(struct step *step, struct occupancy *o)
{
    struct answer *answer = &step->answer;

    step_release_old(step, o);
    answer->cost =
        solver_cost(o, &step->request.problem, answer->paths, answer->n_paths);
    answer->proved = false;
    answer->lower_bound = -1;
    step_hold_old(step, o);
}

/* Copies what the answer points to out of the solver. */
static void
detach_answer(struct step *step, size_t n_words)
{
    struct answer *answer = &step->answer;

    free(step->refusal_block);
    step->refusal_block = NULL;
    if (answer->outcome == OUTCOME_FOUND) {
        step_set_paths(step, n_words, answer->paths, answer->n_paths);
    } else if (answer->outcome == OUTCOME_FAILED) {
        answer->failure = step->refusal_block = xstrdup(answer->failure);
    } else if (answer->explained) {
        answer->bottlenecks.ids = step->refusal_block = xmemdup(
            answer->bottlenecks.ids, answer->bottlenecks.n * sizeof(uint32_t));
    }
}

/* One call of step_solve(). */
struct tries {
    struct step *step;
    struct occupancy *occupancy;
    struct solver *solver;
    const struct solve_limits *limits;
    int64_t start_ns;
    unsigned n;
    uint64_t work;
    enum limit limit; /* The first that cut a try short. */
};

/* Counts another try, and returns its limits. */
static struct solve_limits
next_limits(struct tries *t)
{
    struct solve_limits limits = *t->limits;
    if (t->n++ && limits.time_us) {
        int64_t left_us =
            limits.time_us - (clock_monotonic_ns() - t->start_ns) / 1000;
        int64_t least_us = limits.time_us / LAST_TRY_SHARE + 1;
        limits.time_us = left_us > least_us ? left_us : least_us;
    }
    return limits;
}

/* Solves once, with the step's concessions as they are. */
static enum outcome
try_once(struct tries *t)
{
    struct step *step = t->step;
    const struct algorithm *algorithm = step->request.algorithm;
    struct solve_limits limits = next_limits(t);
    struct scene scene;

    scene_enter(&scene, step, t->occupancy);
    if (step->old && algorithm_refuses(algorithm, &scene.rest.problem)) {
        step->answer = (struct answer){.outcome = OUTCOME_BLOCKED};
    } else if (step->request.placement) {
        request_placement_check(step->request.placement, t->occupancy,
                                &scene.rest.problem, &step->answer);
    } else {
        solver_solve(t->solver, algorithm, t->occupancy, &scene.rest.problem,
                     &limits, &step->answer);
    }
    scene_leave(&scene);

    detach_answer(step, t->occupancy->graph->n_words);
    t->work += step->answer.work;
    if (t->limit == LIMIT_NONE) {
        t->limit = step->answer.limit;
    }
    return step->answer.outcome;
}

static enum outcome
try_draining(struct tries *t)
{
    struct step *step = t->step;

    step->concessions.stays_on_draining = false;
    enum outcome outcome = try_once(t);
    if (outcome == OUTCOME_BLOCKED && step->n_draining) {
        step->concessions.stays_on_draining = true;
        outcome = try_once(t);
    }
    return outcome;
}

static size_t
count_optional(const struct step *step)
{
    size_t n = 0;
    for (size_t i = 0; i < step->n_refs; i++) {
        if (step->refs[i].optional) {
            n++;
        }
    }
    return n;
}

/* Waives all the optional refs if it must, and then takes them back one by one
 * as far as an answer remains. */
static enum outcome
try_waiving(struct tries *t)
{
    struct step *step = t->step;
    uint64_t *waived = &step->concessions.waived;
    size_t n_optional = count_optional(step);

    *waived = 0;
    enum outcome outcome = try_draining(t);
    if (outcome != OUTCOME_BLOCKED || !n_optional) {
        return outcome;
    }
    *waived = UINT64_MAX;
    outcome = try_draining(t);
    if (outcome != OUTCOME_FOUND || n_optional == 1) {
        return outcome;
    }

    for (size_t i = 0; i < step->n_refs && i < MAX_REFS_RETRIED; i++) {
        if (step->refs[i].optional) {
            *waived ^= UINT64_C(1) << i;
            outcome = try_draining(t);
            if (outcome != OUTCOME_FOUND) {
                *waived ^= UINT64_C(1) << i;
            }
        }
    }
    return outcome == OUTCOME_FOUND ? outcome : try_draining(t);
}

static int
compare_descending(const void *a, const void *b)
{
    return (int) *(const unsigned *) b - (int) *(const unsigned *) a;
}

/* Lists the colours that each path to be restored should have, most first, and
 * returns how many paths those are.  Those that are missing already share what
 * the others leave. */
static unsigned
list_shares(const struct step *step, size_t n_words,
            unsigned shares[2 * PATHS_MAX])
{
    const struct lightpath_data *old = &step->old->data;
    unsigned n = 0, n_held = 0;

    for (unsigned i = 0; i < old->n_paths; i++) {
        unsigned width = colours_count(old->paths[i].colours, n_words);
        n_held += width;
        if (!step->n_kept || step->broken & (1U << i)) {
            shares[n++] = width ? width : 1;
        }
    }

    unsigned wanted = step->request.problem.colours;
    unsigned left = wanted > n_held ? wanted - n_held : 0;
    for (unsigned i = old->n_missing_paths; i > 0; i--) {
        shares[n] = left / i ? left / i : 1;
        left -= left ? shares[n] : 0;
        n++;
    }
    qsort(shares, n, sizeof *shares, compare_descending);
    return n;
}

/* Whether the concessions leave a problem that asks for something. */
static bool
leaves_a_problem(const struct step *step, size_t n_words)
{
    const struct problem *p = &step->request.problem;
    unsigned n_paths = step->n_kept + step->concessions.n_missing_paths;
    unsigned n_colours = step->concessions.n_missing_colours;

    for (unsigned i = 0; i < step->n_kept; i++) {
        n_colours += colours_count(step->kept[i].colours, n_words);
    }
    unsigned n_needed = p->min_paths > n_paths ? p->min_paths - n_paths : 1;
    return n_paths < p->max_paths
           && (p->protect || n_colours + n_needed <= p->colours);
}

/* Whether to go on with fewer paths.  A search that ran out of time has failed
 * for good, but one that ran out of work will be repeated by a worker. */
static bool
is_final_failure(const struct answer *answer)
{
    return answer->outcome == OUTCOME_BLOCKED
           || (answer->outcome == OUTCOME_LIMIT
               && (answer->limit == LIMIT_TIME
                   || answer->limit == LIMIT_MEMORY));
}

/* Goes without the widest paths first, as the narrow ones fit most easily. */
static void
try_fewer_paths(struct tries *t)
{
    struct step *step = t->step;
    size_t n_words = t->occupancy->graph->n_words;
    unsigned shares[2 * PATHS_MAX];
    unsigned n = list_shares(step, n_words, shares);

    for (unsigned i = 0; i + 1 < n && is_final_failure(&step->answer); i++) {
        step->concessions.n_missing_paths++;
        step->concessions.n_missing_colours += shares[i];
        if (!leaves_a_problem(step, n_words)) {
            break;
        }
        try_waiving(t);
    }
}

static size_t
count_shared(const struct step *step, const struct graph *graph)
{
    struct diversity whole;

    step_problem(step, graph, &whole);
    size_t n = sharing_count(graph, &whole.problem, step->answer.paths,
                             step->answer.n_paths);
    diversity_clear(&whole);
    return n;
}

/* With allow_shared, moves the kept paths if the answer then shares less. */
static void
try_sharing_less(struct tries *t)
{
    struct step *step = t->step;
    const struct graph *graph = t->occupancy->graph;
    size_t n_shared =
        step->request.problem.allow_shared ? count_shared(step, graph) : 0;

    if (!n_shared) {
        return;
    }
    step->concessions.moves_kept = true;
    if (try_waiving(t) != OUTCOME_FOUND
        || count_shared(step, graph) >= n_shared) {
        step->concessions.moves_kept = false;
        try_waiving(t);
    }
}

/* Whether the search was for the very problem that the request states. */
static bool
solved_as_asked(const struct step *step)
{
    const struct concessions *c = &step->concessions;
    bool has_dependents =
        step->n_refs && step->refs[step->n_refs - 1].is_dependent;

    return !step_n_kept(step) && !c->waived && !c->n_missing_paths
           && !c->stays_on_draining && !has_dependents
           && !step->make_before_break;
}

/* Adds the answers that follow the step's own, once that is proved the best. */
static void
find_alternatives(struct tries *t)
{
    struct step *step = t->step;
    struct alternatives *found = &step->alternatives;

    alternatives_clear(found);
    if (!step->answer.proved) {
        found->limit = t->limit;
        return;
    }

    struct solve_limits limits = next_limits(t);
    struct scene scene;
    scene_enter(&scene, step, t->occupancy);
    alternatives_find(found, t->solver, t->occupancy, &scene.rest.problem,
                      &step->answer.paths[0], step->request.alternatives,
                      &limits);
    scene_leave(&scene);

    t->limit = found->limit;
    if (found->failed) {
        step->answer.outcome = OUTCOME_FAILED;
        step->answer.failure = "the search for an alternative failed";
    }
}

void
step_solve(struct step *step, struct occupancy *o, struct solver *solver,
           const struct solve_limits *limits)
{
    struct tries t = {.step = step,
                      .occupancy = o,
                      .solver = solver,
                      .limits = limits,
                      .start_ns = clock_monotonic_ns()};

    step->concessions = (struct concessions){0};
    if (try_waiving(&t) == OUTCOME_BLOCKED && step->n_kept
        && step->may_move_kept) {
        step->concessions.moves_kept = true;
        step->concessions.moves_kept = try_waiving(&t) == OUTCOME_FOUND;
    } else if (step_is_found(step) && step->n_kept && step->may_move_kept) {
        try_sharing_less(&t);
    }
    if (step->restores) {
        try_fewer_paths(&t);
    }

    if (step_is_found(step) && !solved_as_asked(step)) {
        set_cost(step, o);
    }
    if (step_is_found(step) && step->request.alternatives) {
        find_alternatives(&t);
    }
    step->answer.limit = t.limit;
    step->answer.work = t.work;
    step->elapsed_ns += clock_monotonic_ns() - t.start_ns;
}

/* Whether nobody but the old lightpath holds the kept paths' colours, which
 * may be more than it had. */
static bool
kept_is_free(const struct step *step, struct occupancy *o)
{
    const struct graph *graph = o->graph;
    bool both = step->request.problem.bidirectional;
    bool held = false;

    step_release_old(step, o);
    for (unsigned i = 0; i < step->n_kept; i++) {
        const struct path *path = &step->kept[i];
        for (uint32_t j = 0; j < path->n_arcs; j++) {
            const uint64_t *colours = path_colours_at(path, j, graph->n_words);
            uint32_t arcs[2];
            unsigned n = arcs_held(graph, path->arcs[j], both, arcs);
            for (unsigned side = 0; side < n; side++) {
                held |= colours_overlap(occupancy_held(o, arcs[side]), colours,
                                        graph->n_words);
            }
        }
    }
    step_hold_old(step, o);
    return !held;
}

static bool
rest_fits(const struct step *step, struct occupancy *o, const struct path *rest,
          unsigned n_rest)
{
    struct scene scene;

    if (step_n_kept(step) && !kept_is_free(step, o)) {
        return false;
    }
    scene_enter(&scene, step, o);
    bool fits = !check_paths(o, &scene.rest.problem, rest, n_rest);
    scene_leave(&scene);
    return fits;
}

bool
step_adopt(struct step *step, struct occupancy *o, const struct path *rest,
           unsigned n_rest)
{
    step->concessions = (struct concessions){0};
    if (!rest_fits(step, o, rest, n_rest)) {
        return false;
    }
    step->answer = (struct answer){.outcome = OUTCOME_FOUND};
    step_set_paths(step, o->graph->n_words, rest, n_rest);
    set_cost(step, o);
    return true;
}

bool
step_fits(const struct step *step, struct occupancy *o)
{
    unsigned n_kept = step_n_kept(step);
    return rest_fits(step, o, step->answer.paths + n_kept,
                     step->answer.n_paths - n_kept);
}

bool
steps_fit_together(struct step **steps, size_t n,
                   const struct occupancy *occupancy)
{
    struct occupancy *o = xcheck(occupancy_clone(occupancy));
    bool fit = true;

    for (size_t i = 0; i < n; i++) {
        steps[i]->old_released =
            steps[i]->broken & ~steps[i]->old->data.off_grid;
        lightpath_data_release(&steps[i]->old->data, steps[i]->old_released, o);
    }
    for (size_t i = 0; i < n; i++) {
        struct step *step = steps[i];
        uint64_t waived = step->concessions.waived;

        step->concessions.waived = UINT64_MAX;
        fit = fit && step_fits(step, o);
        if (fit) {
            step_occupy(step, o);
        }
        step->concessions.waived = waived;
        step->old_released = 0;
    }
    occupancy_destroy(o);
    return fit;
}

/* Gives the answer's routes other colours, if there are any. */
static bool
reassign(struct step *step, struct occupancy *o)
{
    struct answer *answer = &step->answer;
    unsigned n_kept = step_n_kept(step);
    unsigned n = answer->n_paths - n_kept;
    struct reassignment *result = xmalloc(sizeof *result);
    struct scene scene;

    scene_enter(&scene, step, o);
    bool done = reassign_colours(o, &scene.rest.problem, answer->paths + n_kept,
                                 n, result)
                && result->paths[0].mode == answer->paths[0].mode;
    scene_leave(&scene);

    if (done) {
        struct answer before = *answer;
        step_set_paths(step, o->graph->n_words, result->paths, n);
        set_cost(step, o);
        if (answer->cost == before.cost) {
            answer->proved = before.proved;
            answer->lower_bound = before.lower_bound;
        }
    }
    free(result);
    return done;
}

bool
step_confirm(struct step *step, const struct ledger *ledger)
{
    struct occupancy *o = ledger->occupancy;

    step_survey(step, ledger, 0);
    if (step_fits(step, o)) {
        return true;
    }
    return !step->request.placement && kept_is_free(step, o)
           && reassign(step, o);
}

bool
step_solve_live(struct step *step, const struct ledger *ledger,
                struct solver *solver)
{
    const struct solve_limits limits = {.work = STEP_INLINE_WORK};

    if (step->request.algorithm->external
        || !kept_is_free(step, ledger->occupancy)) {
        return false;
    }
    step_survey(step, ledger, 0);
    step_solve(step, ledger->occupancy, solver, &limits);
    return step->answer.limit == LIMIT_NONE;
}
