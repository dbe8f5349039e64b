#include "tools/tapi/http.h"

#include <arpa/inet.h>
#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <event2/event.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <sys/resource.h>

#include "proto/server/https.h"
#include "proto/server/listener.h"
#include "proto/server/socket.h"
#include "proto/util/clock.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define MAX_PENDING 256
#define IDLE_MS 300000

/* Of replies that peers have not taken yet, all together. */
#define MAX_QUEUED_BYTES ((size_t) 256 << 20)

/* evhttp bounds a body and its headers, but not a chunk's size line. */
#define MAX_INPUT_BYTES (1 << 20)

/* Kept free for files and for the channels to the daemon. */
#define SPARE_DESCRIPTORS 128

enum stage {
    STAGE_IDLE,    /* Between requests. */
    STAGE_READING, /* In the handshake, or in a request. */
    STAGE_RUNNING, /* The handler has the request. */
    STAGE_WRITING,
};

struct connection {
    TAILQ_ENTRY(connection) node;
    struct http_server *server;
    struct evhttp_connection *evhttp;
    struct bufferevent *bev;
    char origin[INET6_ADDRSTRLEN + 3];
    char *user; /* NULL while it is pending. */

    enum stage stage;
    struct http_request *request; /* In STAGE_RUNNING. */
    size_t queued;                /* Its part of the server's 'queued'. */
    struct event *deadline;
    struct event *reword; /* See reword_refusal(). */
};
TAILQ_HEAD(connection_list, connection);

struct http_server {
    struct settings *settings;
    struct evhttp *evhttp;
    struct listener *listener;
    void (*handle)(void *aux, struct http_request *);
    void *aux;

    struct connection_list pending, admitted; /* Oldest first. */
    int64_t n_pending, n_admitted;
    int64_t n_descriptors; /* That connections may use. */
    size_t queued;
};

struct http_request {
    struct connection *connection; /* NULL once that has closed. */
    struct evhttp_request *message;
};

static const struct config_limits *
limits_of(const struct http_server *server)
{
    return &settings_config(server->settings)->limits;
}

static void
enter(struct connection *c, enum stage stage)
{
    c->stage = stage;
    if (stage == STAGE_RUNNING) {
        evtimer_del(c->deadline); /* Each thing that it waits for has one. */
        return;
    }

    const struct config_limits *limits = limits_of(c->server);
    int64_t user_ms = stage == STAGE_IDLE ? IDLE_MS : limits->message_ms;
    struct timeval delay =
        clock_delay(c->user ? user_ms : limits->handshake_ms);
    evtimer_add(c->deadline, &delay);
}

static void
deadline_passed(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct connection *c = aux;
    evhttp_connection_free(c->evhttp);
}

static void
delist(struct connection *c)
{
    struct http_server *server = c->server;
    if (c->user) {
        TAILQ_REMOVE(&server->admitted, c, node);
        server->n_admitted--;
    } else {
        TAILQ_REMOVE(&server->pending, c, node);
        server->n_pending--;
    }
    free(c->user);
    c->user = NULL;
}

static void
enlist(struct connection *c, const char *user)
{
    struct http_server *server = c->server;
    if (user) {
        c->user = xstrdup(user);
        TAILQ_INSERT_TAIL(&server->admitted, c, node);
        server->n_admitted++;
    } else {
        TAILQ_INSERT_TAIL(&server->pending, c, node);
        server->n_pending++;
    }
}

/* TeraFlowSDN sends an empty Expect header with a media channel.  evhttp would
 * refuse it, and has no hook for headers, so it is renamed before evhttp reads
 * it.  Valid JSON cannot hold these bytes.  The first 'n_old' have been seen.
 */
static void
hide_empty_expect(struct evbuffer *input, size_t n_old)
{
    static const char line[] = "Expect: \r\n";
    const size_t length = sizeof line - 1;
    struct evbuffer_ptr at;
    struct evbuffer_iovec piece;

    evbuffer_ptr_set(input, &at, n_old > length ? n_old - length : 0,
                     EVBUFFER_PTR_SET);
    while ((at = evbuffer_search(input, line, length, &at)).pos >= 0
           && evbuffer_peek(input, 1, &at, &piece, 1) > 0) {
        *(char *) piece.iov_base = 'X';
    }
}

