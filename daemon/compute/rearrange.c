#include "daemon/compute/rearrange.h"

#include <stdlib.h>

#include "daemon/compute/step_solve.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "solver/joint/joint.h"

/* After this many rounds of an exchange, all who fail in a round leave it. */
#define PATIENT_ROUNDS 8

/* A step's answer, while another is being tried. */
struct saved_answer {
    struct answer answer;
    struct concessions concessions;
    void *answer_block, *refusal_block;
    struct moves *moves;
};

struct rearranger {
    struct step *steps;
    size_t n;
    struct occupancy *occupancy;
    struct solver *solver;
    struct saved_answer *saved; /* By step. */
    struct movables *movables;  /* Or NULL. */

    const struct solve_limits *limits;
    int64_t start_ns;
    uint64_t work;
    enum limit limit;
};

static struct rearranger
rearranger_create(struct step *steps, size_t n, struct occupancy *o,
                  struct solver *solver, const struct solve_limits *limits)
{
    return (struct rearranger){
        .steps = steps,
        .n = n,
        .occupancy = o,
        .solver = solver,
        .saved = xcalloc(n, sizeof(struct saved_answer)),
        .limits = limits,
        .start_ns = clock_monotonic_ns(),
    };
}

static void
forget_saved(struct rearranger *r)
{
    for (size_t i = 0; i < r->n; i++) {
        free(r->saved[i].answer_block);
        free(r->saved[i].refusal_block);
        step_moves_destroy(r->saved[i].moves);
        r->saved[i] = (struct saved_answer){
            .answer = {.outcome = OUTCOME_LIMIT, .limit = LIMIT_TIME}};
    }
}

/* Returns the limit that was met. */
static enum limit
rearranger_destroy(struct rearranger *r)
{
    forget_saved(r);
    free(r->saved);
    return r->limit;
}

static void
note_limit(struct rearranger *r, enum limit limit)
{
    if (r->limit == LIMIT_NONE) {
        r->limit = limit;
    }
}

/* Sets 'left' to a share, 1 / 'divisor', of what is left.  Returns false if
 * nothing is. */
static bool
limits_left(struct rearranger *r, unsigned divisor, struct solve_limits *left)
{
    int64_t spent_us = (clock_monotonic_ns() - r->start_ns) / 1000;

    *left = *r->limits;
    if (left->work && r->work >= left->work) {
        note_limit(r, LIMIT_WORK);
        return false;
    }
    if (left->time_us && spent_us >= left->time_us) {
        note_limit(r, LIMIT_TIME);
        return false;
    }
    left->work = left->work ? (left->work - r->work) / divisor + 1 : 0;
    left->time_us =
        left->time_us ? (left->time_us - spent_us) / divisor + 1 : 0;
    return true;
}

/* Solves a step that has no paths, and books its answer in the occupancy. */
static void
solve(struct rearranger *r, struct step *step)
{
    struct solve_limits left;

    if (limits_left(r, 1, &left)) {
        step_solve(step, r->occupancy, r->solver, &left);
        r->work += step->answer.work + 1;
        note_limit(r, step->answer.limit);
    }
    if (step_is_found(step)) {
        step_occupy(step, r->occupancy);
    }
}

static void
swap_answer(struct step *step, struct saved_answer *saved)
{
    struct saved_answer own = {step->answer, step->concessions,
                               step->answer_block, step->refusal_block,
                               step->moves};

    step->answer = saved->answer;
    step->concessions = saved->concessions;
    step->answer_block = saved->answer_block;
    step->refusal_block = saved->refusal_block;
    step->moves = saved->moves;
    *saved = own;
}

/* Exchanges all the answers with the saved ones, in the occupancy too.  Answers
 * may use what any old lightpath gives up, so the order matters. */
