/* The SQLite back end: one writer thread, which commits all that is waiting.
 *
 * After a commit fails, the writer touches nothing more until the loop has
 * dropped the queue and told the daemon.  Changes are then refused until the
 * failure is settled, so that no answer given later can be contradicted by the
 * failed commit turning up after a crash. */
#include <event2/event.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/mailbox.h"
#include "daemon/store/backend.h"
#include "daemon/store/codec.h"
#include "daemon/store/sqlite/database.h"
#include "proto/xalloc.h"

static const struct timeval settle_interval = {.tv_usec = 100000};

struct sqlite_store {
    struct store up;
    struct store_image image; /* Until it is delivered. */
    struct event *start, *flush, *retry;
    struct mailbox *reports;

    struct database *database; /* The writer's, once that runs. */
    pthread_t writer;
    bool has_writer;

    pthread_mutex_t mutex; /* Guards the rest. */
    pthread_cond_t wake;
    struct records queue;
    bool settle, stop;
};

struct report {
    uint64_t revision; /* 0 from an attempt to settle. */
    int64_t elapsed_ns;
    struct error *error;
    bool fatal;
};

static void
report_destroy(void *report_)
{
    struct report *report = report_;
    error_destroy(report->error);
    free(report);
}

/* Waits for work: a batch, or with none an order to settle.  Returns false when
 * it is time to stop. */
static bool
take_work(struct sqlite_store *s, bool settled, struct records *batch)
{
    pthread_mutex_lock(&s->mutex);
    while (!s->stop && !s->settle && !(settled && s->queue.n)) {
        pthread_cond_wait(&s->wake, &s->mutex);
    }

    bool go_on = !s->stop;
    if (go_on && !s->settle) {
        *batch = s->queue;
        s->queue = (struct records){0};
    }
    s->settle = false;
    pthread_mutex_unlock(&s->mutex);
    return go_on;
}

static void *
writer_main(void *s_)
{
    struct sqlite_store *s = s_;
    struct records batch = {0};
    bool settled = false;

    while (take_work(s, settled, &batch)) {
        struct report *report = xcalloc(1, sizeof *report);
        int64_t start_ns = clock_monotonic_ns();
        if (batch.n) {
            report->revision = batch.items[batch.n - 1]->revision;
            report->error = database_commit(s->database, &batch);
        } else {
            report->error = database_settle(s->database, &report->fatal);
        }
        report->elapsed_ns = clock_monotonic_ns() - start_ns;
        settled = !report->error;
        mailbox_post(s->reports, report);
        records_clear(&batch);
    }
    return NULL;
}

static void
on_retry(evutil_socket_t fd UNUSED, short what UNUSED, void *s_)
{
    struct sqlite_store *s = s_;

    pthread_mutex_lock(&s->mutex);
    s->settle = true;
    pthread_mutex_unlock(&s->mutex);
    pthread_cond_signal(&s->wake);
}

static void
fail_commit(struct sqlite_store *s, const struct error *error)
{
    pthread_mutex_lock(&s->mutex);
    records_clear(&s->queue);
    pthread_mutex_unlock(&s->mutex);

    store_set_role(&s->up, true, NULL, error_clone(error));
    s->up.callbacks.failed(s->up.aux, error);
    s->up.callbacks.role_changed(s->up.aux);
}

static void
on_report(void *s_, void *report_)
{
    struct sqlite_store *s = s_;
    struct report *report = report_;
    struct error *error = report->error;

    if (report->fatal) {
        store_break(&s->up, error_clone(error));
    } else if (!report->revision) {
        store_announce_role(&s->up, true, NULL,
                            error ? error_clone(error) : NULL);
    } else if (error) {
        fail_commit(s, error);
    } else {
        s->up.callbacks.committed(s->up.aux, report->revision,
                                  report->elapsed_ns);
    }
    if (error && !report->fatal) {
        evtimer_add(s->retry, &settle_interval);
    }
    report_destroy(report);
}

static void
on_start(evutil_socket_t fd, short what, void *s_)
{
    struct sqlite_store *s = s_;
    struct error *error = s->up.callbacks.loaded(s->up.aux, &s->image);

    store_image_clear(&s->image);
    if (error) {
        store_break(&s->up, error);
    } else {
        on_retry(fd, what, s);
    }
}

/* Runs after the requests that were ready together, so they share a commit. */
static void
on_flush(evutil_socket_t fd UNUSED, short what UNUSED, void *s_)
{
    struct sqlite_store *s = s_;
    pthread_cond_signal(&s->wake);
}

static void
sqlite_submit(struct store *store, const struct records *change)
{
    struct sqlite_store *s = (struct sqlite_store *) store;

    pthread_mutex_lock(&s->mutex);
    records_extend(&s->queue, change);
    pthread_mutex_unlock(&s->mutex);
    event_active(s->flush, 0, 0);
}

static void
sqlite_close(struct store *store)
{
    struct sqlite_store *s = (struct sqlite_store *) store;

    if (s->has_writer) {
        pthread_mutex_lock(&s->mutex);
        s->stop = true;
        pthread_mutex_unlock(&s->mutex);
        pthread_cond_signal(&s->wake);
        pthread_join(s->writer, NULL);
    }
    if (s->reports) {
        mailbox_destroy(s->reports, report_destroy);
    }
    database_close(s->database);
    event_free(s->start);
    event_free(s->flush);
    event_free(s->retry);
    records_clear(&s->queue);
    store_image_clear(&s->image);
    pthread_cond_destroy(&s->wake);
    pthread_mutex_destroy(&s->mutex);
}

static struct error *
start_writer(struct sqlite_store *s)
{
    sigset_t all, old;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old);
    int code = pthread_create(&s->writer, NULL, writer_main, s);
    pthread_sigmask(SIG_SETMASK, &old, NULL);

    if (code) {
        return error_new(REASON_STORAGE, "cannot start the store's thread: %s",
                         strerror(code));
    }
    pthread_setname_np(s->writer, "store");
    s->has_writer = true;
    return NULL;
}

static struct error *
sqlite_open(const struct config *config, const char *address UNUSED,
            struct event_base *base, struct store **storep)
{
    struct sqlite_store *s = xcalloc(1, sizeof *s);

    pthread_mutex_init(&s->mutex, NULL);
    pthread_cond_init(&s->wake, NULL);
    s->start = xcheck(evtimer_new(base, on_start, s));
    s->flush = xcheck(evtimer_new(base, on_flush, s));
    s->retry = xcheck(evtimer_new(base, on_retry, s));

    struct error *error = database_open(config->state, config->limits.history,
                                        &s->image, &s->database);
    if (!error) {
        error = mailbox_create(base, on_report, s, &s->reports);
    }
    if (!error) {
        error = start_writer(s);
    }
    if (error) {
        sqlite_close(&s->up);
        free(s);
        return error;
    }

    event_active(s->start, 0, 0);
    *storep = &s->up;
    return NULL;
}

const struct store_class sqlite_store_class = {
    .kind = "sqlite",
    .open = sqlite_open,
    .close = sqlite_close,
    .submit = sqlite_submit,
};