static void
input_changed(struct evbuffer *input, const struct evbuffer_cb_info *change,
              void *aux)
{
    struct connection *c = aux;
    if (change->n_added && c->stage == STAGE_IDLE) {
        enter(c, STAGE_READING);
    }
    if (change->n_added) {
        hide_empty_expect(input, evbuffer_get_length(input) - change->n_added);
    }
    if (evbuffer_get_length(input) > MAX_INPUT_BYTES) {
        event_active(c->deadline, EV_TIMEOUT, 0);
    }
}

static void
output_changed(struct evbuffer *output, const struct evbuffer_cb_info *change,
               void *aux)
{
    struct connection *c = aux;
    c->server->queued -= c->queued;
    c->queued = evbuffer_get_length(output);
    c->server->queued += c->queued;

    if (change->n_deleted && c->stage == STAGE_WRITING) {
        enter(c, STAGE_WRITING);
    } else if (change->n_added && c->stage <= STAGE_READING) {
        event_active(c->reword, EV_TIMEOUT, 0);
    }
}

static void
discard_input(struct bufferevent *bev, void *aux UNUSED)
{
    struct evbuffer *input = bufferevent_get_input(bev);
    evbuffer_drain(input, evbuffer_get_length(input));
}

static void
end_output(struct bufferevent *bev, void *aux UNUSED)
{
    SSL_shutdown(bufferevent_openssl_get_ssl(bev));
    ERR_clear_error();
}

static void
peer_left(struct bufferevent *bev UNUSED, short what UNUSED, void *aux)
{
    struct connection *c = aux;
    evhttp_connection_free(c->evhttp);
}

/* evhttp itself refuses a request that is malformed or too large, in HTML, and
 * has no hook for that.  This runs before the page is sent, and puts a RESTCONF
 * error in its place.  The rest of the request is then read and dropped, until
 * the peer leaves or the deadline passes: closing on unread input would reset
 * the connection, and a peer that is still sending would never hear why. */
static void
reword_refusal(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct connection *c = aux;
    struct evbuffer *output = bufferevent_get_output(c->bev);
    char start[sizeof "HTTP/1.1 400"] = "";
    evbuffer_copyout(output, start, sizeof start - 1);
    long status = strtol(start + strlen("HTTP/1.1 "), NULL, 10);
    if (c->stage > STAGE_READING || status < HTTP_BADREQUEST) {
        return;
    }

    struct error *error =
        status == HTTP_ENTITYTOOLARGE
            ? error_new(REASON_TOO_LARGE, "a body has at most %d bytes",
                        HTTP_MAX_BODY_BYTES)
        : status == HTTP_EXPECTATIONFAILED
            ? error_new(REASON_PARSE_ERROR,
                        "the header Expect may only be 100-continue")
            : error_new(REASON_PARSE_ERROR,
                        "that is not HTTP as we know it, or its headers are "
                        "over %d bytes",
                        HTTP_MAX_HEADER_BYTES);
    struct reply reply = reply_from_error(error);
    enter(c, STAGE_WRITING);
    evbuffer_drain(output, evbuffer_get_length(output));
    evbuffer_add_printf(output,
                        "HTTP/1.1 %d %s\r\nContent-Type: " YANG_JSON "\r\n"
                        "Content-Length: %zu\r\nConnection: close\r\n\r\n%s",
                        reply.status, reply_phrase(reply.status),
                        reply.body.length, reply.body.data);
    buffer_free(&reply.body);
    error_destroy(error);
    bufferevent_setcb(c->bev, discard_input, end_output, peer_left, c);
    bufferevent_enable(c->bev, EV_READ | EV_WRITE);
}

static void
connection_closed(struct evhttp_connection *evhttp UNUSED, void *aux)
{
    struct connection *c = aux;
    SSL *ssl = bufferevent_openssl_get_ssl(c->bev);
    SSL_set_app_data(ssl, NULL);
    if (SSL_is_init_finished(ssl) && !c->queued && !c->request) {
        SSL_shutdown(ssl);
    }
    ERR_clear_error();

    if (c->request) {
        if (!evhttp_request_get_connection(c->request->message)) {
            evhttp_request_free(c->request->message); /* Left to us. */
        }
        *c->request = (struct http_request){0};
    }
    evbuffer_remove_cb(bufferevent_get_input(c->bev), input_changed, c);
    evbuffer_remove_cb(bufferevent_get_output(c->bev), output_changed, c);
    c->server->queued -= c->queued;
    delist(c);
    event_free(c->deadline);
    event_free(c->reword);
    free(c);
}

