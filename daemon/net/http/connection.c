#include "daemon/net/http/connection.h"

#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <openssl/err.h>
#include <stdlib.h>

#include "daemon/net/listener.h"
#include "daemon/rpc/session.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

#define INPUT_MAX_BYTES (VISIT_BODY_MAX_BYTES + 65536)
#define IDLE_MS 300000
#define PROBE_MS 100

static void
enter(struct visit *v, enum stage stage)
{
    struct timeval delay = clock_delay(
        stage == STAGE_IDLE      ? IDLE_MS
        : stage == STAGE_RUNNING ? PROBE_MS
                                 : admission_timeout_ms(v->peer.door));
    v->stage = stage;
    evtimer_add(v->timer, &delay);
}

static void
ask_for_turn(void *aux)
{
    struct visit *v = aux;
    event_active(v->turn, EV_TIMEOUT, 0);
}

static void
visit_drop(struct peer *peer)
{
    struct visit *v = (struct visit *) peer;
    v->closing = true;
    evhttp_connection_free(v->connection);
}

static void
visit_dismiss(struct peer *peer, struct error *why)
{
    struct visit *v = (struct visit *) peer;
    if (v->refusal) {
        error_destroy(why);
    } else {
        v->refusal =
            why ? why : error_new(REASON_BUSY, "the connection is closing");
    }
    v->closing = true;
    enter(v, v->stage);
    ask_for_turn(v);
}

static void
input_changed(struct evbuffer *input, const struct evbuffer_cb_info *change,
              void *aux)
{
    struct visit *v = aux;
    if (change->n_added && v->stage == STAGE_IDLE) {
        enter(v, STAGE_READING);
    }

    /* evhttp bounds a body and its headers, but not a chunk's size line. */
    if (evbuffer_get_length(input) > INPUT_MAX_BYTES && !v->overrun) {
        peer_blame(&v->peer, REFUSAL_BUSY, "it sent too much at once");
        v->overrun = true;
        ask_for_turn(v);
    }
}

static void
output_changed(struct evbuffer *buffer UNUSED,
               const struct evbuffer_cb_info *change, void *aux)
{
    struct visit *v = aux;
    v->peer.door->queued_bytes -= v->queued;
    v->queued = evbuffer_get_length(v->answer)
                + evbuffer_get_length(bufferevent_get_output(v->bev));
    v->peer.door->queued_bytes += v->queued;

    if (change->n_deleted && v->stage == STAGE_WRITING) {
        enter(v, STAGE_WRITING);
    }
}

static void
chunk_written(struct evhttp_connection *connection UNUSED, void *aux)
{
    struct visit *v = aux;
    enter(v, STAGE_RUNNING);
    v->drained = true;
    ask_for_turn(v);
}

static void
reply_written(struct evhttp_request *request UNUSED, void *aux)
{
    struct visit *v = aux;
    bool more = evbuffer_get_length(bufferevent_get_input(v->bev));
    enter(v, more ? STAGE_READING : STAGE_IDLE);
    if (v->closing) {
        ask_for_turn(v);
    }
}

static void
add_headers(struct visit *v, struct evhttp_request *request, const char *type)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    evhttp_add_header(headers, "Content-Type", type);
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
    if (v->refusal) {
        evhttp_add_header(headers, "Connection", "close");
    }
    evhttp_request_set_on_complete_cb(request, reply_written, v);
}

/* Call after handing evhttp anything to write. */
static void
await_output(struct visit *v)
{
    /* evhttp would read on without parsing, and take a half-close for a reason
     * to drop the reply.  It reads again once the reply is out. */
    bufferevent_disable(v->bev, EV_READ);
    enter(v, STAGE_WRITING);
}

static void
send_whole(struct visit *v, struct evhttp_request *request, int status,
           const char *type)
{
    add_headers(v, request, type);
    evhttp_send_reply(request, status, NULL, v->answer);

    /* Each piece of an evbuffer would become a TLS record of its own. */
    if (v->queued <= SSL3_RT_MAX_PLAIN_LENGTH) {
        evbuffer_pullup(bufferevent_get_output(v->bev), -1);
    }
    await_output(v);
}

void
visit_reply(struct visit *v, struct evhttp_request *request, int status,
            const char *content_type, struct buffer *body)
{
    if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD) {
        evbuffer_add(v->answer, body->data, body->length);
    }
    buffer_free(body);
    send_whole(v, request, status, content_type);
}

