#include "daemon/compute/plan.h"

#include <stdlib.h>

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
        .time_limit_ms = config->max_time_limit_ms,
        .memory_bytes = (size_t) config->memory_bytes,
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
    occupancy_destroy(plan->snapshot);
    network_unref(plan->network);
    free(plan);
}

struct step *
plan_add(struct plan *plan, struct request *request, struct lightpath *old)
{
    struct step *step = &plan->steps[plan->n_steps++];
    step_init(step, request, old);
    return step;
}

struct occupancy *
plan_snapshot(struct plan *plan, const struct ledger *ledger)
{
    if (!plan->snapshot) {
        plan->snapshot = xcheck(occupancy_clone(ledger->occupancy));
    }
    return plan->snapshot;
}

/* Moves past the next step, whose answer is final. */
static void
advance(struct plan *plan)
{
    const struct step *step = &plan->steps[plan->next++];

    if (step->answer.outcome != OUTCOME_FOUND) {
        plan->next = plan->all_or_none ? plan->n_steps : plan->next;
    } else if (plan->next < plan->n_steps) {
        step_occupy(step, plan->snapshot);
    }
}

bool
plan_begin(struct plan *plan, const struct ledger *ledger,
           struct solver *solver)
{
    const struct solve_limits limits = {.work = STEP_INLINE_WORK,
                                        .memory_bytes = plan->memory_bytes};
    struct occupancy *o = plan->n_steps > 1 || plan->snapshot
                              ? plan_snapshot(plan, ledger)
                              : ledger->occupancy;

    for (int64_t spent_ns = 0; plan->next < plan->n_steps;) {
        struct step *step = &plan->steps[plan->next];
        if (spent_ns > INLINE_NS || step->request.algorithm->external) {
            break;
        }
        step_solve(step, o, solver, &limits);
        if (step->answer.limit != LIMIT_NONE) {
            step->answer = (struct answer){.outcome = OUTCOME_LIMIT};
            solver_trim(solver);
            break;
        }
        spent_ns += step->elapsed_ns;
        advance(plan);
    }

    if (plan->next < plan->n_steps) {
        plan_snapshot(plan, ledger);
    }
    return plan->next == plan->n_steps;
}

int64_t
plan_time_left_ms(const struct plan *plan)
{
    int64_t ms = 0;
    for (size_t i = plan->next; i < plan->n_steps; i++) {
        ms += plan->steps[i].request.time_limit_ms;
    }
    return ms < plan->time_limit_ms ? ms : plan->time_limit_ms;
}

bool
plan_continue(struct plan *plan, struct solver *solver, int64_t slice_us)
{
    int64_t whole_us = plan->time_limit_ms * 1000;
    bool sliced = slice_us && slice_us < whole_us;
    int64_t end_us =
        clock_monotonic_ns() / 1000 + (sliced ? slice_us : whole_us);

    while (plan->next < plan->n_steps) {
        struct step *step = &plan->steps[plan->next];
        int64_t own_us = step->request.time_limit_ms * 1000;
        int64_t left_us = end_us - clock_monotonic_ns() / 1000;
        if (left_us <= 0 || atomic_load(&plan->cancelled)) {
            return !sliced; /* The rest stay at OUTCOME_LIMIT. */
        }
        if (sliced && step->request.algorithm->external) {
            return false;
        }

        const struct solve_limits limits = {
            .time_us = own_us < left_us ? own_us : left_us,
            .memory_bytes = plan->memory_bytes,
            .cancel = &plan->cancelled,
        };
        step_solve(step, plan->snapshot, solver, &limits);
        if (sliced && step->answer.limit == LIMIT_TIME && left_us < own_us) {
            return false;
        }
        advance(plan);
    }
    return true;
}
