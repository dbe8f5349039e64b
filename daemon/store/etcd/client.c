#include "daemon/store/etcd/client.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <event2/http.h>
#include <stdlib.h>

#include "daemon/store/backend.h"
#include "daemon/store/etcd/endpoint.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

enum {
    MIN_TIMEOUT_MS = 1000,
    MAX_TIMEOUT_MS = 20000
};

struct channel {
    struct evhttp_connection *connection;
    bool closed;
};

struct gateway {
    struct store *store;
    struct endpoints *endpoints;
    int64_t timeout_ms, deadline_ms;

    struct event_base *base;
    struct event *timer, *wake;
    bool expired, woken;

    struct channel calls;
    bool answered;
    int status; /* Of the answer; 0 if the connection failed. */
    struct evbuffer *answer;

    struct channel watch;
    bool watch_spoke;
};

static void
on_timer(evutil_socket_t fd UNUSED, short what UNUSED, void *g_)
{
    struct gateway *g = g_;
    g->expired = true;
}

static void
on_wake(evutil_socket_t fd UNUSED, short what UNUSED, void *g_)
{
    struct gateway *g = g_;
    store_sleep(g->store, 0);
    g->woken = true;
}

/* Turns the loop until '*done', for at most 'ms'.  A wake-up ends that too: any
 * if 'restless', else only the one to stop. */
static void
turn_until(struct gateway *g, const bool *done, int64_t ms, bool restless)
{
    if (!g->wake) {
        g->wake = xcheck(event_new(g->base, store_wake_fd(g->store),
                                   EV_READ | EV_PERSIST, on_wake, g));
        event_add(g->wake, NULL);
    }

    struct timeval delay = clock_delay(ms);
    g->expired = g->woken = false;
    evtimer_add(g->timer, &delay);
    while (!*done && !g->expired
           && !(g->woken && (restless || store_stopping(g->store)))) {
        event_base_loop(g->base, EVLOOP_ONCE);
    }
    evtimer_del(g->timer);
}

static void
on_close(struct evhttp_connection *connection UNUSED, void *channel_)
{
    struct channel *channel = channel_;
    channel->closed = true;
}

/* Drops a request that is under way without calling back. */
static void
channel_close(struct channel *channel)
{
    if (channel->connection) {
        evhttp_connection_free(channel->connection);
    }
    *channel = (struct channel){0};
}

static struct error *
channel_open(struct gateway *g, struct channel *channel)
{
    channel_close(channel);

    struct error *error =
        endpoints_connect(g->endpoints, g->base, &channel->connection);
    if (!error) {
        evhttp_connection_set_closecb(channel->connection, on_close, channel);
    }
    return error;
}

static bool
channel_is_open(const struct channel *channel)
{
    return channel->connection && !channel->closed;
}

static void
on_answer(struct evhttp_request *request, void *g_)
{
    struct gateway *g = g_;

    g->answered = true;
    g->status = request ? evhttp_request_get_response_code(request) : 0;
    if (g->status) {
        evbuffer_add_buffer(g->answer,
                            evhttp_request_get_input_buffer(request));
    }
}

static struct error *
parse_answer(const struct gateway *g, json_t **reply)
{
    size_t length = evbuffer_get_length(g->answer);
    const char *text = length ? (char *) evbuffer_pullup(g->answer, -1) : "";
    json_t *json = json_loadb(text, length, JSON_DISABLE_EOF_CHECK, NULL);

    /* A streaming call wraps its reply, or its error, in one more object. */
    json_t *result = json_object_get(json, "result");
    const json_t *fault = json_object_get(json, "error");
    const char *message = json_string_value(
        json_object_get(json_is_object(fault) ? fault : json, "message"));
    struct error *error = NULL;

    result = result ? result : json;
    if (g->status == HTTP_OK && json_object_get(result, "header")) {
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
                          g->status, shown, text);
    }
    json_decref(json);
    return error;
}

static struct error *
exchange(struct gateway *g, const char *path, const struct buffer *body,
         json_t **reply)
{
    struct error *error =
        channel_is_open(&g->calls) ? NULL : channel_open(g, &g->calls);
    if (error) {
        return error;
    }

    g->answered = false;
    error =
        endpoints_post(g->endpoints, g->calls.connection,
                       xcheck(evhttp_request_new(on_answer, g)), path, body);
    if (error) {
        return error;
    }

    int64_t ms = g->deadline_ms - clock_monotonic_ms();
    turn_until(g, &g->answered,
               g->deadline_ms && ms < g->timeout_ms ? ms : g->timeout_ms,
               false);
    if (!g->answered) {
        return error_new(REASON_STORAGE,
                         "no answer in time (unreachable, or no quorum)");
    }
    return g->status ? parse_answer(g, reply)
                     : endpoints_explain(g->calls.connection);
}