static void
swap_answers(struct rearranger *r)
{
    struct step *end = r->steps + r->n;

    for (struct step *step = r->steps; step < end; step++) {
        if (step_is_found(step)) {
            step_release_answer(step, r->occupancy);
        } else {
            step_release_old(step, r->occupancy);
        }
        step_moves_occupy(step->moves, r->occupancy, false);
    }
    for (struct step *step = r->steps; step < end; step++) {
        step_moves_vacate(step->moves, r->occupancy, false);
    }
    for (struct step *step = r->steps; step < end; step++) {
        swap_answer(step, &r->saved[step - r->steps]);
        step_moves_vacate(step->moves, r->occupancy, true);
    }
    for (struct step *step = r->steps; step < end; step++) {
        step_moves_occupy(step->moves, r->occupancy, true);
        if (step_is_found(step)) {
            step_hold_answer(step, r->occupancy);
        } else {
            step_hold_old(step, r->occupancy);
        }
    }
}

/* Saves the answers, and starts again from none. */
static void
start_afresh(struct rearranger *r)
{
    forget_saved(r);
    swap_answers(r);
}

/* The steps, as the joint engine takes them. */
struct demands {
    struct joint_demand *items;
    size_t n;
    struct demand_source {
        struct step *step;
        struct diversity problem;
        struct path present[PATHS_MAX];
        uint32_t *diverse_from;
    } * sources;
    uint32_t *of_step; /* By step: its demand, or NO_ID. */
};

static void
add_demand(struct demands *d, const struct rearranger *r, struct step *step)
{
    struct demand_source *source = &d->sources[d->n];
    struct joint_demand *demand = &d->items[d->n];

    d->of_step[step - r->steps] = (uint32_t) d->n++;
    source->step = step;
    step_rest_problem(step, r->occupancy->graph, &source->problem);
    *demand = (struct joint_demand){
        .role = JOINT_PLACE,
        .problem = &source->problem.problem,
        .present = {.paths = source->present},
        .diversity = step->request.diversity,
        .priority = step->request.priority,
        .max_moves = step->request.max_moves,
    };

    for (unsigned i = 0; step->old && i < step->old->data.n_paths; i++) {
        const struct lightpath_data *old = &step->old->data;
        bool is_kept = step->n_kept && !(step->broken & (1U << i));
        if (!is_kept && !(old->off_grid & (1U << i)) && old->paths[i].n_arcs) {
            source->present[demand->present.n_paths++] = old->paths[i];
            demand->present.bidirectional = old->asks.bidirectional;
            demand->present.ports = lightpath_data_ports(old);
        }
    }
}

/* Ties each demand to those in its own diverse_from. */
static void
link_demands(struct demands *d, const struct rearranger *r)
{
    for (size_t i = 0; i < d->n; i++) {
        struct demand_source *source = &d->sources[i];
        const struct step *step = source->step;
        struct ids *list = &d->items[i].diverse_from;

        list->ids = source->diverse_from =
            xcalloc(step->n_refs, sizeof(uint32_t));
        for (size_t j = 0; j < step->n_refs; j++) {
            const struct diversity_ref *ref = &step->refs[j];
            uint32_t other = ref->step && !ref->is_dependent
                                 ? d->of_step[ref->step - r->steps]
                                 : NO_ID;
            if (other != NO_ID) {
                source->diverse_from[list->n++] = other;
            }
        }
    }
}

/* Lists the steps that have no paths and take part. */
static struct demands
demands_create(const struct rearranger *r)
{
    struct demands d = {
        .items = xcalloc(r->n, sizeof *d.items),
        .sources = xcalloc(r->n, sizeof *d.sources),
        .of_step = xcalloc(r->n, sizeof *d.of_step),
    };

    for (size_t i = 0; i < r->n; i++) {
        d.of_step[i] = NO_ID;
        if (!step_is_found(&r->steps[i]) && !r->steps[i].tried_before) {
            add_demand(&d, r, &r->steps[i]);
        }
    }
    link_demands(&d, r);
    return d;
}

static void
demands_destroy(struct demands *d)
{
    for (size_t i = 0; i < d->n; i++) {
        diversity_clear(&d->sources[i].problem);
        free(d->sources[i].diverse_from);
    }
    free(d->items);
    free(d->sources);
    free(d->of_step);
}

