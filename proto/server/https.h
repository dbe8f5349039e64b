/* Puts TLS under evhttp, and announces each connection as soon as it is
 * accepted.  libevent 2.1 does that only with the first request, which is too
 * late for a deadline on the handshake, or for a count. */
#ifndef PROTO_SERVER_HTTPS_H
#define PROTO_SERVER_HTTPS_H

#include <event2/http.h>
#include <openssl/types.h>

#include "solver/compiler.h"

/* The body of a callback for evhttp_set_bevcb().  Unless evhttp gives up on the
 * connection, 'opened' is called for it before its socket is first polled. */
struct bufferevent *https_accept(struct event_base *, SSL_CTX *,
                                 void (*opened)(void *aux,
                                                struct evhttp_connection *),
                                 void *aux) RETURNS_NONNULL;

#endif
