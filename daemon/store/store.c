/* The store's side on the event loop: it turns the back end's reports into
 * callbacks, and times the commits. */
#include "daemon/store/store.h"

#include <assert.h>
#include <event2/event.h>
#include <pthread.h>
#include <stdlib.h>

#include "daemon/store/backend.h"
#include "proto/server/log.h"
#include "proto/server/thread.h"
#include "proto/util/clock.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* A commit that takes this long is a fault. */
#define STALL_MS 3000

#define STARTING "the store is starting"

struct store {
    const struct store_class *class;
    void *backend;
    struct channel *channel;

    struct store_callbacks callbacks;
    void *aux;
    pthread_t thread;
    bool has_thread;

    uint64_t outstanding; /* The last revision submitted; 0 once committed. */
    int64_t commit_began_ms; /* While something is outstanding. */
    struct event *stall_timer;
    bool stalled;

    bool announced; /* The back end has reported a role. */
    bool broken, leads;
    char *leader;
    struct error *refusal;
    struct log_limit warnings;
};

static void *
thread_main(void *store_)
{
    struct store *store = store_;
    store->class->run(store->backend);
    return NULL;
}

static const char *
message_of(const struct error *error)
{
    return error ? error->message : NULL;
}

static void
change_role(struct store *store, const struct report *report)
{
    if (store->announced && report->leads == store->leads
        && text_equal(report->leader, store->leader)
        && text_equal(message_of(report->error), message_of(store->refusal))) {
        return;
    }

    free(store->leader);
    error_destroy(store->refusal);
    store->announced = true;
    store->leads = report->leads;
    store->leader = report->leader ? xstrdup(report->leader) : NULL;
    store->refusal = report->error ? error_clone(report->error) : NULL;

    if (store->refusal && store->outstanding) {
        store->outstanding = 0;
        store->stalled = false;
        store->callbacks.failed(store->aux, store->refusal);
    }
    store->callbacks.role_changed(store->aux);
}

/* The timer is not moved for each commit, so it usually fires early. */
static void
check_for_stall(evutil_socket_t fd UNUSED, short what UNUSED, void *store_)
{
    struct store *store = store_;
    if (!store->outstanding || store->broken) {
        return;
    }

    int64_t left_ms = STALL_MS - store_commit_age_ms(store);
    if (left_ms <= 0 && !store->stalled) {
        store->stalled = true;
        log_limited(&store->warnings, LEVEL_ERROR, "%s", store_fault(store));
        store->callbacks.role_changed(store->aux);
    }

    struct timeval delay = clock_delay(left_ms > 0 ? left_ms : STALL_MS);
    evtimer_add(store->stall_timer, &delay);
}

static void
finish_commit(struct store *store, uint64_t revision, int64_t elapsed_ns)
{
    bool was_stalled = store->stalled;

    store->stalled = false;
    if (store->outstanding == revision) {
        store->outstanding = 0;
    } else {
        store->commit_began_ms = clock_monotonic_ms();
    }
    store->callbacks.committed(store->aux, revision, elapsed_ns);
    if (was_stalled) {
        store->callbacks.role_changed(store->aux);
    }
}

/* Returns an error if the store cannot go on. */
static struct error *
deliver(struct store *store, const struct report *report)
{
    switch (report->kind) {
    case REPORT_LOADED:
        return store->callbacks.loaded(store->aux, &report->image);
    case REPORT_FOLLOWED:
        return store->callbacks.followed(store->aux, &report->image.rows);
    case REPORT_ROLE:
        change_role(store, report);
        break;
    case REPORT_COMMITTED:
        finish_commit(store, report->image.revision, report->elapsed_ns);
        break;
    case REPORT_WARNING:
        log_limited(&store->warnings, LEVEL_WARNING, "%s",
                    report->error->message);
        if (!store->announced) {
            error_destroy(store->refusal);
            store->refusal = error_new(REASON_STORAGE, STARTING ": %s",
                                       report->error->message);
        }
        break;
    case REPORT_BROKEN:
        return error_clone(report->error);
    }
    return NULL;
}

