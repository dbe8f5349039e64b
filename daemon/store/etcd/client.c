#include "daemon/store/etcd/client.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <event2/http.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "daemon/store/etcd/endpoint.h"
#include "proto/json/writer.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

enum {
    MIN_TIMEOUT_MS = 1000,
    MAX_TIMEOUT_MS = 20000,
    REWATCH_MS = 500,
    RESOLVE_POLL_MS = 5,
};

struct connection {
    struct evhttp_connection *http;
    bool closed;
};

struct etcd_client {
    struct channel *channel;
    struct endpoints *endpoints;
    int64_t timeout_ms, deadline_ms;
    uint64_t cluster_id; /* Or 0. */
    bool met_other_cluster;

    struct event_base *base;
    struct event *timer, *wake;
    bool expired, woken;

    struct connection calls;
    bool answered;
    int status; /* Of the answer; 0 if the connection failed. */
    struct evbuffer *answer;

    struct connection watch;
    bool watch_fired;
    int64_t rewatch_ms; /* The earliest time to replace a watch that ended. */
};

static void
on_timer(evutil_socket_t fd UNUSED, short what UNUSED, void *c_)
{
    struct etcd_client *c = c_;
    c->expired = true;
}

static void
on_wake(evutil_socket_t fd UNUSED, short what UNUSED, void *c_)
{
    struct etcd_client *c = c_;
    channel_sleep(c->channel, 0);
    c->woken = true;
}

/* Turns the loop until '*done', for at most 'ms'.  A wake-up ends that too: any
 * if 'any_wake_up', else only the one to stop. */
static void
turn_until(struct etcd_client *c, const bool *done, int64_t ms,
           bool any_wake_up)
{
    if (!c->wake) {
        c->wake = xcheck(event_new(c->base, channel_wake_fd(c->channel),
                                   EV_READ | EV_PERSIST, on_wake, c));
        event_add(c->wake, NULL);
    }

    struct timeval delay = clock_delay(ms);
    c->expired = c->woken = false;
    evtimer_add(c->timer, &delay);
    while (!*done && !c->expired
           && !(c->woken && (any_wake_up || channel_is_stopping(c->channel)))) {
        event_base_loop(c->base, EVLOOP_ONCE);
    }
    evtimer_del(c->timer);
}

static void
on_close(struct evhttp_connection *connection UNUSED, void *conn_)
{
    struct connection *conn = conn_;
    conn->closed = true;
}

/* Drops a request that is under way without calling back. */
static void
connection_close(struct connection *conn)
{
    if (conn->http) {
        evhttp_connection_free(conn->http);
    }
    *conn = (struct connection){0};
}

static struct error *
connection_open(struct etcd_client *c, struct connection *conn)
{
    connection_close(conn);

    struct error *error = endpoints_connect(c->endpoints, c->base, &conn->http);
    if (!error) {
        evhttp_connection_set_closecb(conn->http, on_close, conn);
    }
    return error;
}

static bool
connection_is_open(const struct connection *conn)
{
    return conn->http && !conn->closed;
}

static void
on_answer(struct evhttp_request *request, void *c_)
{
    struct etcd_client *c = c_;

    c->answered = true;
    c->status = request ? evhttp_request_get_response_code(request) : 0;
    if (c->status) {
        evbuffer_add_buffer(c->answer,
                            evhttp_request_get_input_buffer(request));
    }
}

static struct error *
parse_answer(struct etcd_client *c, json_t **reply)
{
    size_t length = evbuffer_get_length(c->answer);
    const char *text = length ? (char *) evbuffer_pullup(c->answer, -1) : "";
    json_t *json = json_loadb(text, length, JSON_DISABLE_EOF_CHECK, NULL);

    /* A streaming call wraps its reply, or its error, in one more object. */
    json_t *result = json_object_get(json, "result");
    const json_t *fault = json_object_get(json, "error");
    const char *message = json_string_value(
        json_object_get(json_is_object(fault) ? fault : json, "message"));
    struct error *error = NULL;

    result = result ? result : json;
    bool valid = c->status == HTTP_OK && json_object_get(result, "header");
    if (valid && c->cluster_id
        && etcd_client_cluster_of(result) != c->cluster_id) {
        c->met_other_cluster = true;
        error = error_new(REASON_STORAGE, ETCD_OTHER_CLUSTER);
    } else if (valid) {
        *reply = json_incref(result);
    } else if (message) {
        error = error_new(REASON_STORAGE, "%.200s%s", message,
                          strstr(message, "no leader") ? " (no quorum)" : "");
    } else {
        int shown = 0;
        while (shown < 200 && (size_t) shown < length && text[shown] != '\n') {
            shown++;
        }
        error = error_new(REASON_STORAGE,
                          "not a reply of etcd's JSON gateway: HTTP %d %.*s",
                          c->status, shown, text);
    }
    json_decref(json);
    return error;
}