struct error *
gateway_call(struct gateway *g, const char *path, const struct buffer *body,
             json_t **reply)
{
    *reply = NULL;

    struct error *error = exchange(g, path, body, reply);
    evbuffer_drain(g->answer, evbuffer_get_length(g->answer));
    if (error) {
        error->reason = REASON_STORAGE;
        error = error_wrap(error, "etcd at %s", endpoints_url(g->endpoints));
        channel_close(&g->calls);
        channel_close(&g->watch);
        if (!store_stopping(g->store) || g->expired || g->answered) {
            endpoints_advance(g->endpoints);
        }
    }
    return error;
}

struct error *
gateway_call_with(struct gateway *g, const char *path, const char *member,
                  int64_t value, json_t **replyp)
{
    struct buffer body = {0};
    json_t *reply;

    buffer_printf(&body, "{\"%s\":\"%lld\"}", member, (long long) value);
    struct error *error = gateway_call(g, path, &body, &reply);
    buffer_free(&body);
    if (replyp) {
        *replyp = reply;
    } else {
        json_decref(reply);
    }
    return error;
}

void
gateway_set_deadline(struct gateway *g, int64_t deadline_ms)
{
    g->deadline_ms = deadline_ms;
}

static void
on_watch_chunk(struct evhttp_request *request, void *g_)
{
    struct gateway *g = g_;
    g->watch_spoke |= evhttp_request_get_response_code(request) == HTTP_OK;
}

static void
on_watch_end(struct evhttp_request *request UNUSED, void *g_)
{
    struct gateway *g = g_;
    g->watch.closed = true;
}

void
gateway_watch(struct gateway *g, const struct buffer *body)
{
    if (channel_is_open(&g->watch)) {
        return;
    }

    struct error *error = channel_open(g, &g->watch);
    if (!error) {
        struct evhttp_request *request =
            xcheck(evhttp_request_new(on_watch_end, g));
        evhttp_request_set_chunked_cb(request, on_watch_chunk);
        error = endpoints_post(g->endpoints, g->watch.connection, request,
                               "/v3/watch", body);
    }
    if (error) {
        /* The next call meets the same trouble, and reports it. */
        channel_close(&g->watch);
        error_destroy(error);
    }
}

void
gateway_unwatch(struct gateway *g)
{
    channel_close(&g->watch);
    g->watch_spoke = false;
}

bool
gateway_sleep(struct gateway *g, int64_t ms)
{
    if (!store_stopping(g->store)) {
        turn_until(g, &g->watch_spoke, ms, true);
    }

    bool spoke = g->watch_spoke;
    g->watch_spoke = false;
    return spoke;
}

size_t
gateway_members(const struct gateway *g)
{
    return endpoints_count(g->endpoints);
}

int64_t
gateway_integer(const json_t *object, const char *member)
{
    const char *text = json_string_value(json_object_get(object, member));
    return text ? strtoll(text, NULL, 10) : 0;
}

struct error *
gateway_create(struct store *store, const struct config *config,
               struct gateway **gatewayp)
{
    struct endpoints *endpoints;
    struct error *error = endpoints_create(config, &endpoints);
    if (error) {
        return error;
    }

    struct gateway *g = xcalloc(1, sizeof *g);
    int64_t ms = config->etcd_lease_s * 1000 * 2 / 3;
    g->store = store;
    g->endpoints = endpoints;
    g->timeout_ms = ms < MIN_TIMEOUT_MS   ? MIN_TIMEOUT_MS
                    : ms > MAX_TIMEOUT_MS ? MAX_TIMEOUT_MS
                                          : ms;
    g->base = xcheck(event_base_new());
    g->timer = xcheck(evtimer_new(g->base, on_timer, g));
    g->answer = xcheck(evbuffer_new());
    *gatewayp = g;
    return NULL;
}

void
gateway_destroy(struct gateway *g)
{
    if (g) {
        channel_close(&g->calls);
        channel_close(&g->watch);
        if (g->wake) {
            event_free(g->wake);
        }
        event_free(g->timer);

        /* Deferred callbacks hold the last references to the connections. */
        event_base_loop(g->base, EVLOOP_NONBLOCK);
        event_base_free(g->base);
        evbuffer_free(g->answer);
        endpoints_destroy(g->endpoints);
        free(g);
    }
}
