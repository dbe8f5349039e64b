/* The members of an etcd cluster, and HTTP connections to them, plain or TLS.
 */
#ifndef DAEMON_STORE_ETCD_ENDPOINT_H
#define DAEMON_STORE_ETCD_ENDPOINT_H

#include "proto/config/config.h"

struct event_base;
struct evhttp_connection;
struct evhttp_request;
struct endpoints;

/* Checks the URLs and TLS files of 'config', which is only borrowed. */
struct error *endpoints_create(const struct config *, struct endpoints **)
    MUST_CHECK;
void endpoints_destroy(struct endpoints *);

size_t endpoints_count(const struct endpoints *);

const char *endpoints_url(const struct endpoints *, size_t index);

/* Starts to look up every member's name.  Call it before connecting. */
void endpoints_resolve(struct endpoints *);

/* One member is in use at a time. */
size_t endpoints_current(const struct endpoints *);
void endpoints_use(struct endpoints *, size_t index);

/* Moves to the next member.  The one that failed will be tried next at another
 * of its addresses, if its name has several. */
void endpoints_note_failure(struct endpoints *);

/* True while the first look-up of the member in use is under way. */
bool endpoints_is_resolving(const struct endpoints *);

/* Makes a connection to the member in use, which is of no use once it has
 * closed.  Never blocks. */
struct error *endpoints_connect(struct endpoints *, struct event_base *,
                                struct evhttp_connection **) MUST_CHECK;

/* Sends 'body' as 'request', which it takes. */
struct error *endpoints_post(const struct endpoints *,
                             struct evhttp_connection *,
                             struct evhttp_request *request, const char *path,
                             const struct buffer *body) MUST_CHECK;

/* Says why a request on the connection got no reply. */
struct error *endpoints_explain(struct evhttp_connection *) MUST_CHECK;

#endif
