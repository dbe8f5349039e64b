#include "daemon/compute/plan.h"

#include <stdlib.h>

#include "daemon/compute/rearrange.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

/* The loop starts no further step after this long. */
#define INLINE_NS 200000

struct plan *
plan_create(const struct journal *journal, const struct config *config,
            size_t max_steps)
{
    struct plan *plan = xmalloc(sizeof *plan);
    *plan = (struct plan){
        .network = network_ref(journal->ledger->topology.network),
        .steps = xreallocarray(NULL, max_steps, sizeof(struct step)),
        .all_or_none = true,
        .budget = {.step_work = STEP_INLINE_WORK,
                   .ns = INLINE_NS,
                   .joint_work = STEP_INLINE_WORK},
        .time_limit_ms = config->max_time_limit_ms,
        .memory_bytes = (size_t) config->memory_bytes,
        .rules = {.reserve = true,
                  .objective = config->objective,
                  .time_limit_ms = config->time_limit_ms,
                  .max_time_limit_ms = config->max_time_limit_ms},
        .revision = journal->revision,
        .epoch = journal->epoch,
        .link_changes = journal->link_changes,
    };
    return plan;
}

void
plan_destroy(struct plan *plan)
{
    if (!plan) {
        return;
    }
    for (size_t i = 0; i < plan->n_steps; i++) {
        step_clear(&plan->steps[i]);
    }
    free(plan->steps);
    movables_destroy(plan->movables);
    occupancy_destroy(plan->snapshot);
    network_unref(plan->network);
    free(plan);
}

struct step *
plan_add(struct plan *plan, struct request *request, struct lightpath *old)
{
    struct step *step = &plan->steps[plan->n_steps++];
    step_init(step, request, old);
    step->refused_only_in_order = plan->all_or_none && plan->n_steps > 1;
    if (plan->all_or_none
        && step->request.time_limit_ms > plan->joint_limit_ms) {
        plan->joint_limit_ms = step->request.time_limit_ms;
    }
    return step;
}

void
plan_snapshot(struct plan *plan, const struct ledger *ledger)
{
    if (plan->snapshot) {
        return;
    }
    plan->snapshot = xcheck(occupancy_clone(ledger->occupancy));
    for (size_t i = 0; i < plan->n_steps; i++) {
        const struct step *step = &plan->steps[i];
        if (step->request.max_moves && !step->make_before_break) {
            plan->movables = movables_create(ledger, plan->steps, plan->n_steps,
                                             plan->rules);
            break;
        }
    }
}

/* Whether one of the steps that restore might gain by moves. */
static bool
wants_moves(const struct plan *plan)
{
    for (size_t i = 0;
         plan->movables && !plan->all_or_none && i < plan->n_steps; i++) {
        if (moves_may_help(&plan->steps[i]) && !plan->steps[i].tried_before) {
            return true;
        }
    }
    return false;
}

/* Whether steps are left to solve in order. */
static bool
has_next(const struct plan *plan)
{
    bool failed = plan->all_or_none && plan->n_solved
                  && !step_is_found(&plan->steps[plan->n_solved - 1]);
    return !failed && plan->n_solved < plan->n_steps;
}

/* Moves past the next step, whose answer is final for now. */
static void
advance(struct plan *plan)
{
    struct step *step = &plan->steps[plan->n_solved++];

    if (step_is_found(step) && plan->n_steps > 1 && !step->moves) {
        step_occupy(step, plan->snapshot);
    }
}

/* Whether placing the steps jointly might do better than the order did. */
static bool
wants_rearranging(const struct plan *plan)
{
    if (plan->all_or_none) {
        return plan->n_solved > 1
               && plan->steps[plan->n_solved - 1].answer.outcome
                      == OUTCOME_BLOCKED;
    }
    for (size_t i = 0; plan->n_steps > 1 && i < plan->n_steps; i++) {
        if (rearrange_may_help(&plan->steps[i])) {
            return true;
        }
    }
    return wants_moves(plan);
}

/* 'movables' is the plan's, or NULL to do without moves. */
static enum limit
rearrange(struct plan *plan, struct solver *solver, struct movables *movables,
          const struct solve_limits *limits)
{
    if (!wants_rearranging(plan)) {
        return LIMIT_NONE;
    }
    if (plan->all_or_none) {
        size_t blocked = plan->n_solved - 1;
        enum limit limit = rearrange_list(plan->steps, plan->n_steps, blocked,
                                          plan->snapshot, solver, limits);

        /* What that proves holds only if nothing is moved. */
        plan->steps[blocked].refused_only_in_order |= plan->movables != NULL;
        return limit;
    }
    return rearrange_restoration(plan->steps, plan->n_steps, movables,
                                 plan->snapshot, solver, limits);
}