static bool
handle_report(void *store_, const struct report *report)
{
    struct store *store = store_;
    struct error *error = store->broken ? NULL : deliver(store, report);

    if (error) {
        error_destroy(store->refusal);
        error->reason = REASON_STORAGE;
        store->refusal = error;
        store->broken = true;
        store->leads = false;
        store->callbacks.broken(store->aux, error);
    }
    return !store->refusal;
}

void
store_submit(struct store *store, const struct records *change)
{
    assert(!store->refusal);
    if (!change->n) {
        return;
    }
    if (!store->outstanding) {
        store->commit_began_ms = clock_monotonic_ms();
        if (!evtimer_pending(store->stall_timer, NULL)) {
            struct timeval delay = clock_delay(STALL_MS);
            evtimer_add(store->stall_timer, &delay);
        }
    }
    store->outstanding = change->items[change->n - 1]->revision;

    channel_submit(store->channel, change);
}

struct error *
store_refusal(struct store *store)
{
    if (store->refusal) {
        return error_clone(store->refusal);
    }

    if (channel_lease_has_lapsed(store->channel)) {
        return error_new(REASON_NOT_LEADER,
                         "this daemon's lease as the leader has run out");
    }
    return NULL;
}

const char *
store_fault(const struct store *store)
{
    if (store->refusal && store->refusal->reason == REASON_STORAGE) {
        return store->refusal->message;
    }
    if (store->stalled) {
        return "the store is stalled: a commit has been outstanding for over 3 "
               "s, and every change waits for it";
    }
    return NULL;
}

bool
store_is_stalled(const struct store *store)
{
    return store->stalled;
}

int64_t
store_commit_age_ms(const struct store *store)
{
    return store->outstanding ? clock_monotonic_ms() - store->commit_began_ms
                              : 0;
}

uint64_t
store_lost_revision(struct store *store)
{
    return channel_lost_revision(store->channel);
}

void
store_begin_recovery(struct store *store)
{
    channel_begin_recovery(store->channel);
}

void
store_resign(struct store *store)
{
    channel_resign(store->channel);
}

const char *
store_kind(const struct store *store)
{
    return store->class->kind;
}

bool
store_leads(const struct store *store)
{
    return store->leads && !channel_lease_has_lapsed(store->channel);
}

const char *
store_leader(const struct store *store)
{
    return store->leader;
}

static struct error *
start_thread(struct store *store)
{
    int code = thread_start(&store->thread, "store", thread_main, store);
    if (code) {
        return error_new(REASON_STORAGE, "cannot start the store's thread: %s",
                         strerror(code));
    }
    store->has_thread = true;
    return NULL;
}

static const struct store_class *
class_of(const struct config *config)
{
    return config->n_etcd_endpoints ? &etcd_store_class : &sqlite_store_class;
}

struct error *
store_check(const struct config *config)
{
    const struct store_class *class = class_of(config);
    return class->check ? class->check(config) : NULL;
}

struct error *
store_open(const struct config *config, const char *address,
           struct event_base *base, const struct store_callbacks *callbacks,
           void *aux, struct store **storep)
{
    struct store *store = xcalloc(1, sizeof *store);

    store->class = class_of(config);
    store->callbacks = *callbacks;
    store->aux = aux;
    store->stall_timer = xcheck(evtimer_new(base, check_for_stall, store));
    store->refusal = error_new(REASON_STORAGE, STARTING);

    struct error *error =
        channel_create(base, handle_report, store, &store->channel);
    if (!error) {
        error = store->class->open(store->channel, config, address,
                                   &store->backend);
    }
    if (!error) {
        error = start_thread(store);
    }
    if (error) {
        store_close(store);
        store = NULL;
    }
    *storep = store;
    return error;
}

void
store_close(struct store *store)
{
    if (!store) {
        return;
    }
    if (store->has_thread) {
        channel_stop(store->channel);
        pthread_join(store->thread, NULL);
    }
    if (store->backend) {
        store->class->close(store->backend);
    }
    channel_destroy(store->channel);
    event_free(store->stall_timer);
    error_destroy(store->refusal);
    free(store->leader);
    free(store);
}
