#include "daemon/store/channel.h"

#include <errno.h>
#include <event2/event.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/store/codec.h"
#include "proto/server/mailbox.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

struct channel {
    struct mailbox *reports;
    int wake_fd;

    /* The loop's. */
    bool (*handle)(void *aux, const struct report *);
    void *aux;
    struct event *flush;

    /* Either thread's. */
    _Atomic int64_t lease_until_ms;
    _Atomic uint64_t lost_revision;
    atomic_bool stopping, resigning, recovering;

    pthread_mutex_t mutex; /* Guards the rest. */
    struct records queue;
    unsigned unhandled_reports; /* Reports of state or role on the way. */
    bool idle;
};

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
    return report->kind <= REPORT_ROLE;
}

static void
on_report(void *channel_, void *report)
{
    struct channel *channel = channel_;
    bool writable = channel->handle(channel->aux, report);

    if (blocks_writes(report)) {
        pthread_mutex_lock(&channel->mutex);
        if (!writable) {
            records_clear(&channel->queue);
        } else if (channel->queue.n) {
            event_active(channel->flush, 0, 0);
        }
        channel->unhandled_reports--;
        pthread_mutex_unlock(&channel->mutex);
    }
    report_destroy(report);
}

static void
wake(const struct channel *channel)
{
    eventfd_write(channel->wake_fd, 1);
}

static void
on_flush(evutil_socket_t fd UNUSED, short what UNUSED, void *channel)
{
    wake(channel);
}

struct error *
channel_create(struct event_base *base,
               bool (*handle)(void *aux, const struct report *), void *aux,
               struct channel **channelp)
{
    int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (fd < 0) {
        return error_new(REASON_INTERNAL, "cannot make an eventfd: %s",
                         strerror(errno));
    }

    struct channel *channel = xcalloc(1, sizeof *channel);
    channel->wake_fd = fd;
    channel->handle = handle;
    channel->aux = aux;
    channel->flush = xcheck(evtimer_new(base, on_flush, channel));
    pthread_mutex_init(&channel->mutex, NULL);

    struct error *error =
        mailbox_create(base, on_report, channel, &channel->reports);
    if (error) {
        channel_destroy(channel);
        channel = NULL;
    }
    *channelp = channel;
    return error;
}

void
channel_destroy(struct channel *channel)
{
    if (channel) {
        mailbox_destroy(channel->reports, report_destroy);
        close(channel->wake_fd);
        event_free(channel->flush);
        records_clear(&channel->queue);
        pthread_mutex_destroy(&channel->mutex);
        free(channel);
    }
}

void
channel_submit(struct channel *channel, const struct records *change)
{
    pthread_mutex_lock(&channel->mutex);
    records_extend(&channel->queue, change);
    if (channel->idle) {
        event_active(channel->flush, 0, 0);
    }
    pthread_mutex_unlock(&channel->mutex);
}

void
channel_stop(struct channel *channel)
{
    channel->stopping = true;
    wake(channel);
}

void
channel_resign(struct channel *channel)
{
    channel->resigning = true;
    wake(channel);
}

void
channel_begin_recovery(struct channel *channel)
{
    channel->recovering = true;
    wake(channel);
}

uint64_t
channel_lost_revision(const struct channel *channel)
{
    return channel->lost_revision;
}

/* The thread's end. */

static void
post(struct channel *channel, const struct report *report)
{
    if (blocks_writes(report)) {
        pthread_mutex_lock(&channel->mutex);
        channel->unhandled_reports++;
        pthread_mutex_unlock(&channel->mutex);
    }
    mailbox_post(channel->reports, xmemdup(report, sizeof *report));
}

void
channel_report_loaded(struct channel *channel, struct store_image *image)
{
    post(channel, &(struct report){.kind = REPORT_LOADED, .image = *image});
    *image = (struct store_image){0};
}

void
channel_report_followed(struct channel *channel, struct records *records)
{
    post(channel,
         &(struct report){.kind = REPORT_FOLLOWED, .image.rows = *records});
    *records = (struct records){0};
}

void
channel_report_committed(struct channel *channel, uint64_t revision,
                         int64_t elapsed_ns)
{
    post(channel, &(struct report){.kind = REPORT_COMMITTED,
                                   .image.revision = revision,
                                   .elapsed_ns = elapsed_ns});
}

void
channel_report_warning(struct channel *channel, struct error *error)
{
    post(channel, &(struct report){.kind = REPORT_WARNING, .error = error});
}

void
channel_report_broken(struct channel *channel, struct error *error)
{
    post(channel, &(struct report){.kind = REPORT_BROKEN, .error = error});
}

void
channel_report_role(struct channel *channel, bool leads, const char *leader,
                    struct error *refusal)
{
    post(channel, &(struct report){.kind = REPORT_ROLE,
                                   .leads = leads,
                                   .leader = leader ? xstrdup(leader) : NULL,
                                   .error = refusal});
}

bool
channel_is_stopping(struct channel *channel)
{
    return channel->stopping;
}

bool
channel_is_resigning(struct channel *channel)
{
    return channel->resigning;
}

bool
channel_is_recovering(struct channel *channel)
{
    return channel->recovering;
}

void
channel_set_lost_revision(struct channel *channel, uint64_t revision)
{
    channel->lost_revision = revision;
}

bool
channel_is_behind(struct channel *channel)
{
    pthread_mutex_lock(&channel->mutex);
    bool behind = channel->unhandled_reports;
    pthread_mutex_unlock(&channel->mutex);
    return behind;
}

bool
channel_take(struct channel *channel, struct records *batch)
{
    pthread_mutex_lock(&channel->mutex);
    bool any = channel->queue.n && !channel->unhandled_reports;
    if (any) {
        *batch = channel->queue;
        channel->queue = (struct records){0};
    }
    channel->idle = !any;
    pthread_mutex_unlock(&channel->mutex);
    return any;
}

void
channel_sleep(struct channel *channel, int ms)
{
    struct pollfd wake_up = {.fd = channel->wake_fd, .events = POLLIN};
    eventfd_t count;

    if (poll(&wake_up, 1, ms) > 0) {
        eventfd_read(channel->wake_fd, &count);
    }
}

int
channel_wake_fd(const struct channel *channel)
{
    return channel->wake_fd;
}

bool
channel_lease_has_lapsed(const struct channel *channel)
{
    int64_t until_ms = channel->lease_until_ms;
    return until_ms && clock_monotonic_ms() >= until_ms;
}

bool
channel_extend_lease(struct channel *channel, int64_t until_ms)
{
    int64_t before_ms = atomic_exchange(&channel->lease_until_ms, until_ms);
    return !before_ms || clock_monotonic_ms() < before_ms;
}
