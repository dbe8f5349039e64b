/* Runs the daemon: joins the ports, the sessions and the service, handles
 * signals, and keeps systemd informed.  It goes through these states:
 *
 *   starting  Waiting for the store.  After a second, clients are told so.
 *   serving   From the service's 'ready' hook.
 *   stopping  After SIGTERM: no new requests, and the leadership is given up.
 *   drained   Every connection is closed; the last commits may still land. */
#include "daemon/serve.h"

#include <event2/event.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>

#include "daemon/net/server.h"
#include "daemon/rpc/session.h"
#include "daemon/rpc/starvation_guard.h"
#include "daemon/service/lifecycle.h"
#include "daemon/service/reload.h"
#include "proto/server/log.h"
#include "proto/util/clock.h"
#include "proto/util/text.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

/* How long searches may go on after SIGTERM. */
#define LAST_SEARCH_MS 20000

/* How long to wait at the end for commits that no client waits for. */
#define LAST_COMMIT_MS 5000

/* How often the store's health is passed on.  This is also how long clients
 * wait for a daemon that is starting, before they are told to go elsewhere. */
#define STATUS_PERIOD_MS 1000

/* Each report of a start that is under way asks systemd for this much more. */
#define EXTEND_START_US "90000000"

static const int signal_numbers[] = {SIGTERM, SIGINT, SIGHUP};

struct daemon {
    struct event_base *base;
    struct server *server;
    struct service *service;
    struct starvation_guard *guard;
    struct sessions *sessions;
    struct event *signals[ARRAY_SIZE(signal_numbers)];
    struct event *watchdog, *hurry, *status_timer;
    char *told_status; /* The last STATUS= that systemd was sent. */
    bool serving, stopping, drained;
    int status;
};

/* Returns the line that 'systemctl status' shows, which the caller frees. */
static char *
describe_status(const struct daemon *daemon)
{
    const char *fault = store_fault(daemon->service->store);
    struct buffer text = {0};

    if (!fault) {
        buffer_printf(&text, "Serving on %s", server_address(daemon->server));
    } else {
        buffer_puts(&text, daemon->serving ? "Failing: " : "Waiting: ");
        utf8_add_printable(&text, fault);
    }
    return text.data;
}

static void
report_status(evutil_socket_t fd UNUSED, short what UNUSED, void *daemon_)
{
    struct daemon *daemon = daemon_;
    char *status = describe_status(daemon);

    if (!daemon->serving) {
        server_start(daemon->server, daemon->service, false);
        sd_notifyf(0, "STATUS=%s\nEXTEND_TIMEOUT_USEC=" EXTEND_START_US,
                   status);
    } else if (!text_equal(status, daemon->told_status)) {
        sd_notifyf(0, "STATUS=%s", status);
    }
    free(daemon->told_status);
    daemon->told_status = status;

    if (store_is_stalled(daemon->service->store)) {
        sessions_answer_status(daemon->sessions);
    }
}

static void
on_ready(void *daemon_)
{
    struct daemon *daemon = daemon_;
    const struct journal *journal = &daemon->service->journal;
    const struct graph *graph = journal->ledger->topology.network->graph;

    server_start(daemon->server, daemon->service, true);
    daemon->serving = true;
    log_line(LEVEL_NOTICE,
             "ready on %s: %" PRIu32 " nodes, %" PRIu32 " links, %" PRIu32
             " colours, %zu lightpaths, revision %" PRIu64,
             server_address(daemon->server), graph->n_nodes, graph->n_links,
             graph->n_colours, journal->ledger->n_lightpaths,
             journal->revision);
    free(daemon->told_status);
    daemon->told_status = describe_status(daemon);
    sd_notifyf(0, "READY=1\nSTATUS=%s", daemon->told_status);
}

static void
on_published(void *daemon_)
{
    struct daemon *daemon = daemon_;
    sessions_advance(daemon->sessions);
}

static void
on_trimmed(void *daemon_)
{
    struct daemon *daemon = daemon_;
    sessions_drop_laggards(daemon->sessions);
}

static struct error *
prepare_ports(void *daemon_, const struct config *config,
              struct server_setup **setup)
{
    struct daemon *daemon = daemon_;
    return server_prepare(daemon->server, config, setup);
}

static void
finish_ports(void *daemon_, struct server_setup *setup, bool apply)
{
    struct daemon *daemon = daemon_;

    if (apply) {
        server_switch(daemon->server, setup);
    } else {
        server_setup_destroy(setup);
    }
}

static void
on_committed(void *daemon_, const struct error *error)
{
    struct daemon *daemon = daemon_;
    const struct journal *journal = &daemon->service->journal;

    if (error) {
        sessions_fail(daemon->sessions, error);
    }
    if (daemon->drained && journal->durable == journal->revision) {
        event_base_loopexit(daemon->base, NULL);
    }
}

