#include "daemon/service/maintenance.h"

#include <event2/event.h>
#include <stdlib.h>

#include "daemon/service/restoration.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

/* Leases end by the wall clock, which may jump, so it is read this often. */
#define LEASE_CHECK_MS 1000
#define EXPIRIES_PER_TURN 256

/* Rounds of restoration are this far apart, and a further millisecond for each
 * RETRY_STEPS_PER_MS searches in the last, so hopeless ones cost little. */
#define RETRY_PAUSE_MS 20
#define RETRY_STEPS_PER_MS 4

/* A round's plan is made this many lightpaths at a time, so that other work on
 * the event loop goes on meanwhile. */
#define DRAFTED_PER_TURN 128

struct maintenance {
    struct service *service;

    struct event *lease_timer;
    int64_t lease_due_ms; /* When it fires, or INT64_MAX. */

    struct event *retry_timer;
    struct plan *retry; /* With the workers. */

    /* The plan that is being made, from those that waited when it was begun. */
    struct plan *draft;
    struct selection waiting;
    size_t n_drafted;

    int64_t retry_pause_ms;

    unsigned n_cuts; /* That are searching for themselves. */
    bool urgent;     /* One of them left its search to the next round. */
};

static bool
may_change(const struct maintenance *u)
{
    struct error *refusal = store_refusal(u->service->store);
    bool may = !refusal;
    error_destroy(refusal);
    return may;
}

static void
expire(struct maintenance *u, size_t at_most)
{
    struct journal *journal = &u->service->journal;
    int64_t now_ms = clock_unix_ms();

    u->lease_due_ms = INT64_MAX;
    if (!may_change(u)) {
        return; /* Until maintenance_catch_up(). */
    }
    for (struct lightpath *lp;
         at_most && (lp = ledger_first_lease(journal->ledger))
         && lp->data.expires_ms <= now_ms;
         at_most--) {
        journal_delete(journal, lp, "lightpath.expired", "");
    }
    error_destroy(service_end_change(u->service, NULL));
}

static void
lease_timer_fired(evutil_socket_t fd UNUSED, short what UNUSED, void *u)
{
    expire(u, EXPIRIES_PER_TURN);
}

static void
drop_round(struct maintenance *u)
{
    if (u->retry) {
        workers_cancel(u->service->workers, u->retry);
    }
    plan_destroy(u->draft);
    selection_clear(&u->waiting);
    u->retry = u->draft = NULL;
}

static void
finish_round(void *u_, struct plan *plan)
{
    struct maintenance *u = u_;
    struct service *service = u->service;
    struct journal *journal = &service->journal;

    journal->capacity_returned |= u->urgent; /* It may have run out of time. */
    u->urgent = false;
    u->retry = NULL;
    u->retry_pause_ms =
        RETRY_PAUSE_MS + (int64_t) plan->n_steps / RETRY_STEPS_PER_MS;
    if (plan->epoch == journal->epoch && may_change(u)) {
        journal->capacity_returned |= !restoration_book(service, plan);
    } else {
        journal->capacity_returned = true;
    }
    plan_destroy(plan);
    selection_clear(&u->waiting);
    error_destroy(service_end_change(service, NULL));
}

static void
solve_round(struct maintenance *u)
{
    struct service *service = u->service;
    struct plan *plan = u->draft;

    u->draft = NULL;
    restoration_plan_seal(plan, service->journal.ledger);
    if (!u->urgent) {
        /* Nobody waits for this one, so every lightpath gets its turn. */
        plan->time_limit_ms += (int64_t) plan->n_steps * RESTORATION_STEP_MS;
        plan->joint_limit_ms = RESTORATION_STEP_MS;
    }
    if (plan_begin(plan, service->journal.ledger, service->solver)) {
        finish_round(u, plan);
    } else {
        u->retry = plan;
        workers_submit(service->workers, plan,
                       u->urgent ? QUEUE_URGENT : QUEUE_LONG, "", finish_round,
                       u);
    }
}

static void
retry_timer_fired(evutil_socket_t fd UNUSED, short what UNUSED, void *u_)
{
    struct maintenance *u = u_;
    struct service *service = u->service;
    struct journal *journal = &service->journal;

    if (u->draft && (u->draft->epoch != journal->epoch || !may_change(u))) {
        drop_round(u);
        journal->capacity_returned = true;
    }
    if (!may_change(u)) {
        return;
    }
    if (!u->draft) {
        journal->capacity_returned = false;
        u->waiting = ledger_select(journal->ledger, NO_ID, true);
        restoration_sort(&u->waiting);
        u->draft = restoration_plan_create(service, u->waiting.n);
        u->n_drafted = 0;
    }

    for (int i = 0; i < DRAFTED_PER_TURN && u->n_drafted < u->waiting.n; i++) {
        restoration_plan_add(u->draft, service,
                             u->waiting.items[u->n_drafted++]);
    }
    if (u->n_drafted < u->waiting.n) {
        static const struct timeval next_turn = {0};
        evtimer_add(u->retry_timer, &next_turn);
    } else {
        solve_round(u);
    }
}

struct maintenance *
maintenance_create(struct service *service)
{
    struct maintenance *u = xmalloc(sizeof *u);
    *u = (struct maintenance){
        .service = service,
        .lease_timer = xcheck(evtimer_new(service->base, lease_timer_fired, u)),
        .lease_due_ms = INT64_MAX,
        .retry_timer = xcheck(evtimer_new(service->base, retry_timer_fired, u)),
        .retry_pause_ms = RETRY_PAUSE_MS,
    };
    return u;
}

void
maintenance_destroy(struct maintenance *u)
{
    if (!u) {
        return;
    }
    drop_round(u);
    event_free(u->retry_timer);
    event_free(u->lease_timer);
    free(u);
}

void
maintenance_poke(struct maintenance *u)
{
    const struct journal *journal = &u->service->journal;
    const struct lightpath *lp = ledger_first_lease(journal->ledger);
    if (!store_leads(u->service->store)) {
        return;
    }

    if (lp && lp->data.expires_ms < u->lease_due_ms) {
        int64_t now_ms = clock_unix_ms();
        int64_t wait_ms = lp->data.expires_ms - now_ms;
        wait_ms = wait_ms < LEASE_CHECK_MS ? wait_ms : LEASE_CHECK_MS;

        struct timeval delay = clock_delay(wait_ms);
        u->lease_due_ms = now_ms + wait_ms;
        evtimer_add(u->lease_timer, &delay);
    }

    if (journal->capacity_returned && ledger_count_waiting(journal->ledger)
        && !u->n_cuts && !u->retry && !evtimer_pending(u->retry_timer, NULL)) {
        struct timeval delay = clock_delay(u->retry_pause_ms);
        evtimer_add(u->retry_timer, &delay);
    }
}

void
maintenance_cut_began(struct maintenance *u)
{
    u->n_cuts++;
    evtimer_del(u->retry_timer);
    drop_round(u);
    u->service->journal.capacity_returned = true;
}

void
maintenance_cut_ended(struct maintenance *u, bool finished)
{
    u->n_cuts--;
    u->urgent |= !finished;
    maintenance_poke(u);
}

void
maintenance_catch_up(struct maintenance *u)
{
    expire(u, SIZE_MAX);
}