/* Gives the steps the engine's paths, as far as the checker accepts them. */
static void
adopt(struct rearranger *r, const struct demands *d,
      const struct joint_result *result)
{
    for (size_t i = 0; i < result->n_order; i++) {
        uint32_t demand = result->order[i];

        /* Later moves may count on the room that this one leaves. */
        if (demand < d->n
            && !moves_adopt(r->movables, result, i, d->sources[demand].step,
                            r->occupancy)
            && r->movables) {
            break;
        }
    }
    note_limit(r, result->limit);
}

/* Lists of new lightpaths. */

/* Books the steps whose paths the client chose.  Returns false if one does not
 * fit, or if a step asks for an algorithm, which the engine would not use. */
static bool
book_placements(struct rearranger *r)
{
    for (struct step *step = r->steps; step < r->steps + r->n; step++) {
        if (step->request.placement) {
            solve(r, step);
            if (!step_is_found(step)) {
                return false;
            }
        } else if (step->request.algorithm != &algorithms[0]) {
            return false;
        }
    }
    return true;
}

/* A step whose paths the client chose may be diverse from one that the engine
 * placed after it. */
static bool
all_fit(struct rearranger *r)
{
    bool fit = true;

    for (struct step *step = r->steps; fit && step < r->steps + r->n; step++) {
        fit = step_is_found(step);
        if (fit && step->request.placement && step->n_refs) {
            step_release_answer(step, r->occupancy);
            fit = step_fits(step, r->occupancy);
            step_hold_answer(step, r->occupancy);
        }
    }
    return fit;
}

/* Returns true if the list fits.  If not, sets whether that is 'proved'. */
static bool
place_list(struct rearranger *r, bool *proved)
{
    static const struct joint_options options = {.all_or_none = true};
    struct solve_limits left;

    if (!book_placements(r) || !limits_left(r, 1, &left)) {
        return false;
    }

    struct demands d = demands_create(r);
    struct joint_result *result = xcheck(
        joint_plan(r->solver, r->occupancy, d.items, d.n, &options, &left));
    *proved = result->cannot_all_fit;
    adopt(r, &d, result);
    joint_result_destroy(result);
    demands_destroy(&d);
    return all_fit(r);
}

/* Whether nothing that came before the step could have been placed otherwise.
 */
static bool
follows_only_placements(const struct rearranger *r, size_t step)
{
    for (size_t i = 0; i < step; i++) {
        if (!r->steps[i].request.placement) {
            return false;
        }
    }
    return true;
}

enum limit
rearrange_list(struct step *steps, size_t n, size_t blocked,
               struct occupancy *o, struct solver *solver,
               const struct solve_limits *limits)
{
    struct rearranger r = rearranger_create(steps, n, o, solver, limits);
    struct step *step = &steps[blocked];
    bool proved = false;

    if (follows_only_placements(&r, blocked)) {
        step->refused_only_in_order = false;
        return rearranger_destroy(&r);
    }

    start_afresh(&r);
    solve(&r, step);
    if (step->answer.outcome == OUTCOME_BLOCKED) {
        /* It does not fit even alone, and that refusal is the one to give. */
        swap_answer(step, &r.saved[blocked]);
        swap_answers(&r);
        step->refused_only_in_order = false;
        return rearranger_destroy(&r);
    }
    if (step_is_found(step)) {
        step_release_answer(step, o);
        step->answer = (struct answer){.outcome = OUTCOME_LIMIT};
    }

    if (place_list(&r, &proved)) {
        r.limit = LIMIT_NONE;
    } else {
        swap_answers(&r);
        step->refused_only_in_order = !proved;
        r.limit = proved ? LIMIT_NONE : r.limit;
    }
    return rearranger_destroy(&r);
}

/* Restoration. */

bool
rearrange_may_help(const struct step *step)
{
    if (step->make_before_break) {
        return false;
    }
    if (step_is_found(step)) {
        return step->concessions.n_missing_paths;
    }
    return step->answer.outcome == OUTCOME_BLOCKED
           && step->answer.cause != CAUSE_UNREACHABLE
           && step->answer.cause != CAUSE_NO_SIGNAL;
}