static void
on_drained(void *daemon_)
{
    struct daemon *daemon = daemon_;
    struct timeval deadline = clock_delay(LAST_COMMIT_MS);

    daemon->drained = true;
    event_base_loopexit(daemon->base, &deadline);
    on_committed(daemon, NULL);
}

static void
on_broken(void *daemon_, const struct error *error)
{
    struct daemon *daemon = daemon_;

    log_line(LEVEL_ERROR, "%s", error->message);

    /* A restart may cure what went wrong in service.  If it does not, the store
     * is then refused at the start. */
    bool may_pass = daemon->serving || error->reason != REASON_STORAGE;
    daemon->status = may_pass ? EXIT_FAILURE : EXIT_REFUSED;
    event_base_loopbreak(daemon->base);
}

static void
on_signal(evutil_socket_t number, short what UNUSED, void *daemon_)
{
    struct daemon *daemon = daemon_;

    if (number == SIGHUP) {
        if (daemon->serving && !daemon->stopping) {
            struct reload_options options = {.by = ""};
            struct buffer result = {0};
            struct json_writer writer = {.out = &result};
            error_destroy(reload(daemon->service, &options, &writer));
            buffer_free(&result);
        }
    } else if (daemon->stopping || !daemon->serving) {
        event_base_loopbreak(daemon->base);
    } else {
        struct timeval grace = clock_delay(LAST_SEARCH_MS);
        evtimer_add(daemon->hurry, &grace);
        daemon->stopping = true;
        log_line(LEVEL_NOTICE, "stopping, once what was accepted is answered");
        sd_notify(0, "STOPPING=1");
        store_resign(daemon->service->store);
        server_stop(daemon->server, on_drained, daemon);
    }
}

static void
hurry(evutil_socket_t fd UNUSED, short what UNUSED, void *daemon_)
{
    struct daemon *daemon = daemon_;
    workers_hurry(daemon->service->workers);
}

static void
feed_watchdog(evutil_socket_t fd UNUSED, short what UNUSED, void *aux UNUSED)
{
    sd_notify(0, "WATCHDOG=1");
}

static void
add_events(struct daemon *daemon)
{
    for (size_t i = 0; i < ARRAY_SIZE(signal_numbers); i++) {
        daemon->signals[i] = xcheck(
            evsignal_new(daemon->base, signal_numbers[i], on_signal, daemon));
        evsignal_add(daemon->signals[i], NULL);
    }

    daemon->hurry = xcheck(evtimer_new(daemon->base, hurry, daemon));

    struct timeval status_period = clock_delay(STATUS_PERIOD_MS);
    daemon->status_timer =
        xcheck(event_new(daemon->base, -1, EV_PERSIST, report_status, daemon));
    evtimer_add(daemon->status_timer, &status_period);

    uint64_t period_us;
    daemon->watchdog =
        xcheck(event_new(daemon->base, -1, EV_PERSIST, feed_watchdog, NULL));
    if (sd_watchdog_enabled(0, &period_us) > 0) {
        struct timeval period = clock_delay((int64_t) (period_us / 4000) + 1);
        evtimer_add(daemon->watchdog, &period);
    }
}

int
serve(struct event_base *base, const struct config_source *options,
      struct config *config, struct network *network)
{
    struct daemon daemon = {.base = base};
    const struct service_hooks hooks = {
        .ready = on_ready,
        .published = on_published,
        .trimmed = on_trimmed,
        .committed = on_committed,
        .broken = on_broken,
        .prepare_ports = prepare_ports,
        .finish_ports = finish_ports,
        .aux = &daemon,
    };

    add_events(&daemon);
    struct error *error = server_create(config, base, &daemon.server);
    if (error) {
        config_destroy(config);
    } else {
        error = service_create(base, options, config, network,
                               server_address(daemon.server), &hooks,
                               &daemon.service);
    }

    if (error) {
        on_broken(&daemon, error);
        error_destroy(error);
    } else {
        daemon.guard = starvation_guard_create(base);
        daemon.sessions = sessions_create(daemon.guard);
        daemon.service->sessions = daemon.sessions;
        log_start();
        event_base_dispatch(base);
    }

    server_destroy(daemon.server);
    sessions_destroy(daemon.sessions);
    starvation_guard_destroy(daemon.guard);
    service_destroy(daemon.service);
    event_free(daemon.watchdog);
    event_free(daemon.hurry);
    event_free(daemon.status_timer);
    free(daemon.told_status);
    for (size_t i = 0; i < ARRAY_SIZE(signal_numbers); i++) {
        event_free(daemon.signals[i]);
    }
    if (daemon.serving) {
        log_line(LEVEL_NOTICE, "stopped");
    }
    log_stop();
    return daemon.status;
}
