#include "daemon/compute/rearrange.h"

#include <stdlib.h>

#include "daemon/compute/rearranger.h"
#include "daemon/compute/step_solve.h"
#include "proto/util/xalloc.h"

/* After this many rounds of an exchange, all who fail in a round leave it. */
#define PATIENT_ROUNDS 8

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
            rearranger_solve(r, &r->steps[i]);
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
    for (unsigned round = 0; rearranger_limits_left(r, 1, &left); round++) {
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

    if (rearranger_limits_left(r, 2, &left)) {
        struct demands d = demands_create(r);
        size_t n = d.n;
        if (r->movables) {
            if (!movables_prepare(r->movables, &left)) {
                rearranger_note_limit(r, LIMIT_TIME);
            }
            n = movables_add_demands(r->movables, NULL, 0, &d.items, d.n);
        }
        struct joint_result *result =
            xcheck(joint_restore(r->solver, r->occupancy, d.items, n, &left));
        rearranger_adopt(r, &d, result);
        joint_result_destroy(result);
        demands_destroy(&d);
    }
    for (size_t i = 0; i < r->n; i++) {
        if (!step_is_found(&r->steps[i]) && !r->steps[i].tried_before) {
            rearranger_solve(r, &r->steps[i]);
        }
    }
    exchange(r);
}

/* Keeps what 'method' finds from a fresh start, if that is better. */
static void
try_afresh(struct rearranger *r, void (*method)(struct rearranger *))
{
    struct score before = score_answers(r);

    rearranger_start_afresh(r);
    method(r);

    struct score after = score_answers(r);
    if (!is_better(&after, &before)) {
        rearranger_swap_answers(r);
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
