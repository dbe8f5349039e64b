/* The gateway's HTTPS port: libevent's evhttp, with the limits that it lacks.
 *
 * A connection is "pending" until a password on it has been accepted.  Pending
 * connections have places of their own, where the oldest makes way for the
 * newest, and a deadline, so that they cannot keep users out.  The numbers
 * are those under [limits] in the configuration. */
#ifndef TOOLS_TAPI_HTTP_H
#define TOOLS_TAPI_HTTP_H

#include <event2/http.h>

#include "tools/tapi/reply.h"
#include "tools/tapi/settings.h"

#define HTTP_MAX_BODY_BYTES 65536
#define HTTP_MAX_HEADER_BYTES 16384

struct http_server;

/* A request, from when it has been read until http_reply().  It stays valid if
 * its connection closes meanwhile, but then has no headers and no body. */
struct http_request;

/* Listens on HOST:PORT.  'handle' must see to it that each request gets its
 * http_reply().  Sets the server to NULL on failure. */
struct error *
http_server_create(struct event_base *, struct settings *, const char *address,
                   void (*handle)(void *aux, struct http_request *), void *aux,
                   struct http_server **) MUST_CHECK;

/* Closes every connection.  Open requests still need their replies. */
void http_server_destroy(struct http_server *);

/* The HOST:PORT that it listens on. */
const char *http_server_address(const struct http_server *);

/* Returns the request as evhttp has it, or NULL if its connection has closed.
 */
struct evhttp_request *http_message(const struct http_request *);

/* The peer's IPv4 address or IPv6 /64, and who last logged in on the
 * connection, or NULL.  The connection must be open. */
const char *http_origin(const struct http_request *);
const char *http_user(const struct http_request *);

/* Records who has logged in on the connection, or with NULL that a login
 * failed.  Fails, with 'busy', if the limits leave no room for it. */
struct error *http_set_user(struct http_request *, const char *user) MUST_CHECK;

/* Sends 'reply' if the connection is open.  Frees the request, and the body. */
void http_reply(struct http_request *, struct reply reply);

#endif