/* For each priority: the lightpaths that carry traffic, those that have all
 * their paths, and those that waived nothing. */
struct score {
    size_t counts[REQUEST_PRIORITIES][3];
};

static struct score
score_answers(const struct rearranger *r)
{
    struct score score = {0};

    for (const struct step *step = r->steps; step < r->steps + r->n; step++) {
        size_t *counts = score.counts[step->request.priority];
        if (step_is_found(step) || step->n_kept) {
            counts[0]++;
        }
        if (step_is_found(step) && !step->concessions.n_missing_paths) {
            counts[1]++;
        }
        if (step_is_found(step) && !step->concessions.waived) {
            counts[2]++;
        }
    }
    return score;
}

/* Diversity decides only between equals. */
static bool
is_better(const struct score *a, const struct score *b)
{
    for (size_t i = 0; i < REQUEST_PRIORITIES; i++) {
        for (size_t j = 0; j < 2; j++) {
            if (a->counts[i][j] != b->counts[i][j]) {
                return a->counts[i][j] > b->counts[i][j];
            }
        }
    }
    for (size_t i = 0; i < REQUEST_PRIORITIES; i++) {
        if (a->counts[i][2] != b->counts[i][2]) {
            return a->counts[i][2] > b->counts[i][2];
        }
    }
    return false;
}

/* Returns a bit for each path that the step's lightpath gives up if the step
 * finds others. */
static unsigned
dead_paths(const struct step *step)
{
    return step->broken & ~step->old->data.off_grid;
}

static bool
dead_paths_are_free(const struct step *step, struct occupancy *o)
{
    const struct lightpath *old = step->old;
    const struct graph *graph = o->graph;

    for (const struct claim *claim = old->claims;
         claim < old->claims + old->n_claims; claim++) {
        if (dead_paths(step) & (1U << claim->path)
            && colours_overlap(occupancy_held(o, claim->arc), claim->colours,
                               graph->n_words)) {
            return false;
        }
    }

    /* At its ports, its other paths are not in the way. */
    unsigned others = ALL_PATHS & ~dead_paths(step) & ~old->data.off_grid;
    lightpath_data_release(&old->data, others, o);
    bool ports_are_free =
        lightpath_data_ports_are_free(&old->data, dead_paths(step), o);
    lightpath_data_hold(&old->data, others, o);
    return ports_are_free;
}

static bool
overdraws(const struct occupancy *o)
{
    const struct graph *graph = o->graph;

    for (uint32_t node = 0; graph->regenerators && node < graph->n_nodes;
         node++) {
        if (o->regenerators_used[node] > graph->regenerators[node]) {
            return true;
        }
    }
    return false;
}

/* One round of an exchange among the steps that are 'taking_part'.  Returns
 * true if every one that failed still has its own broken paths to hold.  If
 * not, the round is undone, and those that lost theirs no longer take part. */
static bool
exchange_round(struct rearranger *r, bool *taking_part, bool patient)
{
    struct occupancy *o = xcheck(occupancy_clone(r->occupancy));
    struct occupancy *before = r->occupancy;
    bool *in_round = xmemdup(taking_part, r->n * sizeof *taking_part);
    bool holds = true;

    r->occupancy = o;
    for (size_t i = 0; i < r->n; i++) {
        if (in_round[i]) {
            r->steps[i].old_released = dead_paths(&r->steps[i]);
            lightpath_data_release(&r->steps[i].old->data,
                                   r->steps[i].old_released, o);
        }
    }
    for (size_t i = 0; i < r->n; i++) {
        if (in_round[i]) {
            solve(r, &r->steps[i]);
        }
    }
    for (size_t i = 0; i < r->n; i++) {
        if (in_round[i] && !step_is_found(&r->steps[i])) {
            taking_part[i] = dead_paths_are_free(&r->steps[i], o);
            holds &= taking_part[i];
            lightpath_data_hold(&r->steps[i].old->data,
                                dead_paths(&r->steps[i]), o);
        }
    }
    if (holds && overdraws(o)) {
        holds = patient = false;
    }
    r->occupancy = before;
    occupancy_destroy(o);

    for (size_t i = 0; i < r->n; i++) {
        struct step *step = &r->steps[i];
        step->old_released = 0;
        if (!in_round[i]) {
            continue;
        }
        if (!step_is_found(step)) {
            taking_part[i] &= patient;
        } else if (holds) {
            step_release_old(step, before);
        } else {
            step->answer = (struct answer){.outcome = OUTCOME_BLOCKED,
                                           .cause = CAUSE_NO_COLOURS};
        }
    }
    for (size_t i = 0; holds && i < r->n; i++) {
        if (in_round[i] && step_is_found(&r->steps[i])) {
            step_hold_answer(&r->steps[i], before);
        }
    }
    free(in_round);
    return holds;
}