/* Gives the first look-up of a name the time of one request.  A leader, which
 * has a deadline, does better to move on to a member that it knows. */
static void
await_address(struct etcd_client *c)
{
    int64_t end_ms = clock_monotonic_ms() + c->timeout_ms;
    bool never = false;

    while (!c->deadline_ms && endpoints_is_resolving(c->endpoints)
           && clock_monotonic_ms() < end_ms
           && !channel_is_stopping(c->channel)) {
        turn_until(c, &never, RESOLVE_POLL_MS, false);
    }
}

static struct error *
exchange(struct etcd_client *c, const char *path, const struct buffer *body,
         json_t **reply)
{
    struct error *error = NULL;
    if (!connection_is_open(&c->calls)) {
        await_address(c);
        error = connection_open(c, &c->calls);
    }
    if (error) {
        return error;
    }

    c->answered = false;
    error =
        endpoints_post(c->endpoints, c->calls.http,
                       xcheck(evhttp_request_new(on_answer, c)), path, body);
    if (error) {
        return error;
    }

    int64_t ms = c->deadline_ms - clock_monotonic_ms();
    turn_until(c, &c->answered,
               c->deadline_ms && ms < c->timeout_ms ? ms : c->timeout_ms,
               false);
    if (!c->answered) {
        return error_new(REASON_STORAGE,
                         "no answer in time (unreachable, or no quorum)");
    }
    return c->status ? parse_answer(c, reply)
                     : endpoints_explain(c->calls.http);
}

struct error *
etcd_client_call(struct etcd_client *c, const char *path,
                 const struct buffer *body, json_t **reply)
{
    *reply = NULL;

    struct error *error = exchange(c, path, body, reply);
    evbuffer_drain(c->answer, evbuffer_get_length(c->answer));
    if (error) {
        error->reason = REASON_STORAGE;
        error = error_wrap(error, "etcd at %s",
                           etcd_client_url(c, endpoints_current(c->endpoints)));
        connection_close(&c->calls);
        etcd_client_unwatch(c);
        if (!channel_is_stopping(c->channel) || c->expired || c->answered) {
            endpoints_note_failure(c->endpoints);
        }
    }
    return error;
}

struct error *
etcd_client_call_with(struct etcd_client *c, const char *path,
                      const char *member, int64_t value, json_t **replyp)
{
    struct buffer body = {0};
    struct json_writer w = {.out = &body};
    json_t *reply;

    json_write_object(&w, NULL);
    etcd_client_write_integer(&w, member, value);
    json_write_end(&w);

    struct error *error = etcd_client_call(c, path, &body, &reply);
    buffer_free(&body);
    if (replyp) {
        *replyp = reply;
    } else {
        json_decref(reply);
    }
    return error;
}

void
etcd_client_set_deadline(struct etcd_client *c, int64_t deadline_ms)
{
    c->deadline_ms = deadline_ms;
}

static void
on_watch_chunk(struct evhttp_request *request, void *c_)
{
    struct etcd_client *c = c_;
    c->watch_fired |= evhttp_request_get_response_code(request) == HTTP_OK;
}

static void
on_watch_end(struct evhttp_request *request UNUSED, void *c_)
{
    struct etcd_client *c = c_;
    c->watch.closed = true;
    c->watch_fired = true;
}

bool
etcd_client_needs_watch(const struct etcd_client *c)
{
    return !connection_is_open(&c->watch)
           && clock_monotonic_ms() >= c->rewatch_ms;
}