/* A long answer goes out in chunks, since the session stops until the peer has
 * taken what it has made.  They go one at a time: libevent reports a drained
 * buffer late, and evhttp would take that report for one on the next chunk. */
static void
send_answer(struct visit *v)
{
    struct evhttp_request *request = v->request;
    size_t length = evbuffer_get_length(v->answer);
    bool complete = session_is_idle(v->session);
    if (complete && !v->chunked) {
        v->request = NULL;
        send_whole(v, request, length ? HTTP_OK : HTTP_NOCONTENT,
                   "application/json");
        return;
    }

    if (!length && !complete) {
        return;
    }

    if (!v->chunked) {
        /* HTTP/1.0 has no chunks: there, closing ends the answer. */
        evhttp_remove_header(evhttp_request_get_input_headers(request),
                             "Connection");
        add_headers(v, request, "application/json");
        evhttp_send_reply_start(request, HTTP_OK, NULL);
    }
    if (!length) {
        /* With nothing to write, ending could free the visit under us. */
        evbuffer_add(v->answer, "\n", 1);
    }
    evhttp_send_reply_chunk_with_cb(request, v->answer, chunk_written, v);
    v->chunked = !complete;
    if (complete) {
        v->request = NULL;
        evhttp_send_reply_end(request);
    }
    await_output(v);
}

static void
transport_send(void *aux, const char *data, size_t length)
{
    struct visit *v = aux;
    if (v->request) {
        evbuffer_add(v->answer, data, length);
        ask_for_turn(v);
    }
}

static size_t
transport_backlog(void *aux)
{
    const struct visit *v = aux;
    return v->queued;
}

static void
transport_hang_up(void *aux)
{
    visit_dismiss(aux, NULL);
}

void
visit_run(struct visit *v, struct evhttp_request *request, struct frame message)
{
    static const struct session_transport transport = {
        .send = transport_send,
        .backlog = transport_backlog,
        .all_backlogs = peer_all_backlogs,
        .progress = ask_for_turn,
        .hang_up = transport_hang_up,
    };

    if (!v->session) {
        v->session = session_create(v->peer.door->service,
                                    v->peer.account->name, &transport, v);
    }
    v->request = request;
    v->message = message;
    enter(v, STAGE_RUNNING);
    ask_for_turn(v);
}

static void
feed_session(struct visit *v)
{
    struct error *error = frame_check(&v->message);
    if (error) {
        session_refuse(v->session, error);
    } else {
        session_input(v->session, v->message.data, v->message.length);
    }
    v->message.data = NULL;
}

static void
take_turn(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct visit *v = aux;
    bool owes_reply = v->request ? !v->message.data : v->stage == STAGE_WRITING;
    if (v->overrun || (v->closing && !owes_reply)) {
        visit_drop(&v->peer);
        return;
    }

    if (v->drained && v->session) {
        v->drained = false;
        session_drained(v->session);
    }
    if (v->message.data && session_wants_input(v->session)) {
        feed_session(v);
    }
    if (v->stage == STAGE_RUNNING && !v->message.data) {
        send_answer(v);
    }
}

static void
timer_expired(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct visit *v = aux;
    if (v->stage == STAGE_RUNNING
        && !socket_has_ended(bufferevent_getfd(v->bev))) {
        enter(v, STAGE_RUNNING);
        return;
    }

    if (v->stage == STAGE_READING) {
        peer_blame(&v->peer, REFUSAL_DEADLINE, "a request took too long");
    } else if (v->stage == STAGE_WRITING) {
        peer_blame(&v->peer, REFUSAL_DEADLINE, "it does not read its replies");
    }
    visit_drop(&v->peer);
}

/* Returns the first error that OpenSSL queued, or 0. */
static unsigned long
first_error(struct bufferevent *bev)
{
    unsigned long first = 0;
    for (unsigned long code; (code = bufferevent_get_openssl_error(bev));) {
        first = ERR_GET_LIB(code) ? code : first;
    }
    return first;
}

