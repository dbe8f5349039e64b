/* The listening sockets of one port, bound here or passed in by systemd. */
#ifndef PROTO_SERVER_LISTENER_H
#define PROTO_SERVER_LISTENER_H

#include <event2/listener.h>

#include "proto/util/error.h"

struct evhttp;
struct listener;

/* Listens on every address that HOST:PORT stands for. */
struct error *listener_bind(const char *address, struct event_base *,
                            struct listener **) MUST_CHECK;

/* Takes the sockets that systemd passed in, for 'n' ports with these 'names'.
 * Sockets with any other name fill, in order, the ports that have none.  Ports
 * left over keep their NULL. */
struct error *listener_inherit(struct event_base *, const char *const *names,
                               size_t n, struct listener **listeners)
    MUST_CHECK;

void listener_destroy(struct listener *);

/* The HOST:PORT of the first socket. */
const char *listener_address(const struct listener *);

/* Each starts accepting.  'http' must outlive the listener. */
void listener_serve(struct listener *, evconnlistener_cb, void *aux);
void listener_serve_http(struct listener *, struct evhttp *http);

/* Call for each connection accepted.  After every few, accepting waits for the
 * loop to turn: libevent would take the whole backlog, and all those handshakes
 * would come between two turns of an admitted client. */
void listeners_pace(void);

#endif
