#include "daemon/net/http/routes.h"

#include <event2/buffer.h>

#include "daemon/net/http/connection.h"
#include "daemon/net/http/metrics.h"
#include "daemon/service/stats.h"
#include "proto/json/writer.h"
#include "proto/rpc/limits.h"
#include "proto/util/xalloc.h"

#define HEADERS_MAX_BYTES 8192
#define HTTP_FORBIDDEN 403

static void
refuse(struct http_connection *c, struct evhttp_request *request, int status,
       const struct error *error)
{
    struct buffer body = {0};
    frame_refusal(error, &body);
    http_connection_reply(c, request, status, "application/json", &body);
}

static void
refuse_because(struct http_connection *c, struct evhttp_request *request,
               int status, enum reason reason, const char *message)
{
    struct error *error = error_new(reason, "%s", message);
    refuse(c, request, status, error);
    error_destroy(error);
}

/* As on the other port, a final line end is not part of the message. */
static struct frame
message_of(struct evhttp_request *request)
{
    struct evbuffer *body = evhttp_request_get_input_buffer(request);
    size_t n = evbuffer_get_length(body);
    const char *data = n ? xcheck(evbuffer_pullup(body, -1)) : "";
    if (n && data[n - 1] == '\n') {
        n--;
    }
    if (n && data[n - 1] == '\r') {
        n--;
    }
    return (struct frame){data, n};
}

static void
serve_rpc(struct http_connection *c, struct evhttp_request *request)
{
    /* A browser shows its certificate on behalf of whatever page is open. */
    if (evhttp_find_header(evhttp_request_get_input_headers(request),
                           "Origin")) {
        refuse_because(c, request, HTTP_FORBIDDEN, REASON_FORBIDDEN,
                       "requests from web pages are refused");
        return;
    }

    struct error *error = admission_check_ready(http_connection_admission(c));
    if (error) {
        refuse(c, request, HTTP_SERVUNAVAIL, error);
        error_destroy(error);
        return;
    }

    struct frame frame = message_of(request);
    if (frame.length > MESSAGE_MAX_BYTES) {
        error = frame_check(&frame);
        refuse(c, request, HTTP_ENTITYTOOLARGE, error);
        error_destroy(error);
        return;
    }
    http_connection_run(c, request, frame);
}

static void
serve_health(struct http_connection *c, struct evhttp_request *request)
{
    const char *query =
        evhttp_uri_get_query(evhttp_request_get_evhttp_uri(request));
    bool must_lead = query && !strcmp(query, "role=leader");
    if (query && *query && !must_lead) {
        refuse_because(c, request, HTTP_BADREQUEST, REASON_INVALID_REQUEST,
                       "the only query that /healthz takes is role=leader");
        return;
    }

    struct overview overview;
    service_overview(http_connection_admission(c)->service, &overview);

    struct buffer body = {0};
    struct json_writer w = {.out = &body};
    json_write_object(&w, NULL);
    json_write_string(&w, "status", overview.fault ? "failing" : "ok");
    json_write_string(&w, "role", overview.leads ? "leader" : "standby");
    json_write_string(&w, "leader", overview.leader);
    json_write_string(&w, "store", overview.store);
    json_write_string(&w, "fault", overview.fault);
    json_write_integer(&w, "revision", (int64_t) overview.revision);
    json_write_end(&w);
    buffer_puts(&body, "\n");

    bool fit = !overview.fault && (overview.leads || !must_lead);
    http_connection_reply(c, request, fit ? HTTP_OK : HTTP_SERVUNAVAIL,
                          "application/json", &body);
}

static void
serve_metrics(struct http_connection *c, struct evhttp_request *request)
{
    struct buffer body = {0};
    metrics_format(http_connection_admission(c), &body);
    http_connection_reply(c, request, HTTP_OK,
                          "text/plain; version=0.0.4; charset=utf-8", &body);
}

static const struct route {
    const char *path;
    unsigned commands;
    const char *allow;
    void (*serve)(struct http_connection *, struct evhttp_request *);
} routes[] = {
    {"/rpc", EVHTTP_REQ_POST, "POST", serve_rpc},
    {"/healthz", EVHTTP_REQ_GET | EVHTTP_REQ_HEAD, "GET, HEAD", serve_health},
    {"/metrics", EVHTTP_REQ_GET | EVHTTP_REQ_HEAD, "GET, HEAD", serve_metrics},
};

static const struct route *
find_route(struct evhttp_request *request)
{
    const char *path =
        evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    for (size_t i = 0; path && i < ARRAY_SIZE(routes); i++) {
        if (!strcmp(path, routes[i].path)) {
            return &routes[i];
        }
    }
    return NULL;
}

static void
serve(struct evhttp_request *request, void *aux UNUSED)
{
    struct http_connection *c = http_connection_of(request);
    const struct error *refusal = c ? http_connection_refusal(c) : NULL;
    const struct route *route = find_route(request);
    if (!c) {
        evhttp_send_error(request, HTTP_FORBIDDEN, NULL);
    } else if (refusal) {
        refuse(c, request,
               refusal->reason == REASON_BUSY ? HTTP_SERVUNAVAIL
                                              : HTTP_FORBIDDEN,
               refusal);
    } else if (!route) {
        refuse_because(c, request, HTTP_NOTFOUND, REASON_NOT_FOUND,
                       "there is only POST /rpc, GET /healthz and "
                       "GET /metrics");
    } else if (!(route->commands & evhttp_request_get_command(request))) {
        evhttp_add_header(evhttp_request_get_output_headers(request), "Allow",
                          route->allow);
        refuse_because(c, request, HTTP_BADMETHOD, REASON_INVALID_REQUEST,
                       "use POST for /rpc, and GET for /healthz and /metrics");
    } else {
        route->serve(c, request);
    }
}

struct evhttp *
routes_create_server(struct admission *admission)
{
    struct evhttp *http = xcheck(evhttp_new(admission->base));
    evhttp_set_bevcb(http, http_connection_accept, admission);
    evhttp_set_gencb(http, serve, NULL);
    evhttp_set_max_headers_size(http, HEADERS_MAX_BYTES);
    evhttp_set_max_body_size(http, HTTP_BODY_MAX_BYTES);

    /* Discards a longer body before it says 413, so that the peer hears. */
    evhttp_set_flags(http, EVHTTP_SERVER_LINGERING_CLOSE);
    return http;
}