static void
connection_closed(struct evhttp_connection *connection UNUSED, void *aux)
{
    struct visit *v = aux;
    SSL *ssl = bufferevent_openssl_get_ssl(v->bev);
    if (!v->peer.identified && !v->closing) {
        peer_blame(&v->peer, REFUSAL_HANDSHAKE,
                   tls_failure(ssl, first_error(v->bev)));
    }
    SSL_set_info_callback(ssl, NULL);
    SSL_set_app_data(ssl, NULL);
    if (SSL_is_init_finished(ssl) && !v->queued && !v->request) {
        SSL_shutdown(ssl);
    }
    ERR_clear_error();

    if (v->session) {
        session_destroy(v->session);
    }
    if (v->request && !evhttp_request_get_connection(v->request)) {
        evhttp_request_free(v->request); /* evhttp has left it to us. */
    }
    evbuffer_remove_cb(bufferevent_get_input(v->bev), input_changed, v);
    evbuffer_remove_cb(bufferevent_get_output(v->bev), output_changed, v);
    v->peer.door->queued_bytes -= v->queued;
    peer_leave(&v->peer);
    event_free(v->turn);
    event_free(v->timer);
    evbuffer_free(v->answer);
    error_destroy(v->refusal);
    free(v);
}

static void
tls_progressed(const SSL *ssl, int where, int result UNUSED)
{
    struct visit *v = SSL_get_app_data(ssl);
    if (where & SSL_CB_HANDSHAKE_DONE && !v->peer.identified && !v->closing) {
        v->refusal = peer_admit(&v->peer, ssl);
        enter(v, STAGE_IDLE);
    }
}

static void
visit_open(struct admission *door, struct evhttp_connection *connection)
{
    static const struct peer_class class = {PORT_HTTPS, visit_dismiss,
                                            visit_drop};

    struct visit *v = xcalloc(1, sizeof *v);
    v->connection = connection;
    v->bev = evhttp_connection_get_bufferevent(connection);
    v->turn = xcheck(evtimer_new(door->base, take_turn, v));
    v->timer = xcheck(evtimer_new(door->base, timer_expired, v));
    v->answer = xcheck(evbuffer_new());
    xcheck(evbuffer_add_cb(bufferevent_get_input(v->bev), input_changed, v));
    xcheck(evbuffer_add_cb(bufferevent_get_output(v->bev), output_changed, v));
    xcheck(evbuffer_add_cb(v->answer, output_changed, v));
    evhttp_connection_set_closecb(connection, connection_closed, v);

    SSL *ssl = bufferevent_openssl_get_ssl(v->bev);
    SSL_set_app_data(ssl, v);
    SSL_set_info_callback(ssl, tls_progressed);
    peer_arrive(&v->peer, &class, door, bufferevent_getfd(v->bev));
}

/* libevent 2.1 announces a connection only with its first request, too late for
 * a handshake deadline or a count.  But by now the connection is the argument
 * of the bufferevent's callbacks, unless evhttp has given up and freed it.  The
 * socket has not been polled yet. */
static void
adopt(evutil_socket_t fd UNUSED, short what UNUSED, void *bev)
{
    SSL *ssl = bufferevent_openssl_get_ssl(bev);
    struct admission *door = SSL_get_app_data(ssl);
    void *connection = NULL;
    bufferevent_getcb(bev, NULL, NULL, NULL, &connection);
    SSL_set_app_data(ssl, NULL);
    if (connection && door->emptied) {
        evhttp_connection_free(connection);
    } else if (connection) {
        visit_open(door, connection);
    }
    bufferevent_decref(bev);
}

struct bufferevent *
visit_accept(struct event_base *base, void *aux)
{
    struct admission *door = aux;
    SSL *ssl = xcheck(SSL_new(door->tls.context));
    struct bufferevent *bev = xcheck(bufferevent_openssl_socket_new(
        base, -1, ssl, BUFFEREVENT_SSL_ACCEPTING, BEV_OPT_CLOSE_ON_FREE));
    SSL_set_app_data(ssl, door);
    bufferevent_incref(bev);
    if (event_base_once(base, -1, EV_TIMEOUT, adopt, bev, NULL)) {
        xcheck(NULL);
    }
    listeners_pace();
    return bev;
}

struct visit *
visit_of(struct evhttp_request *request)
{
    const SSL *ssl =
        bufferevent_openssl_get_ssl(evhttp_connection_get_bufferevent(
            evhttp_request_get_connection(request)));
    struct visit *v = ssl ? SSL_get_app_data(ssl) : NULL;
    return v && (v->peer.account || v->refusal) ? v : NULL;
}