/* Whoever has one IPv6 address usually has its whole /64. */
static void
read_origin(struct connection *c)
{
    const struct sockaddr *peer = evhttp_connection_get_addr(c->evhttp);
    if (peer && peer->sa_family == AF_INET) {
        inet_ntop(AF_INET, &((const struct sockaddr_in *) peer)->sin_addr,
                  c->origin, sizeof c->origin);
    } else if (peer && peer->sa_family == AF_INET6) {
        struct in6_addr address =
            ((const struct sockaddr_in6 *) peer)->sin6_addr;
        bool whole =
            IN6_IS_ADDR_V4MAPPED(&address) || IN6_IS_ADDR_LOOPBACK(&address);
        if (!whole) {
            memset(&address.s6_addr[8], 0, 8);
        }
        char text[INET6_ADDRSTRLEN] = "";
        inet_ntop(AF_INET6, &address, text, sizeof text);
        snprintf(c->origin, sizeof c->origin, "%s%s", text, whole ? "" : "/64");
    }
}

static int64_t
max_pending(const struct http_server *server)
{
    int64_t half = server->n_descriptors / 2;
    return half < MAX_PENDING ? half : MAX_PENDING;
}

static void
open_connection(void *aux, struct evhttp_connection *evhttp)
{
    struct http_server *server = aux;
    while (server->n_pending >= max_pending(server)) {
        evhttp_connection_free(TAILQ_FIRST(&server->pending)->evhttp);
    }

    struct event_base *base = evhttp_connection_get_base(evhttp);
    struct connection *c = xcalloc(1, sizeof *c);
    c->server = server;
    c->evhttp = evhttp;
    c->bev = evhttp_connection_get_bufferevent(evhttp);
    c->deadline = xcheck(evtimer_new(base, deadline_passed, c));
    c->reword = xcheck(evtimer_new(base, reword_refusal, c));
    xcheck(evbuffer_add_cb(bufferevent_get_input(c->bev), input_changed, c));
    xcheck(evbuffer_add_cb(bufferevent_get_output(c->bev), output_changed, c));
    evhttp_connection_set_closecb(evhttp, connection_closed, c);
    SSL_set_app_data(bufferevent_openssl_get_ssl(c->bev), c);
    socket_tune(bufferevent_getfd(c->bev));
    read_origin(c);
    enlist(c, NULL);
    enter(c, STAGE_READING);
}

static struct bufferevent *
accept_tls(struct event_base *base, void *aux)
{
    struct http_server *server = aux;
    settings_refresh(server->settings);
    return https_accept(base, settings_server_tls(server->settings),
                        open_connection, server);
}

/* Takes all the descriptors that the process may have. */
static int64_t
count_descriptors(void)
{
    struct rlimit limit = {1024, 1024};
    getrlimit(RLIMIT_NOFILE, &limit);
    struct rlimit raised = {limit.rlim_max, limit.rlim_max};
    if (setrlimit(RLIMIT_NOFILE, &raised) == 0) {
        limit = raised;
    }
    int64_t n =
        limit.rlim_cur < INT32_MAX ? (int64_t) limit.rlim_cur : INT32_MAX;
    return n / 2 > SPARE_DESCRIPTORS ? n - SPARE_DESCRIPTORS : n / 2;
}

static void
request_arrived(struct evhttp_request *message, void *aux)
{
    struct http_server *server = aux;
    SSL *ssl = bufferevent_openssl_get_ssl(evhttp_connection_get_bufferevent(
        evhttp_request_get_connection(message)));
    struct connection *c = SSL_get_app_data(ssl);

    c->request = xmalloc(sizeof *c->request);
    *c->request = (struct http_request){c, message};
    enter(c, STAGE_RUNNING);
    settings_refresh(server->settings);
    server->handle(server->aux, c->request);
}

struct error *
http_server_create(struct event_base *base, struct settings *settings,
                   const char *address,
                   void (*handle)(void *aux, struct http_request *), void *aux,
                   struct http_server **out)
{
    struct listener *listener;
    struct error *error = listener_bind(address, base, &listener);
    if (error) {
        *out = NULL;
        return error;
    }