/* Solves steps in order within the plan's budget. */
static void
begin_in_order(struct plan *plan, const struct ledger *ledger,
               struct solver *solver)
{
    struct occupancy *o = plan->snapshot ? plan->snapshot : ledger->occupancy;
    const struct inline_budget *budget = &plan->budget;
    const struct solve_limits limits = {.work = budget->step_work,
                                        .memory_bytes = plan->memory_bytes};
    int64_t spent_ns = 0;

    while (has_next(plan)
           && (plan->n_solved < budget->n_steps || spent_ns <= budget->ns)) {
        struct step *step = &plan->steps[plan->n_solved];
        if (step->request.algorithm->external && !step->request.placement) {
            return;
        }
        if (!step->tried_before) {
            step_solve(step, o, solver, &limits);
        }
        if (!step->tried_before && step->answer.limit != LIMIT_NONE) {
            step->answer = (struct answer){.outcome = OUTCOME_LIMIT};
            solver_trim(solver);
            if (!budget->is_final) {
                return;
            }
        }
        if (plan->all_or_none && moves_may_help(step)) {
            plan_snapshot(plan, ledger);
            if (plan->movables) {
                return; /* The search for moves is a worker's. */
            }
        }
        spent_ns += step->elapsed_ns;
        advance(plan);
    }
}

bool
plan_begin(struct plan *plan, const struct ledger *ledger,
           struct solver *solver)
{
    const struct solve_limits joint_limits = {
        .work = plan->budget.joint_work, .memory_bytes = plan->memory_bytes};

    if (plan->n_steps > 1) {
        plan_snapshot(plan, ledger);
    }
    begin_in_order(plan, ledger, solver);

    /* The joint engine first fills a table of every colour on every arc. */
    const struct graph *graph = plan->network->graph;
    bool is_final = plan->budget.is_final;
    bool too_large =
        !is_final
        && (uint64_t) graph->n_arcs * graph->n_colours > 2 * joint_limits.work;
    if (has_next(plan) || (too_large && wants_rearranging(plan))
        || rearrange(plan, solver, is_final ? plan->movables : NULL,
                     &joint_limits)
               != LIMIT_NONE
        || (!is_final && wants_moves(plan))) {
        plan_snapshot(plan, ledger);
        solver_trim(solver);
        return false;
    }
    return true;
}

int64_t
plan_time_left_ms(const struct plan *plan)
{
    int64_t ms = has_next(plan) ? 0 : plan->joint_limit_ms;

    for (size_t i = plan->n_solved; has_next(plan) && i < plan->n_steps; i++) {
        ms += plan->steps[i].request.time_limit_ms;
    }
    return ms < plan->time_limit_ms ? ms : plan->time_limit_ms;
}

/* Solves the next step, with moves if it needs them.  Returns the limit that
 * cut that short. */
static enum limit
solve_next(struct plan *plan, struct solver *solver, struct solve_limits limits)
{
    struct step *step = &plan->steps[plan->n_solved];
    int64_t before_ns = step->elapsed_ns;

    step_solve(step, plan->snapshot, solver, &limits);
    if (!plan->all_or_none || !plan->movables || !moves_may_help(step)) {
        return step->answer.limit;
    }

    limits.time_us -= (step->elapsed_ns - before_ns) / 1000;
    if (limits.time_us <= 0) {
        step->moves_failed = true;
        return LIMIT_TIME;
    }
    return moves_search(plan->movables, step, plan->n_solved, plan->snapshot,
                        solver, limits);
}

bool
plan_continue(struct plan *plan, struct solver *solver, int64_t slice_us)
{
    int64_t whole_us = plan->time_limit_ms * 1000;
    bool sliced = slice_us && slice_us < whole_us;
    int64_t end_us =
        clock_monotonic_ns() / 1000 + (sliced ? slice_us : whole_us);

    for (;;) {
        bool in_order = has_next(plan);
        if (!in_order && !wants_rearranging(plan)) {
            return true;
        }

        struct step *step = plan->steps + plan->n_solved;
        int64_t own_us =
            1000
            * (in_order ? step->request.time_limit_ms : plan->joint_limit_ms);
        int64_t left_us = end_us - clock_monotonic_ns() / 1000;
        if (left_us <= 0 || atomic_load(&plan->cancelled)) {
            return !sliced; /* The rest stay at OUTCOME_LIMIT. */
        }

        bool shortened = sliced && left_us < own_us;
        const struct solve_limits limits = {
            .time_us = own_us < left_us ? own_us : left_us,
            .memory_bytes = plan->memory_bytes,
            .cancel = &plan->cancelled,
        };
        if (!in_order) {
            return rearrange(plan, solver, plan->movables, &limits)
                       != LIMIT_TIME
                   || !shortened;
        }
        if (sliced && step->request.algorithm->external) {
            return false;
        }
        if (!step->tried_before) {
            if (solve_next(plan, solver, limits) == LIMIT_TIME && shortened) {
                return false;
            }
        }
        advance(plan);
    }
}
