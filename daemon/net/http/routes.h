/* The HTTPS port: POST /rpc, GET /healthz and GET /metrics. */
#ifndef DAEMON_NET_HTTP_ROUTES_H
#define DAEMON_NET_HTTP_ROUTES_H

struct evhttp;
struct admission;

/* Returns a server that has no socket yet.  Its connections are listed in
 * the admission state, and must be dropped before evhttp_free(). */
struct evhttp *routes_create_server(struct admission *);

#endif
