/* lightpathd --restore: become the leader, submit the backup, and exit. */
#include <errno.h>
#include <event2/event.h>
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

struct errand {
    struct event_base *base;
    struct service *service;
    struct buffer text;
    int64_t give_up_ms;
    bool ready, submitted;
    struct error *error;
};

static void
fail(void *errand_, const struct error *error)
{
    struct errand *errand = errand_;
    if (!errand->error) {
        errand->error = error_clone(error);
    }
    event_base_loopbreak(errand->base);
}

static void
on_ready(void *errand_)
{
    struct errand *errand = errand_;
    errand->ready = true;
}

static void
on_committed(void *errand_, const struct error *error)
{
    struct errand *errand = errand_;
    const struct journal *journal = &errand->service->journal;

    if (error) {
        fail(errand, error);
    } else if (errand->submitted && journal->durable == journal->revision) {
        event_base_loopbreak(errand->base);
    }
}

static void
try_restore(evutil_socket_t fd UNUSED, short what UNUSED, void *errand_)
{
    struct errand *errand = errand_;
    struct service *service = errand->service;
    bool leads = errand->ready && store_leads(service->store);
    if (errand->submitted
        || (!leads && clock_monotonic_ms() < errand->give_up_ms)) {
        return;
    }

    struct error *error =
        errand->ready ? backup_restore(service, &errand->text, "")
                      : error_new(REASON_STORAGE, "the store does not answer");
    errand->submitted = true;
    if (error) {
        fail(errand, error);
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

int
restore_offline(struct event_base *base, const struct config_source *options,
                struct config *config, struct network *network,
                const char *path)
{
    struct errand errand = {
        .base = base, .give_up_ms = clock_monotonic_ms() + LEADERSHIP_WAIT_MS};
    const struct service_hooks hooks = {.ready = on_ready,
                                        .committed = on_committed,
                                        .broken = fail,
                                        .aux = &errand};

    errand.error = read_file(path, &errand.text);
    if (errand.error) {
        config_destroy(config);
    } else {
        errand.error = service_create(base, options, config, network,
                                      config->listen, &hooks, &errand.service);
    }

    if (!errand.error) {
        struct timeval period = clock_delay(LEADERSHIP_POLL_MS);
        struct event *poll =
            xcheck(event_new(base, -1, EV_PERSIST, try_restore, &errand));
        evtimer_add(poll, &period);
        event_base_dispatch(base);
        event_free(poll);
    }

    int status = errand.error ? EXIT_FAILURE : EXIT_SUCCESS;
    if (errand.error) {
        log_line(LEVEL_ERROR, "cannot restore %s: %s", path,
                 errand.error->message);
    } else {
        log_line(LEVEL_NOTICE, "restored %zu lightpaths from %s",
                 errand.service->journal.ledger->n_lightpaths, path);
    }
    error_destroy(errand.error);
    service_destroy(errand.service);
    buffer_free(&errand.text);
    return status;
}
