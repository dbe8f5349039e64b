#include "daemon/service/draining.h"

#include "daemon/compute/moves.h"
#include "daemon/service/restoration.h"

/* Returns a bit for each path that should leave, or 0 if 'lp' may not move. */
static unsigned
paths_to_move(const struct lightpath *lp, const struct ledger *ledger)
{
    const struct graph *graph = ledger->occupancy->graph;
    unsigned paths = 0;

    if (!moves_allowed(lp, ledger)) {
        return 0;
    }
    for (size_t i = 0; i < lp->n_claims; i++) {
        uint32_t link = graph->link[lp->claims[i].arc];
        if (ledger->topology.link_states[link] == LINK_DRAINING) {
            paths |= 1U << lp->claims[i].path;
        }
    }
    return paths;
}

struct plan *
draining_plan(struct service *service, const struct selection *lightpaths)
{
    const struct ledger *ledger = service->journal.ledger;
    struct plan *plan = restoration_plan_create(service, lightpaths->n);

    for (size_t i = 0; i < lightpaths->n; i++) {
        struct lightpath *lp =
            ledger_find(ledger, lightpaths->items[i]->data.name);
        unsigned leaving = lp ? paths_to_move(lp, ledger) : 0;
        struct step *step = &plan->steps[plan->n_steps];

        if (leaving && moves_init_step(step, lp, plan->network, plan->rules)) {
            plan->n_steps++;
            if (step->request.time_limit_ms > RESTORATION_STEP_MS) {
                step->request.time_limit_ms = RESTORATION_STEP_MS;
            }
            step_keep_others(step, plan->network->graph, leaving);
            step->may_move_kept = true;
            step_survey(step, ledger, 0);
        }
    }
    if (!plan->n_steps) {
        plan_destroy(plan);
        return NULL;
    }
    plan_snapshot(plan, ledger);
    return plan;
}

bool
draining_is_plan(const struct plan *plan)
{
    return plan->n_steps && plan->steps[0].make_before_break;
}

void
draining_book(struct service *service, struct plan *plan, const char *by,
              struct selection *moved)
{
    const struct ledger *ledger = service->journal.ledger;

    for (struct step *step = plan->steps; step < plan->steps + plan->n_steps;
         step++) {
        if (!step_is_found(step) || !step_follow_old(step, ledger)
            || !paths_to_move(step->old, ledger)) {
            continue;
        }
        if (step_confirm(step, ledger)
            || (step_solve_live(step, ledger, service->solver)
                && step_is_found(step))) {
            if (!moves_put(step, &service->journal, by, moved)) {
                return;
            }
        }
    }
}
