#include "daemon/service/restoration.h"

#include <stdlib.h>

#include "daemon/compute/rearrange.h"
#include "proto/util/xalloc.h"

#define RESTORED "lightpath.restored"

/* A plan's answers are booked one by one for this many passes, as some fit only
 * after others.  The rest are booked together. */
#define BOOKING_PASSES 3

/* Most cuts are solved within this, and so are one change. */
static const struct inline_budget brief = {
    .step_work = STEP_INLINE_WORK,
    .n_steps = 128,
    .ns = 10000000,
    .joint_work = UINT64_C(25) * STEP_INLINE_WORK,
};

/* A reload holds up the loop in any case, and has no worker. */
static const struct inline_budget thorough = {
    .step_work = UINT64_C(50) * STEP_INLINE_WORK,
    .n_steps = 200,
    .ns = 2000000000,
    .joint_work = UINT64_C(500) * STEP_INLINE_WORK,
    .is_final = true,
};

struct restoration {
    struct service *service;
    const char *by;
    struct selection unfinished;
    struct selection concerned; /* Those to report. */
    struct selection moved;     /* In order. */
    struct selection in_state[N_LIGHTPATH_STATES];
};

static struct lightpath_data
restored_data(const struct step *step, const struct ledger *ledger)
{
    struct lightpath_data data = step->old->data;
    step_book(step, ledger->topology.network, &data);
    return data;
}

static bool
book_one(struct restoration *r, struct step *step)
{
    struct journal *journal = &r->service->journal;

    step_survey(step, journal->ledger, 0);
    if (step->moves ? !moves_book(
            step, journal, service_rules(r->service, true), r->by, &r->moved)
                    : !step_fits(step, journal->ledger->occupancy)) {
        return false;
    }

    struct lightpath_data data = restored_data(step, journal->ledger);
    return journal_put(journal, &data, RESTORED, r->by);
}

/* Books steps that take each other's colours, all or none. */
static bool
book_together(struct restoration *r, struct step **steps, size_t n)
{
    struct journal *journal = &r->service->journal;
    if (!steps_fit_together(steps, n, journal->ledger->occupancy)) {
        return false;
    }

    struct lightpath_data *data = xcalloc(n, sizeof *data);
    for (size_t i = 0; i < n; i++) {
        data[i] = restored_data(steps[i], journal->ledger);
    }
    bool booked = journal_put_together(journal, data, n, RESTORED, r->by);
    free(data);
    return booked;
}

/* Books those of the 'n' steps that fit one after another.  Returns how many
 * are left, at the start of the list. */
static size_t
book_one_by_one(struct restoration *r, struct step **pending, size_t n)
{
    for (int pass = 1; n; pass++) {
        size_t n_left = 0;
        bool needs_moves = false;

        for (size_t i = 0; i < n; i++) {
            if (book_one(r, pending[i])) {
                selection_add(&r->concerned, pending[i]->old);
            } else {
                needs_moves |= pending[i]->moves != NULL;
                pending[n_left++] = pending[i];
            }
        }
        if (n_left == n || (pass >= BOOKING_PASSES && !needs_moves)) {
            return n_left;
        }
        n = n_left;
    }
    return 0;
}

/* Books the answers of the plan's first 'n' steps, as far as they still fit.
 * Returns true if all did. */
