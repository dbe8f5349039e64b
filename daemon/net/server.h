/* The server: the daemon's two TLS ports, JSON-RPC lines and HTTPS.  It accepts
 * connections, admits clients, and gives each a session on the service.
 *
 * Its life: server_create() binds, server_start() serves, server_stop() drains,
 * and server_destroy() frees. */
#ifndef DAEMON_NET_SERVER_H
#define DAEMON_NET_SERVER_H

#include "proto/config/config.h"

struct event_base;
struct server;
struct service;

/* Checks the certificates and key that 'config' names. */
struct error *server_check(const struct config *) MUST_CHECK;

/* Loads the certificates and binds the ports, or takes them from systemd, but
 * accepts nobody before server_start().  'config' is borrowed until
 * server_switch() replaces it. */
struct error *server_create(const struct config *config, struct event_base *,
                            struct server **) MUST_CHECK;

/* Starts accepting, if it has not yet.  Until it is called with 'ready', only
 * health and metrics are served, and every request gets the store's refusal. */
void server_start(struct server *, struct service *, bool ready);

/* Stops accepting and reading, answers what was accepted, closes each
 * connection and then calls 'done'; a deadline bounds the wait. */
void server_stop(struct server *, void (*done)(void *aux), void *aux);

/* Closes whatever is still open, so the service must outlive it. */
void server_destroy(struct server *);

/* The bound HOST:PORT of the line protocol. */
const char *server_address(const struct server *);

/* A reload in two steps.  server_prepare() does all that can fail: it loads
 * the certificates and binds any port that moved.  server_switch() takes the
 * result, and closes, once they are answered, the connections of clients that
 * 'config' no longer admits.  It may be called from inside a request. */
struct server_setup;
struct error *server_prepare(struct server *, const struct config *config,
                             struct server_setup **) MUST_CHECK;
void server_switch(struct server *, struct server_setup *);
void server_setup_destroy(struct server_setup *);

#endif
