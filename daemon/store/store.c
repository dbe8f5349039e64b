/* The store's side on the event loop, and its link with the back end's thread:
 * a queue of records one way and a mailbox of reports the other.
 *
 * The daemon may submit more before it learns that a commit failed.  So the
 * thread gets nothing while a report of its role is on the way, and a refusal
 * empties the queue when it arrives. */
#include "daemon/store/store.h"

#include <assert.h>
#include <errno.h>
#include <event2/event.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/store/backend.h"
#include "daemon/store/codec.h"
#include "proto/server/log.h"
#include "proto/server/mailbox.h"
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
    struct mailbox *reports;
    int wake_fd;

    /* The loop's. */
    struct store_callbacks callbacks;
    void *aux;
    pthread_t thread;
    bool has_thread;
    struct event *flush;
    uint64_t outstanding; /* The last revision submitted; 0 once committed. */
    int64_t commit_began_ms; /* While something is outstanding. */
    struct event *stall_timer;
    bool stalled;
    bool announced, broken, leads;
    char *leader;
    struct error *refusal;
    struct log_limit warnings;

    /* Either thread's. */
    _Atomic int64_t lease_until_ms;
    _Atomic uint64_t lost_revision;
    atomic_bool stopping, resigning, recovering;

    pthread_mutex_t mutex; /* Guards the rest. */
    struct records queue;
    unsigned unhandled_reports; /* Reports of state or role on the way. */
    bool idle;
};

struct report {
    enum {
        LOADED,
        FOLLOWED,
        ROLE,
        COMMITTED,
        WARNING,
        BROKEN
    } kind;
    struct store_image image; /* FOLLOWED uses 'rows', COMMITTED 'revision'. */
    int64_t elapsed_ns;
    bool leads;
    char *leader;
    struct error *error;
};

void
store_image_clear(struct store_image *image)
{
    records_clear(&image->rows);
    records_clear(&image->history);
    image->revision = 0;
}

static void
report_destroy(void *report_)
{
    struct report *report = report_;

    store_image_clear(&report->image);
    free(report->leader);
    error_destroy(report->error);
    free(report);
}

static bool
blocks_writes(const struct report *report)
{
    return report->kind <= ROLE;
}

/* The thread's side. */

static void
post(struct store *store, const struct report *report)
{
    if (blocks_writes(report)) {
        pthread_mutex_lock(&store->mutex);
        store->unhandled_reports++;
        pthread_mutex_unlock(&store->mutex);
    }
    mailbox_post(store->reports, xmemdup(report, sizeof *report));
}

void
store_report_loaded(struct store *store, struct store_image *image)
{
    post(store, &(struct report){.kind = LOADED, .image = *image});
    *image = (struct store_image){0};
}

void
store_report_followed(struct store *store, struct records *records)
{
    post(store, &(struct report){.kind = FOLLOWED, .image.rows = *records});
    *records = (struct records){0};
}

void
store_report_committed(struct store *store, uint64_t revision,
                       int64_t elapsed_ns)
{
    post(store, &(struct report){.kind = COMMITTED,
                                 .image.revision = revision,
                                 .elapsed_ns = elapsed_ns});
}

void
store_report_warning(struct store *store, struct error *error)
{
    post(store, &(struct report){.kind = WARNING, .error = error});
}

void
store_report_broken(struct store *store, struct error *error)
{
    post(store, &(struct report){.kind = BROKEN, .error = error});
}

void
store_report_role(struct store *store, bool leads, const char *leader,
                  struct error *refusal)
{
    post(store, &(struct report){.kind = ROLE,
                                 .leads = leads,
                                 .leader = leader ? xstrdup(leader) : NULL,
                                 .error = refusal});
}

bool
store_stopping(struct store *store)
{
    return store->stopping;
}

bool
store_is_resigning(struct store *store)
{
    return store->resigning;
}

bool
store_is_recovering(struct store *store)
{
    return store->recovering;
}

void
store_set_lost_revision(struct store *store, uint64_t revision)
{
    store->lost_revision = revision;
}

bool
store_is_behind(struct store *store)
{
    pthread_mutex_lock(&store->mutex);
    bool behind = store->unhandled_reports;
    pthread_mutex_unlock(&store->mutex);
    return behind;
}

bool
store_take(struct store *store, struct records *batch)
{
    pthread_mutex_lock(&store->mutex);
    bool any = store->queue.n && !store->unhandled_reports;
    if (any) {
        *batch = store->queue;
        store->queue = (struct records){0};
    }
    store->idle = !any;
    pthread_mutex_unlock(&store->mutex);
    return any;
}

