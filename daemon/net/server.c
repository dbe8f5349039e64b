/* The server owns the listeners and the admission state, which lists every
 * connection.  A port that systemd passed in stays where it is, whatever the
 * configuration says. */
#include "daemon/net/server.h"

#include <event2/http.h>
#include <stdlib.h>

#include "daemon/net/admission.h"
#include "daemon/net/http/routes.h"
#include "daemon/net/line_connection.h"
#include "proto/server/listener.h"
#include "proto/server/log.h"
#include "proto/util/clock.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define STOP_MS 30000

struct server {
    struct admission admission;
    struct evhttp *http;
    struct listener *listeners[N_PORTS]; /* NULL if closed. */
    bool inherited[N_PORTS];
    char address[SOCKET_ADDRESS_SIZE];

    struct event *stopped; /* Set by server_stop(). */
    void (*done)(void *aux);
    void *aux;
};

struct server_setup {
    const struct config *config;
    struct tls tls;
    bool moves[N_PORTS];
    struct listener *listeners[N_PORTS];
};

struct error *
server_check(const struct config *config)
{
    struct tls tls;
    struct error *error = tls_load(config, &tls);
    tls_free(&tls);
    return error;
}

/* Returns "" for a port that is off. */
static const char *
configured_address(const struct config *config, enum port port)
{
    if (!config) {
        return "";
    }

    const char *address = port == PORT_RPC ? config->listen : config->https;
    return address ? address : "";
}

static struct error *
bind_port(const struct server *server, const char *address, const char *before,
          struct listener **listener)
{
    struct error *error =
        listener_bind(address, server->admission.base, listener);

    if (error && text_equal(strrchr(address, ':'), strrchr(before, ':'))) {
        return error_wrap(error,
                          "a restart may be needed to move from %s, whose "
                          "port the daemon holds",
                          before);
    }
    return error;
}

struct error *
server_prepare(struct server *server, const struct config *config,
               struct server_setup **result)
{
    struct server_setup *setup = xcalloc(1, sizeof *setup);
    setup->config = config;

    struct error *error = tls_load(config, &setup->tls);
    for (enum port p = 0; p < N_PORTS && !error && !server->stopped; p++) {
        const char *address = configured_address(config, p);
        const char *before = configured_address(server->admission.config, p);
        setup->moves[p] = !server->inherited[p] && strcmp(address, before) != 0;
        if (setup->moves[p] && *address) {
            error = bind_port(server, address, before, &setup->listeners[p]);
        }
    }

    if (error) {
        server_setup_destroy(setup);
        setup = NULL;
    }
    *result = setup;
    return error;
}

void
server_setup_destroy(struct server_setup *setup)
{
    if (setup) {
        for (enum port p = 0; p < N_PORTS; p++) {
            listener_destroy(setup->listeners[p]);
        }
        tls_free(&setup->tls);
        free(setup);
    }
}

static void
accepted(struct evconnlistener *acceptor UNUSED, evutil_socket_t fd,
         struct sockaddr *address UNUSED, int length UNUSED, void *admission)
{
    line_connection_open(admission, fd);
    listeners_pace();
}

static void
open_port(struct server *server, enum port port)
{
    struct listener *listener = server->listeners[port];
    if (!listener) {
        return;
    }

    if (port == PORT_RPC) {
        listener_serve(listener, accepted, &server->admission);
    } else {
        listener_serve_http(listener, server->http);
    }
    log_line(LEVEL_INFO, "listening for %s on %s%s", port_names[port],
             listener_address(listener),
             server->inherited[port] ? ", from systemd" : "");
}

static void
close_port(struct server *server, enum port port)
{
    listener_destroy(server->listeners[port]);
    server->listeners[port] = NULL;
}

void
server_switch(struct server *server, struct server_setup *setup)
{
    admission_configure(&server->admission, setup->config, &setup->tls);
    for (enum port p = 0; p < N_PORTS && !server->stopped; p++) {
        if (setup->moves[p]) {
            close_port(server, p);
            server->listeners[p] = setup->listeners[p];
            setup->listeners[p] = NULL;
            if (server->admission.service) {
                open_port(server, p);
            }
        }
    }
    if (server->listeners[PORT_RPC]) {
        memcpy(server->address, listener_address(server->listeners[PORT_RPC]),
               sizeof server->address);
    }
    server_setup_destroy(setup);
}

struct error *
server_create(const struct config *config, struct event_base *base,
              struct server **result)
{
    struct server *server = xcalloc(1, sizeof *server);
    admission_init(&server->admission, base);
    server->http = routes_create_server(&server->admission);

    struct error *error =
        listener_inherit(base, port_names, N_PORTS, server->listeners);
    for (enum port p = 0; p < N_PORTS; p++) {
        server->inherited[p] = server->listeners[p];
    }

    struct server_setup *setup = NULL;
    error = error ? error : server_prepare(server, config, &setup);
    if (error) {
        server_destroy(server);
        *result = NULL;
        return error;
    }

    server_switch(server, setup);
    *result = server;
    return NULL;
}

void
server_start(struct server *server, struct service *service, bool ready)
{
    bool accepting = server->admission.service != NULL;

    server->admission.service = service;
    server->admission.ready = ready;
    for (enum port p = 0; p < N_PORTS && !accepting; p++) {
        open_port(server, p);
    }
}

static void
finish_stopping(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct server *server = aux;
    admission_drop_all(&server->admission);
    event_del(server->stopped);
    server->done(server->aux);
}

void
server_stop(struct server *server, void (*done)(void *aux), void *aux)
{
    if (server->stopped) {
        return;
    }

    struct timeval delay = clock_delay(STOP_MS);
    server->done = done;
    server->aux = aux;
    server->stopped =
        xcheck(evtimer_new(server->admission.base, finish_stopping, server));
    evtimer_add(server->stopped, &delay);
    for (enum port p = 0; p < N_PORTS; p++) {
        close_port(server, p);
    }
    admission_dismiss_all(&server->admission, server->stopped);
}

void
server_destroy(struct server *server)
{
    if (server) {
        for (enum port p = 0; p < N_PORTS; p++) {
            close_port(server, p);
        }
        admission_free(&server->admission);
        evhttp_free(server->http);
        if (server->stopped) {
            event_free(server->stopped);
        }
        free(server);
    }
}

const char *
server_address(const struct server *server)
{
    return server->address;
}