void
etcd_client_watch(struct etcd_client *c, const struct buffer *body)
{
    c->rewatch_ms = clock_monotonic_ms() + REWATCH_MS;

    struct error *error = connection_open(c, &c->watch);
    if (!error) {
        struct evhttp_request *request =
            xcheck(evhttp_request_new(on_watch_end, c));
        evhttp_request_set_chunked_cb(request, on_watch_chunk);
        error = endpoints_post(c->endpoints, c->watch.http, request,
                               "/v3/watch", body);
    }
    if (error) {
        /* The next call meets the same trouble, and reports it. */
        connection_close(&c->watch);
        error_destroy(error);
    }
}

void
etcd_client_unwatch(struct etcd_client *c)
{
    connection_close(&c->watch);
    c->watch_fired = false;
    c->rewatch_ms = 0;
}

bool
etcd_client_sleep(struct etcd_client *c, int64_t ms)
{
    if (!channel_is_stopping(c->channel)) {
        turn_until(c, &c->watch_fired, ms, true);
    }

    bool fired = c->watch_fired;
    c->watch_fired = false;
    return fired;
}

size_t
etcd_client_members(const struct etcd_client *c)
{
    return endpoints_count(c->endpoints);
}

const char *
etcd_client_url(const struct etcd_client *c, size_t member)
{
    return endpoints_url(c->endpoints, member);
}

void
etcd_client_use_member(struct etcd_client *c, size_t member)
{
    if (member != endpoints_current(c->endpoints)) {
        connection_close(&c->calls);
        etcd_client_unwatch(c);
        endpoints_use(c->endpoints, member);
    }
}

void
etcd_client_next_member(struct etcd_client *c)
{
    etcd_client_use_member(c, (endpoints_current(c->endpoints) + 1)
                                  % etcd_client_members(c));
}

void
etcd_client_pin(struct etcd_client *c, uint64_t cluster_id)
{
    c->cluster_id = cluster_id;
    c->met_other_cluster = false;
}

uint64_t
etcd_client_pinned(const struct etcd_client *c)
{
    return c->cluster_id;
}

bool
etcd_client_met_other_cluster(const struct etcd_client *c)
{
    return c->met_other_cluster;
}

uint64_t
etcd_client_cluster_of(const json_t *reply)
{
    const json_t *header = json_object_get(reply, "header");
    const char *text = json_string_value(json_object_get(header, "cluster_id"));
    return text ? strtoull(text, NULL, 10) : 0;
}

void
etcd_client_write_integer(struct json_writer *w, const char *member,
                          int64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%lld", (long long) value);
    json_write_string(w, member, text);
}

int64_t
etcd_client_integer(const json_t *object, const char *member)
{
    const char *text = json_string_value(json_object_get(object, member));
    return text ? strtoll(text, NULL, 10) : 0;
}

struct error *
etcd_client_create(struct channel *channel, const struct config *config,
                   struct etcd_client **clientp)
{
    struct endpoints *endpoints;
    struct error *error = endpoints_create(config, &endpoints);
    if (error) {
        return error;
    }

    struct etcd_client *c = xcalloc(1, sizeof *c);
    int64_t ms = config->etcd_lease_s * 1000 * 2 / 3;
    c->channel = channel;
    c->endpoints = endpoints;
    endpoints_resolve(endpoints);
    c->timeout_ms = MIN(MAX(ms, MIN_TIMEOUT_MS), MAX_TIMEOUT_MS);
    c->base = xcheck(event_base_new());
    c->timer = xcheck(evtimer_new(c->base, on_timer, c));
    c->answer = xcheck(evbuffer_new());
    *clientp = c;
    return NULL;
}

void
etcd_client_destroy(struct etcd_client *c)
{
    if (c) {
        connection_close(&c->calls);
        connection_close(&c->watch);
        if (c->wake) {
            event_free(c->wake);
        }
        event_free(c->timer);

        /* Deferred callbacks hold the last references to the connections. */
        event_base_loop(c->base, EVLOOP_NONBLOCK);
        event_base_free(c->base);
        evbuffer_free(c->answer);
        endpoints_destroy(c->endpoints);
        free(c);
    }
}