    struct http_server *server = *out = xcalloc(1, sizeof *server);
    *server = (struct http_server){
        .settings = settings,
        .evhttp = xcheck(evhttp_new(base)),
        .listener = listener,
        .handle = handle,
        .aux = aux,
        .n_descriptors = count_descriptors(),
    };
    TAILQ_INIT(&server->pending);
    TAILQ_INIT(&server->admitted);

    evhttp_set_max_body_size(server->evhttp, HTTP_MAX_BODY_BYTES);
    evhttp_set_max_headers_size(server->evhttp, HTTP_MAX_HEADER_BYTES);
    evhttp_set_allowed_methods(server->evhttp, UINT16_MAX);
    evhttp_set_default_content_type(server->evhttp, NULL);
    evhttp_set_bevcb(server->evhttp, accept_tls, server);
    evhttp_set_gencb(server->evhttp, request_arrived, server);
    listener_serve_http(listener, server->evhttp);
    return NULL;
}

void
http_server_destroy(struct http_server *server)
{
    if (server) {
        listener_destroy(server->listener);
        evhttp_free(server->evhttp);
        free(server);
    }
}

const char *
http_server_address(const struct http_server *server)
{
    return listener_address(server->listener);
}

struct evhttp_request *
http_message(const struct http_request *request)
{
    return request->message;
}

const char *
http_origin(const struct http_request *request)
{
    return request->connection->origin;
}

const char *
http_user(const struct http_request *request)
{
    return request->connection->user;
}

static struct error *
check_room(const struct http_server *server, const char *user)
{
    const struct config_limits *limits = limits_of(server);
    int64_t n_own = 0;
    const struct connection *c;
    TAILQ_FOREACH (c, &server->admitted, node) {
        if (strcmp(c->user, user) == 0) {
            n_own++;
        }
    }
    if (n_own >= limits->connections_per_client) {
        return error_new(REASON_BUSY, "%s has too many connections", user);
    }
    if (server->n_admitted >= limits->connections
        || server->n_admitted >= server->n_descriptors - max_pending(server)) {
        return error_new(REASON_BUSY, "the gateway has too many connections");
    }
    return NULL;
}

struct error *
http_set_user(struct http_request *request, const char *user)
{
    struct connection *c = request->connection;
    struct error *error = NULL;
    if (c && !text_equal(c->user, user)) {
        delist(c);
        error = user ? check_room(c->server, user) : NULL;
        enlist(c, error ? NULL : user);
    }
    return error;
}

static void
reply_written(struct evhttp_request *message UNUSED, void *aux)
{
    struct connection *c = aux;
    bool more = evbuffer_get_length(bufferevent_get_input(c->bev));
    enter(c, more ? STAGE_READING : STAGE_IDLE);
}

static void
send_reply(struct connection *c, struct evhttp_request *message,
           const struct reply *reply)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(message);
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
    if (reply->header) {
        evhttp_add_header(headers, reply->header, reply->value);
    }
    if (reply->body.length) {
        evhttp_add_header(headers, "Content-Type",
                          reply->content_type ? reply->content_type
                                              : YANG_JSON);
    }
    if (evhttp_request_get_command(message) != EVHTTP_REQ_HEAD) {
        evbuffer_add(evhttp_request_get_output_buffer(message),
                     reply->body.data, reply->body.length);
    }

    enter(c, STAGE_WRITING);
    evhttp_request_set_on_complete_cb(message, reply_written, c);
    evhttp_send_reply(message, reply->status, reply_phrase(reply->status),
                      NULL);

    /* Each piece of an evbuffer would become a TLS record of its own. */
    if (c->queued <= SSL3_RT_MAX_PLAIN_LENGTH) {
        evbuffer_pullup(bufferevent_get_output(c->bev), -1);
    }

    /* evhttp would read on without parsing, and take a half-close for a reason
     * to drop the reply.  It reads again once the reply is out. */
    bufferevent_disable(c->bev, EV_READ);
}

void
http_reply(struct http_request *request, struct reply reply)
{
    struct connection *c = request->connection;
    if (c && reply.status == HTTP_OK
        && c->server->queued + reply.body.length > MAX_QUEUED_BYTES) {
        buffer_free(&reply.body);
        reply = reply_error(HTTP_SERVUNAVAIL,
                            "too many replies are waiting to be read");
    }
    if (c) {
        c->request = NULL;
        send_reply(c, request->message, &reply);
    }
    buffer_free(&reply.body);
    free(request);
}