static bool
book_plan(struct restoration *r, struct plan *plan, size_t n)
{
    const struct ledger *ledger = r->service->journal.ledger;
    struct step **pending = xcalloc(n, sizeof(struct step *));
    size_t n_pending = 0;
    bool all_current = true;

    for (size_t i = 0; i < n; i++) {
        if (!step_is_found(&plan->steps[i])) {
            continue;
        }
        if (restoration_step_is_current(&plan->steps[i], ledger)) {
            pending[n_pending++] = &plan->steps[i];
        } else {
            all_current = false;
        }
    }
    n_pending = book_one_by_one(r, pending, n_pending);

    /* Those that need moves go to the end, and wait for the others. */
    size_t n_plain = 0;
    for (size_t i = 0; i < n_pending; i++) {
        struct step *step = pending[i];
        if (!step->moves) {
            memmove(pending + n_plain + 1, pending + n_plain,
                    (i - n_plain) * sizeof(struct step *));
            pending[n_plain++] = step;
        }
    }
    if (n_plain > 1 && book_together(r, pending, n_plain)) {
        for (size_t i = 0; i < n_plain; i++) {
            selection_add(&r->concerned, pending[i]->old);
        }
        n_pending = book_one_by_one(r, pending + n_plain, n_pending - n_plain);
    }
    free(pending);
    return all_current && !n_pending;
}

/* Whether 'plan', which has been booked, leaves no more to do for 'lp'. */
static bool
is_settled(const struct lightpath *lp, const struct plan *plan,
           const struct journal *journal, uint64_t booked_after)
{
    struct step *step = restoration_plan_find(plan, lp);

    if (!restoration_is_needed(lp, journal->ledger)) {
        return true;
    }
    if (!step || step->tried_before) {
        return false;
    }
    if (step_is_found(step)) {
        return lp->record->revision > booked_after;
    }
    return restoration_step_is_current(step, journal->ledger);
}

/* Returns how many steps of a plan that is not complete may be booked at once:
 * those before the first that a joint placement might serve. */
static size_t
count_bookable(const struct plan *plan)
{
    size_t n = 0;

    while (n < plan->n_solved && !rearrange_may_help(&plan->steps[n])) {
        n++;
    }

    /* If all were solved, the joint placement has begun to change them. */
    return plan->n_solved == plan->n_steps ? 0 : n;
}

/* Restores what the event loop can afford.  The rest become unfinished. */
static void
restore_now(struct restoration *r, const struct selection *lightpaths,
            const struct inline_budget *budget)
{
    struct service *service = r->service;
    struct plan *plan = restoration_plan(service, lightpaths);

    plan->budget = *budget;
    bool complete = plan_begin(plan, service->journal.ledger, service->solver);
    size_t n =
        complete || budget->is_final ? plan->n_solved : count_bookable(plan);

    for (size_t i = 0; i < plan->n_steps; i++) {
        struct step *step = &plan->steps[i];
        if (!step->tried_before
            && (i >= n || step->answer.outcome == OUTCOME_LIMIT)) {
            selection_add(&r->unfinished, step->old);
        }
        if (rearrange_may_help(step) && step->broken != step->old->broken
            && ledger_count_waiting(service->journal.ledger)
                   > MAX_EXCHANGE_PARTNERS) {
            /* It is newly broken, and the plan left out those who waited. */
            service->journal.capacity_returned = true;
        }
    }
    book_plan(r, plan, n);
    plan_destroy(plan);
}

static void
restore(struct restoration *r, const struct selection *lightpaths,
        struct plan *plan, const struct inline_budget *budget)
{
    const struct journal *journal = &r->service->journal;
    uint64_t revision = journal->revision;
    struct selection rest = {0};

    if (plan) {
        book_plan(r, plan, plan->n_steps);
    }
    for (size_t i = 0; i < lightpaths->n; i++) {
        struct lightpath *lp =
            ledger_find_again(journal->ledger, lightpaths->items[i]);
        if (lp && !is_settled(lp, plan, journal, revision)) {
            selection_add(&rest, lp);
        }
    }
    if (rest.n) {
        restore_now(r, &rest, budget);
    }
    selection_clear(&rest);
}

/* Rewrites the records whose state is no longer true and, with 'figures', those
 * that are out of date in any way. */
