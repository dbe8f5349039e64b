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

/* One member is in use at a time. */
const char *endpoints_url(const struct endpoints *);
void endpoints_advance(struct endpoints *);

/* Makes a connection to the member in use, which is of no use once it has
 * closed.  Blocks to look up the name. */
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
