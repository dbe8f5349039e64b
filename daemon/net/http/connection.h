/* A connection to the HTTPS port.
 *
 * evhttp parses requests and writes replies.  It knows nothing of certificates,
 * bounds neither connections nor buffered input, times only silence, and stops
 * watching the socket while a request is with us.  An http_connection
 * accompanies each of evhttp's connections and supplies what it lacks. */
#ifndef DAEMON_NET_HTTP_CONNECTION_H
#define DAEMON_NET_HTTP_CONNECTION_H

#include <event2/http.h>

#include "daemon/net/admission.h"
#include "daemon/net/line_framer.h"

#include "proto/rpc/limits.h"

/* Bodies up to here are read, so that 'too_large' can be said in JSON. */
#define HTTP_BODY_MAX_BYTES ((size_t) 4 * MESSAGE_MAX_BYTES)

struct http_connection;

/* For evhttp_set_bevcb(), with the admission state.  Never returns NULL, which
 * would make evhttp speak plaintext. */
struct bufferevent *http_connection_accept(struct event_base *,
                                           void *admission);

/* Returns NULL if 'request' did not follow a finished TLS handshake. */
struct http_connection *http_connection_of(struct evhttp_request *request);

const struct admission *
http_connection_admission(const struct http_connection *);

/* Returns the error with which every request on the connection must be
 * answered, or NULL if its client is admitted. */
const struct error *http_connection_refusal(const struct http_connection *);

/* Answers 'request' with 'body', which is freed. */
void http_connection_reply(struct http_connection *,
                           struct evhttp_request *request, int status,
                           const char *content_type, struct buffer *body);

/* Has the session answer 'message', which lies in the body of 'request'.  The
 * connection must have no refusal. */
void http_connection_run(struct http_connection *,
                         struct evhttp_request *request, struct frame message);

#endif