static void
record_states(struct restoration *r, const struct selection *lightpaths,
              bool figures)
{
    struct journal *journal = &r->service->journal;
    const struct topology_state *topology = &journal->ledger->topology;

    for (size_t i = 0; i < lightpaths->n; i++) {
        const struct lightpath *lp =
            ledger_find_again(journal->ledger, lightpaths->items[i]);
        if (lp
            && (lp->broken != lightpath_data_broken(&lp->data, topology)
                || (figures && !lightpath_is_current(lp, topology)))) {
            struct lightpath_data data = lp->data;
            data.revision = 0;
            journal_put(journal, &data, "lightpath.changed", r->by);
        }
    }
}

/* Notes those of 'lightpaths' that were not up, or are not now. */
static void
note_concerned(struct restoration *r, const struct selection *lightpaths)
{
    const struct topology_state *topology =
        &r->service->journal.ledger->topology;

    for (size_t i = 0; lightpaths && i < lightpaths->n; i++) {
        struct lightpath *lp = lightpaths->items[i];
        if (lp->state != LIGHTPATH_UP
            || lightpath_data_broken(&lp->data, topology)) {
            selection_add(&r->concerned, lp);
        }
    }
}

struct restoration *
restoration_create(struct service *service, const char *by)
{
    struct restoration *r = xmalloc(sizeof *r);
    *r = (struct restoration){.service = service, .by = by};
    return r;
}

void
restoration_destroy(struct restoration *r)
{
    if (!r) {
        return;
    }
    selection_clear(&r->unfinished);
    selection_clear(&r->concerned);
    selection_clear(&r->moved);
    for (int state = 0; state < N_LIGHTPATH_STATES; state++) {
        selection_clear(&r->in_state[state]);
    }
    free(r);
}

bool
restoration_book(struct service *service, struct plan *plan)
{
    struct restoration *r = restoration_create(service, "");
    bool all = book_plan(r, plan, plan->n_steps);

    restoration_destroy(r);
    return all;
}

void
restoration_apply(struct restoration *r, const struct selection *on_links,
                  const struct selection *others, struct plan *plan)
{
    const struct ledger *ledger = r->service->journal.ledger;
    struct selection all = {0};

    selection_add_again(&all, ledger, on_links);
    selection_add_again(&all, ledger, others);
    selection_sort(&all);
    note_concerned(r, on_links);
    restore(r, &all, plan, &brief);
    record_states(r, &all, false);
    selection_clear(&all);
}

void
restoration_apply_all(struct restoration *r)
{
    struct selection all = {0};

    for (struct lightpath *lp = ledger_first(r->service->journal.ledger, NULL);
         lp; lp = ledger_next(lp)) {
        selection_add(&all, lp);
    }
    note_concerned(r, &all);
    restore(r, &all, NULL, &thorough);
    record_states(r, &all, true);
    selection_clear(&all);
}

const struct selection *
restoration_unfinished(const struct restoration *r)
{
    return &r->unfinished;
}

void
restoration_finish(struct restoration *r, struct plan *plan)
{
    struct selection rest = r->unfinished;

    r->unfinished = (struct selection){0};
    restoration_apply(r, NULL, &rest, plan);
    selection_clear(&rest);
}

struct selection *
restoration_moved(struct restoration *r)
{
    return &r->moved;
}

void
restoration_tally(struct restoration *r)
{
    struct selection now = {0};

    selection_add_again(&now, r->service->journal.ledger, &r->concerned);
    selection_sort(&now);
    for (size_t i = 0; i < now.n; i++) {
        selection_add(&r->in_state[now.items[i]->state], now.items[i]);
    }
    selection_clear(&now);
}

void
restoration_report(const struct restoration *r, struct json_writer *w)
{
    static const char *const keys[] = {"restored", "degraded", "failed"};

    for (int state = 0; state < N_LIGHTPATH_STATES; state++) {
        const struct selection *listed = &r->in_state[state];
        json_write_array(w, keys[state]);
        for (size_t i = 0; i < listed->n; i++) {
            json_write_string(w, NULL, listed->items[i]->data.name);
        }
        json_write_end(w);
    }
}