/* Solves the steps that have no paths as if all of them had given up their
 * broken ones, since each may hold on a dead path just what another needs.  One
 * that fails must keep its own, so it is left out and the rest try again. */
static void
exchange(struct rearranger *r)
{
    bool *taking_part = xcalloc(r->n, sizeof *taking_part);
    struct solve_limits left;

    for (size_t i = 0; i < r->n; i++) {
        const struct step *step = &r->steps[i];
        taking_part[i] = !step_is_found(step)
                         && (step->answer.outcome == OUTCOME_LIMIT
                             || rearrange_may_help(step));
    }
    for (unsigned round = 0; limits_left(r, 1, &left); round++) {
        if (exchange_round(r, taking_part, round < PATIENT_ROUNDS)) {
            break;
        }
    }
    free(taking_part);
}

/* Lets the engine choose, and then gives the rest their concessions. */
static void
restore_jointly(struct rearranger *r)
{
    struct solve_limits left;

    if (limits_left(r, 2, &left)) {
        struct demands d = demands_create(r);
        size_t n = d.n;
        if (r->movables) {
            if (!movables_prepare(r->movables, &left)) {
                note_limit(r, LIMIT_TIME);
            }
            n = movables_add_demands(r->movables, NULL, 0, &d.items, d.n);
        }
        struct joint_result *result =
            xcheck(joint_restore(r->solver, r->occupancy, d.items, n, &left));
        adopt(r, &d, result);
        joint_result_destroy(result);
        demands_destroy(&d);
    }
    for (size_t i = 0; i < r->n; i++) {
        if (!step_is_found(&r->steps[i]) && !r->steps[i].tried_before) {
            solve(r, &r->steps[i]);
        }
    }
    exchange(r);
}

/* Keeps what 'method' finds from a fresh start, if that is better. */
static void
try_afresh(struct rearranger *r, void (*method)(struct rearranger *))
{
    struct score before = score_answers(r);

    start_afresh(r);
    method(r);

    struct score after = score_answers(r);
    if (!is_better(&after, &before)) {
        swap_answers(r);
    }
}

/* Whether a step might gain if one that has paths chose others. */
static bool
is_contended(const struct rearranger *r)
{
    size_t n_found = 0, n_wanting = 0, n_either = 0;

    for (const struct step *step = r->steps; step < r->steps + r->n; step++) {
        bool wanting = rearrange_may_help(step) && !step->tried_before;
        n_found += step_is_found(step) ? 1 : 0;
        n_wanting += wanting ? 1 : 0;
        n_either += wanting || step_is_found(step) ? 1 : 0;
    }
    return n_found && n_wanting && n_either > 1;
}

enum limit
rearrange_restoration(struct step *steps, size_t n, struct movables *movables,
                      struct occupancy *o, struct solver *solver,
                      const struct solve_limits *limits)
{
    struct rearranger r = rearranger_create(steps, n, o, solver, limits);

    exchange(&r);
    if (is_contended(&r)) {
        try_afresh(&r, exchange);
    }
    for (size_t i = 0; i < n; i++) {
        if (moves_may_help(&steps[i])) {
            r.movables = movables;
        }
    }
    if (is_contended(&r) || r.movables) {
        try_afresh(&r, restore_jointly);
    }
    return rearranger_destroy(&r);
}
