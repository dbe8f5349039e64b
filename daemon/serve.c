/* The life of a serving daemon, and what it tells systemd of it. */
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
#include "proto/util/xalloc.h"

/* How long searches may go on after SIGTERM. */
#define LAST_SEARCH_MS 20000

/* How long to wait at the end for commits that no client waits for. */
#define LAST_COMMIT_MS 5000

static const int signal_numbers[] = {SIGTERM, SIGINT, SIGHUP};

struct life {
    struct event_base *base;
    struct server *server;
    struct service *service;
    struct starvation_guard *guard;
    struct sessions *sessions;
    struct event *signals[ARRAY_SIZE(signal_numbers)];
    struct event *watchdog, *hurry;
    bool serving, stopping, drained;
    int status;
};

static void
on_ready(void *life_)
{
    struct life *life = life_;
    const struct journal *journal = &life->service->journal;
    const struct graph *graph = journal->ledger->topology.network->graph;

    server_start(life->server, life->service);
    life->serving = true;
    log_line(LEVEL_NOTICE,
             "ready on %s: %" PRIu32 " nodes, %" PRIu32 " links, %" PRIu32
             " colours, %zu lightpaths, revision %" PRIu64,
             server_address(life->server), graph->n_nodes, graph->n_links,
             graph->n_colours, journal->ledger->n_lightpaths,
             journal->revision);
    sd_notifyf(0, "READY=1\nSTATUS=Serving on %s",
               server_address(life->server));
}

static void
on_published(void *life_)
{
    struct life *life = life_;
    sessions_advance(life->sessions);
}

static void
on_trimmed(void *life_)
{
    struct life *life = life_;
    sessions_drop_laggards(life->sessions);
}

static struct error *
prepare_ports(void *life_, const struct config *config,
              struct server_setup **setup)
{
    struct life *life = life_;
    return server_prepare(life->server, config, setup);
}

static void
finish_ports(void *life_, struct server_setup *setup, bool apply)
{
    struct life *life = life_;

    if (apply) {
        server_switch(life->server, setup);
    } else {
        server_setup_destroy(setup);
    }
}

static void
on_committed(void *life_, const struct error *error)
{
    struct life *life = life_;
    const struct journal *journal = &life->service->journal;

    if (error) {
        sessions_fail(life->sessions, error);
    }
    if (life->drained && journal->durable == journal->revision) {
        event_base_loopexit(life->base, NULL);
    }
}

static void
on_drained(void *life_)
{
    struct life *life = life_;
    struct timeval deadline = clock_delay(LAST_COMMIT_MS);

    life->drained = true;
    event_base_loopexit(life->base, &deadline);
    on_committed(life, NULL);
}

static void
on_broken(void *life_, const struct error *error)
{
    struct life *life = life_;

    log_line(LEVEL_ERROR, "%s", error->message);
    life->status = EXIT_FAILURE;
    event_base_loopbreak(life->base);
}

static void
on_signal(evutil_socket_t number, short what UNUSED, void *life_)
{
    struct life *life = life_;

    if (number == SIGHUP) {
        if (life->serving && !life->stopping) {
            struct reload_options options = {.by = ""};
            struct buffer result = {0};
            struct json_writer writer = {.out = &result};
            error_destroy(reload(life->service, &options, &writer));
            buffer_free(&result);
        }
    } else if (life->stopping || !life->serving) {
        event_base_loopbreak(life->base);
    } else {
        struct timeval grace = clock_delay(LAST_SEARCH_MS);
        evtimer_add(life->hurry, &grace);
        life->stopping = true;
        log_line(LEVEL_NOTICE, "stopping, once what was accepted is answered");
        sd_notify(0, "STOPPING=1");
        server_stop(life->server, on_drained, life);
    }
}

static void
hurry(evutil_socket_t fd UNUSED, short what UNUSED, void *life_)
{
    struct life *life = life_;
    workers_hurry(life->service->workers);
}

static void
feed_watchdog(evutil_socket_t fd UNUSED, short what UNUSED, void *aux UNUSED)
{
    sd_notify(0, "WATCHDOG=1");
}

static void
add_events(struct life *life)
{
    for (size_t i = 0; i < ARRAY_SIZE(signal_numbers); i++) {
        life->signals[i] = xcheck(
            evsignal_new(life->base, signal_numbers[i], on_signal, life));
        evsignal_add(life->signals[i], NULL);
    }

    life->hurry = xcheck(evtimer_new(life->base, hurry, life));

    uint64_t period_us;
    life->watchdog =
        xcheck(event_new(life->base, -1, EV_PERSIST, feed_watchdog, NULL));
    if (sd_watchdog_enabled(0, &period_us) > 0) {
        struct timeval period = clock_delay((int64_t) (period_us / 4000) + 1);
        evtimer_add(life->watchdog, &period);
    }
}

int
serve(struct event_base *base, const struct config_source *options,
      struct config *config, struct network *network)
{
    struct life life = {.base = base};
    const struct service_hooks hooks = {
        .ready = on_ready,
        .published = on_published,
        .trimmed = on_trimmed,
        .committed = on_committed,
        .broken = on_broken,
        .prepare_ports = prepare_ports,
        .finish_ports = finish_ports,
        .aux = &life,
    };

    add_events(&life);
    struct error *error = server_create(config, base, &life.server);
    if (error) {
        config_destroy(config);
    } else {
        error =
            service_create(base, options, config, network,
                           server_address(life.server), &hooks, &life.service);
    }

    if (error) {
        on_broken(&life, error);
        error_destroy(error);
    } else {
        life.guard = starvation_guard_create(base);
        life.sessions = sessions_create(life.guard);
        life.service->sessions = life.sessions;
        log_start();
        event_base_dispatch(base);
    }

    server_destroy(life.server);
    sessions_destroy(life.sessions);
    starvation_guard_destroy(life.guard);
    service_destroy(life.service);
    event_free(life.watchdog);
    event_free(life.hurry);
    for (size_t i = 0; i < ARRAY_SIZE(signal_numbers); i++) {
        event_free(life.signals[i]);
    }
    if (life.serving) {
        log_line(LEVEL_NOTICE, "stopped");
    }
    log_stop();
    return life.status;
}
