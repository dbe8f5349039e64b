/* lightpathctl map: serves the page in map/ on loopback.
 *
 * The page acts with the user's certificate, so everything lies under a random
 * path, which keeps out other users of the machine, and the Host must be a
 * loopback name, which keeps out web sites that point their own name here.  It
 * is read-only because the only two routes to the daemon are map/feed.h's. */
#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <event2/listener.h>
#include <netinet/in.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/rpc/limits.h"
#include "proto/util/xalloc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/assets.h"
#include "tools/ctl/invocation.h"
#include "tools/ctl/map/feed.h"
#include "tools/ctl/map/job.h"

#define TOKEN_BYTES 16
#define TOKEN_LENGTH ((size_t) 2 * TOKEN_BYTES)
#define MAX_HEADER_BYTES 65536 /* Other programs' cookies for localhost. */
#define IDLE_TIMEOUT_S 30
#define ACCEPT_PAUSE_MS 100
#define HTTP_FORBIDDEN 403

struct map {
    char token[TOKEN_LENGTH + 1];
    struct map_jobs jobs;
};

static const char *const fixed_headers[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; "
     "frame-ancestors 'none'; require-trusted-types-for 'script'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "no-referrer"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Cache-Control", "no-store"},
};

static const char *const content_types[][2] = {
    {".html", "text/html; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".svg", "image/svg+xml"},
};

static void
reply(struct evhttp_request *request, int status, const char *type,
      const char *body, size_t length)
{
    evhttp_add_header(evhttp_request_get_output_headers(request),
                      "Content-Type", type);
    evbuffer_add(evhttp_request_get_output_buffer(request), body, length);
    evhttp_send_reply(request, status, NULL, NULL);
}

static void
refuse(struct evhttp_request *request, int status, const char *why)
{
    reply(request, status, "text/plain; charset=utf-8", why, strlen(why));
}

/* Any port will do, for the sake of ssh -L. */
static bool
is_loopback_host(const char *host)
{
    static const char *const names[] = {"127.0.0.1", "localhost", "[::1]"};
    for (size_t i = 0; host && i < ARRAY_SIZE(names); i++) {
        size_t length = strlen(names[i]);
        if (strncasecmp(host, names[i], length) == 0) {
            const char *port = host + length;
            return !*port
                   || (*port == ':'
                       && !port[1 + strspn(port + 1, "0123456789")]);
        }
    }
    return false;
}

/* Returns what follows /TOKEN in the request's path, or NULL. */
static const char *
past_token(const struct map *map, struct evhttp_request *request)
{
    const char *path =
        evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    bool good = path && strlen(path) > TOKEN_LENGTH
                && CRYPTO_memcmp(path + 1, map->token, TOKEN_LENGTH) == 0;
    return good ? path + 1 + TOKEN_LENGTH : NULL;
}

static void
serve_file(struct evhttp_request *request, const char *name)
{
    char *path = xasprintf("tools/ctl/map%s%s", name,
                           strcmp(name, "/") == 0 ? "index.html" : "");
    const struct asset *asset = asset_find(path);
    free(path);

    for (size_t i = 0; asset && i < ARRAY_SIZE(content_types); i++) {
        if (strcmp(strrchr(asset->path, '.'), content_types[i][0]) == 0) {
            reply(request, HTTP_OK, content_types[i][1], asset->data,
                  asset->length);
            return;
        }
    }
    refuse(request, HTTP_NOTFOUND, "There is no such page.\n");
}

static void
start_job(struct map *map, struct evhttp_request *request,
          void (*work)(struct client *, json_t *), json_t *params)
{
    if (!map_job_start(&map->jobs, request, work, params)) {
        refuse(request, HTTP_SERVUNAVAIL, "Too many pages are open.\n");
    }
}

static void
serve_compute(struct map *map, struct evhttp_request *request)
{
    struct evbuffer *body = evhttp_request_get_input_buffer(request);
    json_t *params =
        json_loadb((const char *) evbuffer_pullup(body, -1),
                   evbuffer_get_length(body), JSON_REJECT_DUPLICATES, NULL);
    if (json_is_object(params)) {
        start_job(map, request, map_feed_compute, params);
    } else {
        refuse(request, HTTP_BADREQUEST, "The body is not a JSON object.\n");
    }
    json_decref(params);
}

static void
on_request(struct evhttp_request *request, void *map_)
{
    struct map *map = map_;
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    for (size_t i = 0; i < ARRAY_SIZE(fixed_headers); i++) {
        evhttp_add_header(headers, fixed_headers[i][0], fixed_headers[i][1]);
    }

    const char *host =
        evhttp_find_header(evhttp_request_get_input_headers(request), "Host");
    const char *name = past_token(map, request);
    bool post = evhttp_request_get_command(request) == EVHTTP_REQ_POST;

    if (!is_loopback_host(host) || !name) {
        refuse(request, HTTP_FORBIDDEN,
               "Open the whole address that \"lightpathctl map\" printed.\n");
    } else if (post != (strcmp(name, "/compute") == 0)) {
        refuse(request, HTTP_BADMETHOD, "The map is read-only.\n");
    } else if (post) {
        serve_compute(map, request);
    } else if (strcmp(name, "/live") == 0) {
        start_job(map, request, map_feed_live, NULL);
    } else if (!*name) {
        char location[TOKEN_LENGTH + 3];
        snprintf(location, sizeof location, "/%s/", map->token);
        evhttp_add_header(headers, "Location", location);
        refuse(request, HTTP_MOVETEMP, "");
    } else {
        serve_file(request, name);
    }
}

static struct error *
make_token(char token[TOKEN_LENGTH + 1])
{
    unsigned char bytes[TOKEN_BYTES];
    if (RAND_bytes(bytes, sizeof bytes) != 1) {
        return failure("there are no random numbers for a token");
    }
    for (size_t i = 0; i < sizeof bytes; i++) {
        snprintf(token + 2 * i, 3, "%02x", bytes[i]);
    }
    return NULL;
}

/* Out of descriptors, the listener would otherwise spin. */
static void
on_accept_failed(struct evconnlistener *listener UNUSED, void *aux UNUSED)
{
    poll(NULL, 0, ACCEPT_PAUSE_MS);
}

static struct error *
listen_on(struct evhttp *http, uint16_t port, const struct map *map)
{
    struct evhttp_bound_socket *bound =
        evhttp_bind_socket_with_handle(http, "127.0.0.1", port);
    struct sockaddr_in own = {0};
    socklen_t size = sizeof own;
    if (!bound
        || getsockname(evhttp_bound_socket_get_fd(bound),
                       (struct sockaddr *) &own, &size)
               != 0) {
        return failure("cannot listen on 127.0.0.1:%u: %s", port,
                       strerror(errno));
    }
    evconnlistener_set_error_cb(evhttp_bound_socket_get_listener(bound),
                                on_accept_failed);

    terminal_say("http://127.0.0.1:%u/%s/", ntohs(own.sin_port), map->token);
    terminal_warn("open that address in a browser, and keep it to yourself; "
                  "Ctrl-C stops the map");
    return NULL;
}

static void
on_signal(evutil_socket_t number UNUSED, short what UNUSED, void *base)
{
    event_base_loopbreak(base);
}

static struct error *
serve(struct map *map, uint16_t port)
{
    struct event_base *base = map->jobs.base = xcheck(event_base_new());
    struct event *stops[] = {evsignal_new(base, SIGINT, on_signal, base),
                             evsignal_new(base, SIGTERM, on_signal, base)};
    for (size_t i = 0; i < ARRAY_SIZE(stops); i++) {
        event_add(xcheck(stops[i]), NULL);
    }

    struct evhttp *http = xcheck(evhttp_new(base));
    evhttp_set_allowed_methods(http, EVHTTP_REQ_GET | EVHTTP_REQ_POST);
    evhttp_set_max_headers_size(http, MAX_HEADER_BYTES);
    evhttp_set_max_body_size(http, MESSAGE_MAX_BYTES);
    evhttp_set_timeout(http, IDLE_TIMEOUT_S);
    evhttp_set_gencb(http, on_request, map);

    struct error *error = listen_on(http, port, map);
    if (!error) {
        event_base_dispatch(base);
    }

    map_job_stop_all(&map->jobs);
    evhttp_free(http);
    for (size_t i = 0; i < ARRAY_SIZE(stops); i++) {
        event_free(stops[i]);
    }
    event_base_free(base);
    return error;
}

static struct error *
run_map(const struct invocation *invocation)
{
    struct map map = {0};
    int64_t port = 0;
    struct error *error =
        options_integer(&invocation->options, "port", 0, UINT16_MAX, &port);
    error = error ? error : make_token(map.token);
    error =
        error ? error : client_create(&invocation->options, &map.jobs.client);
    if (!error) {
        /* To retry a call would lose the subscription, and hide from the page
         * that the daemon is away. */
        client_try_once(map.jobs.client);
        error = serve(&map, (uint16_t) port);
    }
    client_destroy(map.jobs.client);
    return error;
}

const struct command map_command = {
    .name = "map",
    .operands = "",
    .summary = "serve a live, read-only map for a browser on this machine",
    .examples = "map\n"
                "map --port 7440 --as observer",
    .flags =
        (const struct flag[]){
            {"port", "N", "the port on 127.0.0.1 (default: any free one)", 0},
            {0},
        },
    .groups = FLAGS_SITE | FLAGS_CLIENT,
    .run = run_map,
};
