#include "daemon/service/restoration_plan.h"

#include <stdlib.h>

#include "proto/server/log.h"

static int
compare_urgency(const struct lightpath *a, const struct lightpath *b)
{
    if (a->data.asks.priority != b->data.asks.priority) {
        return a->data.asks.priority < b->data.asks.priority ? -1 : 1;
    }
    return strcmp(a->data.name, b->data.name);
}

static int
compare_selected(const void *a, const void *b)
{
    return compare_urgency(*(struct lightpath *const *) a,
                           *(struct lightpath *const *) b);
}

static int
compare_with_step(const void *lp, const void *step)
{
    return compare_urgency(lp, ((const struct step *) step)->old);
}

void
restoration_sort(struct selection *s)
{
    if (s->n) {
        qsort(s->items, s->n, sizeof(struct lightpath *), compare_selected);
    }
}

struct step *
restoration_plan_find(const struct plan *plan, const struct lightpath *lp)
{
    if (!plan || !plan->n_steps) {
        return NULL;
    }
    return bsearch(lp, plan->steps, plan->n_steps, sizeof *plan->steps,
                   compare_with_step);
}

bool
restoration_is_needed(const struct lightpath *lp, const struct ledger *ledger)
{
    return lp->data.asks.restore
           && (lp->data.n_missing_paths
               || lightpath_data_broken(&lp->data, &ledger->topology));
}

/* Decodes the request of 'lp' for the network as it is now. */
static struct error *
decode_request(const struct service *service, const struct lightpath *lp,
               struct request *request)
{
    struct error *error =
        step_decode_again(lp, service->journal.ledger->topology.network,
                          service_rules(service, true), request);

    if (!error && request->time_limit_ms > RESTORATION_STEP_MS) {
        request->time_limit_ms = RESTORATION_STEP_MS;
    }
    return error;
}

struct plan *
restoration_plan_create(struct service *service, size_t max_steps)
{
    struct plan *plan =
        plan_create(&service->journal, service->config, max_steps);

    plan->all_or_none = false;
    plan->time_limit_ms = RESTORATION_PLAN_MS;
    plan->joint_limit_ms = RESTORATION_JOINT_MS;
    return plan;
}

void
restoration_plan_add(struct plan *plan, struct service *service,
                     struct lightpath *lp)
{
    const struct ledger *ledger = service->journal.ledger;
    struct request request;

    if (!restoration_is_needed(lp, ledger)) {
        return;
    }
    struct error *error = decode_request(service, lp, &request);
    if (error) {
        static struct log_limit limit;
        log_limited(&limit, LEVEL_WARNING, "cannot re-route lightpath %s: %s",
                    lp->data.name, error->message);
        error_destroy(error);
        return;
    }

    struct step *step = plan_add(plan, &request, lp);
    step->restores = true;
    step->broken = lightpath_data_broken(&lp->data, &ledger->topology);
    step->may_stay_on_draining = true;

    /* A path that was a stopgap may be just what keeps the rest from fitting.
     */
    step->may_move_kept = lp->data.n_missing_paths;
    step_keep_others(step, plan->network->graph, step->broken);
}

bool
restoration_step_is_current(struct step *step, const struct ledger *ledger)
{
    unsigned priority = step->old->data.asks.priority;

    return step_follow_old(step, ledger)
           && step->old->data.asks.priority == priority
           && step->broken
                  == lightpath_data_broken(&step->old->data, &ledger->topology);
}

void
restoration_plan_seal(struct plan *plan, const struct ledger *ledger)
{
    size_t n = 0;

    for (size_t i = 0; i < plan->n_steps; i++) {
        if (restoration_step_is_current(&plan->steps[i], ledger)) {
            plan->steps[n++] = plan->steps[i];
        } else {
            step_clear(&plan->steps[i]);
        }
    }
    plan->n_steps = n;

    for (struct step *step = plan->steps; step < plan->steps + n; step++) {
        step_survey(step, ledger, 0);
        for (size_t i = 0; i < step->n_refs; i++) {
            step->refs[i].step =
                restoration_plan_find(plan, step->refs[i].lightpath);
        }
    }
    if (n) {
        plan_snapshot(plan, ledger);
    }
}

static int
compare_with_selected(const void *lp, const void *item)
{
    return compare_urgency(lp, *(struct lightpath *const *) item);
}

struct plan *
restoration_plan(struct service *service, const struct selection *lightpaths)
{
    const struct ledger *ledger = service->journal.ledger;
    struct selection asked = {0}, all = {0};

    selection_add_again(&asked, ledger, lightpaths);
    restoration_sort(&asked);
    if (asked.n
        && ledger_count_waiting(ledger) <= asked.n + MAX_EXCHANGE_PARTNERS) {
        all = ledger_select(ledger, NO_ID, true);
    }
    selection_add_again(&all, ledger, &asked);
    selection_sort(&all);
    restoration_sort(&all);

    struct plan *plan = restoration_plan_create(service, all.n);
    for (size_t i = 0; i < all.n; i++) {
        restoration_plan_add(plan, service, all.items[i]);
    }
    for (struct step *step = plan->steps; step < plan->steps + plan->n_steps;
         step++) {
        step->tried_before =
            !bsearch(step->old, asked.items, asked.n,
                     sizeof(struct lightpath *), compare_with_selected);
    }
    restoration_plan_seal(plan, ledger);
    selection_clear(&all);
    selection_clear(&asked);
    return plan;
}
