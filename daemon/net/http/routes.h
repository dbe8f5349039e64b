/* The HTTPS port: POST /rpc, GET /healthz and GET /metrics. */
#ifndef DAEMON_NET_HTTP_ROUTES_H
#define DAEMON_NET_HTTP_ROUTES_H

struct evhttp;
struct admission;

/* Returns a server that has no socket yet.  The door owns its connections, and
 * must drop them before evhttp_free(). */
struct evhttp *https_create(struct admission *);

#endif
