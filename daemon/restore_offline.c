/* lightpathd --restore and --accept-rollback: become the leader, submit one
 * change, and exit when it is durable. */
#include <errno.h>
#include <event2/event.h>
#include <inttypes.h>
#include <stdlib.h>

#include "daemon/serve.h"
#include "daemon/service/backup.h"
#include "daemon/service/lifecycle.h"
#include "proto/server/log.h"
#include "proto/util/clock.h"
#include "proto/util/file.h"
#include "proto/util/xalloc.h"

#define LEADERSHIP_WAIT_MS 15000
#define LEADERSHIP_POLL_MS 20

struct restore {
    struct event_base *base;
    struct service *service;
    const struct restore_options *options;
    struct buffer text; /* Of the backup. */
    int64_t give_up_ms;
    bool ready, submitted;
    struct error *error;
};

static void
fail(void *restore_, const struct error *error)
{
    struct restore *restore = restore_;
    if (!restore->error) {
        restore->error = error_clone(error);
    }
    event_base_loopbreak(restore->base);
}

static void
on_ready(void *restore_)
{
    struct restore *restore = restore_;
    restore->ready = true;
}

static void
on_committed(void *restore_, const struct error *error)
{
    struct restore *restore = restore_;
    const struct journal *journal = &restore->service->journal;

    if (error) {
        fail(restore, error);
    } else if (restore->submitted && journal->durable == journal->revision) {
        event_base_loopbreak(restore->base);
    }
}

static struct error *
submit(struct restore *restore)
{
    if (!restore->ready) {
        return error_new(REASON_STORAGE, "the store does not answer");
    }
    if (!restore->options->backup) {
        return backup_accept_rollback(restore->service);
    }
    return backup_restore(restore->service, &restore->text, "",
                          restore->options->accept_rollback);
}

static void
try_restore(evutil_socket_t fd UNUSED, short what UNUSED, void *restore_)
{
    struct restore *restore = restore_;
    struct service *service = restore->service;
    bool leads = restore->ready && store_leads(service->store);
    if (restore->submitted
        || (!leads && clock_monotonic_ms() < restore->give_up_ms)) {
        return;
    }

    struct error *error = submit(restore);
    restore->submitted = true;
    if (error) {
        fail(restore, error);
        error_destroy(error);
    }
}

/* Reads the very bytes, which the checksum covers, and not as text_load(). */
static struct error *
read_file(const char *path, struct buffer *bytes)
{
    int failure = file_read(path, BACKUP_MAX_BYTES, bytes);
    if (failure == EFBIG) {
        return error_new(REASON_TOO_LARGE, "a backup is at most %zu MiB",
                         BACKUP_MAX_BYTES >> 20);
    }
    return failure ? error_new(REASON_INVALID_PARAMS, "%s", strerror(failure))
                   : NULL;
}

static void
log_outcome(const struct restore *restore)
{
    const char *path = restore->options->backup;

    if (restore->error && path) {
        log_line(LEVEL_ERROR, "cannot restore %s: %s", path,
                 restore->error->message);
    } else if (restore->error) {
        log_line(LEVEL_ERROR, "cannot accept the rollback: %s",
                 restore->error->message);
    } else if (path) {
        log_line(LEVEL_NOTICE, "restored %zu lightpaths from %s",
                 restore->service->journal.ledger->n_lightpaths, path);
    } else {
        log_line(LEVEL_NOTICE,
                 "accepted the store as it is, with %zu lightpaths; the "
                 "revision is now %" PRIu64,
                 restore->service->journal.ledger->n_lightpaths,
                 restore->service->journal.revision);
    }
}

int
restore_offline(struct event_base *base, const struct config_source *source,
                struct config *config, struct network *network,
                const struct restore_options *options)
{
    const char *path = options->backup;
    struct restore restore = {.base = base,
                              .options = options,
                              .give_up_ms =
                                  clock_monotonic_ms() + LEADERSHIP_WAIT_MS};
    const struct service_hooks hooks = {.ready = on_ready,
                                        .committed = on_committed,
                                        .broken = fail,
                                        .aux = &restore};

    restore.error = path ? read_file(path, &restore.text) : NULL;
    if (restore.error) {
        config_destroy(config);
    } else {
        restore.error =
            service_create(base, source, config, network, config->listen,
                           &hooks, &restore.service);
    }

    if (!restore.error) {
        struct timeval period = clock_delay(LEADERSHIP_POLL_MS);
        struct event *poll =
            xcheck(event_new(base, -1, EV_PERSIST, try_restore, &restore));
        store_begin_recovery(restore.service->store);
        evtimer_add(poll, &period);
        event_base_dispatch(base);
        event_free(poll);
    }

    int status = restore.error ? EXIT_FAILURE : EXIT_SUCCESS;
    log_outcome(&restore);
    error_destroy(restore.error);
    service_destroy(restore.service);
    buffer_free(&restore.text);
    return status;
}