void
store_sleep(struct store *store, int ms)
{
    struct pollfd wake = {.fd = store->wake_fd, .events = POLLIN};
    eventfd_t count;

    if (poll(&wake, 1, ms) > 0) {
        eventfd_read(store->wake_fd, &count);
    }
}

int
store_wake_fd(const struct store *store)
{
    return store->wake_fd;
}

static bool
lease_has_lapsed(const struct store *store)
{
    int64_t until_ms = store->lease_until_ms;
    return until_ms && clock_monotonic_ms() >= until_ms;
}

bool
store_extend_lease(struct store *store, int64_t until_ms)
{
    int64_t before_ms = atomic_exchange(&store->lease_until_ms, until_ms);
    return !before_ms || clock_monotonic_ms() < before_ms;
}

static void *
thread_main(void *store_)
{
    struct store *store = store_;
    store->class->run(store->backend);
    return NULL;
}

/* The loop's side. */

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
    case LOADED:
        return store->callbacks.loaded(store->aux, &report->image);
    case FOLLOWED:
        return store->callbacks.followed(store->aux, &report->image.rows);
    case ROLE:
        change_role(store, report);
        break;
    case COMMITTED:
        finish_commit(store, report->image.revision, report->elapsed_ns);
        break;
    case WARNING:
        log_limited(&store->warnings, LEVEL_WARNING, "%s",
                    report->error->message);
        if (!store->announced) {
            error_destroy(store->refusal);
            store->refusal = error_new(REASON_STORAGE, STARTING ": %s",
                                       report->error->message);
        }
        break;
    case BROKEN:
        return error_clone(report->error);
    }
    return NULL;
}

static void
on_report(void *store_, void *report_)
{
    struct store *store = store_;
    struct report *report = report_;
    struct error *error = store->broken ? NULL : deliver(store, report);

    if (error) {
        error_destroy(store->refusal);
        error->reason = REASON_STORAGE;
        store->refusal = error;
        store->broken = true;
        store->leads = false;
        store->callbacks.broken(store->aux, error);
    } else if (!store->broken && blocks_writes(report)) {
        pthread_mutex_lock(&store->mutex);
        if (store->refusal) {
            records_clear(&store->queue);
        } else if (store->queue.n) {
            event_active(store->flush, 0, 0);
        }
        store->unhandled_reports--;
        pthread_mutex_unlock(&store->mutex);
    }
    report_destroy(report);
}

/* Runs after the requests that were ready together, so they share a commit. */
static void
on_flush(evutil_socket_t fd UNUSED, short what UNUSED, void *store_)
{
    const struct store *store = store_;
    eventfd_write(store->wake_fd, 1);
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

    pthread_mutex_lock(&store->mutex);
    records_extend(&store->queue, change);
    if (store->idle) {
        event_active(store->flush, 0, 0);
    }
    pthread_mutex_unlock(&store->mutex);
}

struct error *
store_refusal(struct store *store)
{
    if (store->refusal) {
        return error_clone(store->refusal);
    }

    if (lease_has_lapsed(store)) {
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
    return store->lost_revision;
}

void
store_begin_recovery(struct store *store)
{
    store->recovering = true;
    eventfd_write(store->wake_fd, 1);
}

void
store_resign(struct store *store)
{
    store->resigning = true;
    eventfd_write(store->wake_fd, 1);
}

const char *
store_kind(const struct store *store)
{
    return store->class->kind;
}

bool
store_leads(const struct store *store)
{
    return store->leads && !lease_has_lapsed(store);
}

const char *
store_leader(const struct store *store)
{
    return store->leader;
}

static struct error *
start_thread(struct store *store)
{
    store->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    int code = errno;
    if (store->wake_fd >= 0) {
        code = thread_start(&store->thread, "store", thread_main, store);
    }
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
    store->wake_fd = -1;
    store->callbacks = *callbacks;
    store->aux = aux;
    store->stall_timer = xcheck(evtimer_new(base, check_for_stall, store));
    store->flush = xcheck(evtimer_new(base, on_flush, store));
    store->refusal = error_new(REASON_STORAGE, STARTING);
    pthread_mutex_init(&store->mutex, NULL);

    struct error *error =
        store->class->open(store, config, address, &store->backend);
    if (!error) {
        error = mailbox_create(base, on_report, store, &store->reports);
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
        store->stopping = true;
        eventfd_write(store->wake_fd, 1);
        pthread_join(store->thread, NULL);
    }
    store->class->close(store->backend);
    if (store->reports) {
        mailbox_destroy(store->reports, report_destroy);
    }
    if (store->wake_fd >= 0) {
        close(store->wake_fd);
    }
    event_free(store->flush);
    event_free(store->stall_timer);
    records_clear(&store->queue);
    pthread_mutex_destroy(&store->mutex);
    error_destroy(store->refusal);
    free(store->leader);
    free(store);
}
