#include "daemon/net/http/connection.h"

#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <openssl/err.h>
#include <stdlib.h>

#include "daemon/rpc/session.h"
#include "proto/server/https.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

#define INPUT_MAX_BYTES (HTTP_BODY_MAX_BYTES + 65536)
#define IDLE_MS 300000
#define PROBE_MS 100

/* Each request takes a connection through these, and back to the first.  A
 * long answer alternates between the last two. */
enum http_stage {
    HTTP_STAGE_IDLE, /* Also during the handshake. */
    HTTP_STAGE_READING,
    HTTP_STAGE_RUNNING,
    HTTP_STAGE_WRITING,
};

struct http_connection {
    struct peer peer;
    struct bufferevent *bev;
    struct evhttp_connection *connection;
    struct event *turn, *timer;
    enum http_stage stage;
    size_t queued; /* Our part of admission's 'queued_bytes'. */

    bool closing;          /* No further request is run. */
    bool overrun;          /* Sent too much: close without a reply. */
    struct error *refusal; /* What any further request is told. */

    /* The session lasts as long as the connection: a backup spans requests. */
    struct session *session;
    struct evhttp_request *request; /* That the session is answering. */
    struct evbuffer *answer;        /* What evhttp has not been given of it. */
    struct frame message; /* Its body, until the session has had it. */
    bool drained;         /* The peer has taken some output. */
    bool chunked;         /* Part of the answer has been sent. */
};

static void
enter(struct http_connection *c, enum http_stage stage)
{
    int64_t ms = admission_timeout_ms(c->peer.admission);
    if (stage == HTTP_STAGE_IDLE) {
        ms = IDLE_MS;
    } else if (stage == HTTP_STAGE_RUNNING) {
        ms = PROBE_MS;
    }

    struct timeval delay = clock_delay(ms);
    c->stage = stage;
    evtimer_add(c->timer, &delay);
}

static void
ask_for_turn(void *aux)
{
    struct http_connection *c = aux;
    event_active(c->turn, EV_TIMEOUT, 0);
}

static void
http_connection_drop(struct peer *peer)
{
    struct http_connection *c = (struct http_connection *) peer;
    c->closing = true;
    evhttp_connection_free(c->connection);
}

static void
http_connection_dismiss(struct peer *peer, struct error *why)
{
    struct http_connection *c = (struct http_connection *) peer;
    if (c->refusal) {
        error_destroy(why);
    } else {
        c->refusal =
            why ? why : error_new(REASON_BUSY, "the connection is closing");
    }
    c->closing = true;
    enter(c, c->stage);
    ask_for_turn(c);
}

static void
input_changed(struct evbuffer *input, const struct evbuffer_cb_info *change,
              void *aux)
{
    struct http_connection *c = aux;
    if (change->n_added && c->stage == HTTP_STAGE_IDLE) {
        enter(c, HTTP_STAGE_READING);
    }

    /* evhttp bounds a body and its headers, but not a chunk's size line. */
    if (evbuffer_get_length(input) > INPUT_MAX_BYTES && !c->overrun) {
        peer_log_refusal(&c->peer, REFUSAL_BUSY, "it sent too much at once");
        c->overrun = true;
        ask_for_turn(c);
    }
}

static void
output_changed(struct evbuffer *buffer UNUSED,
               const struct evbuffer_cb_info *change, void *aux)
{
    struct http_connection *c = aux;
    c->peer.admission->queued_bytes -= c->queued;
    c->queued = evbuffer_get_length(c->answer)
                + evbuffer_get_length(bufferevent_get_output(c->bev));
    c->peer.admission->queued_bytes += c->queued;

    if (change->n_deleted && c->stage == HTTP_STAGE_WRITING) {
        enter(c, HTTP_STAGE_WRITING);
    }
}

static void
chunk_written(struct evhttp_connection *connection UNUSED, void *aux)
{
    struct http_connection *c = aux;
    enter(c, HTTP_STAGE_RUNNING);
    c->drained = true;
    ask_for_turn(c);
}

static void
reply_written(struct evhttp_request *request UNUSED, void *aux)
{
    struct http_connection *c = aux;
    bool more = evbuffer_get_length(bufferevent_get_input(c->bev));
    enter(c, more ? HTTP_STAGE_READING : HTTP_STAGE_IDLE);
    if (c->closing) {
        ask_for_turn(c);
    }
}

static void
add_headers(struct http_connection *c, struct evhttp_request *request,
            const char *type)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    evhttp_add_header(headers, "Content-Type", type);
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
    if (c->refusal) {
        evhttp_add_header(headers, "Connection", "close");
    }
    evhttp_request_set_on_complete_cb(request, reply_written, c);
}

/* Call after handing evhttp anything to write. */
static void
await_output(struct http_connection *c)
{
    /* evhttp would read on without parsing, and take a half-close for a reason
     * to drop the reply.  It reads again once the reply is out. */
    bufferevent_disable(c->bev, EV_READ);
    enter(c, HTTP_STAGE_WRITING);
}

static void
send_whole(struct http_connection *c, struct evhttp_request *request,
           int status, const char *type)
{
    add_headers(c, request, type);
    evhttp_send_reply(request, status, NULL, c->answer);

    /* Each piece of an evbuffer would become a TLS record of its own. */
    if (c->queued <= SSL3_RT_MAX_PLAIN_LENGTH) {
        evbuffer_pullup(bufferevent_get_output(c->bev), -1);
    }
    await_output(c);
}

void
http_connection_reply(struct http_connection *c, struct evhttp_request *request,
                      int status, const char *content_type, struct buffer *body)
{
    if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD) {
        evbuffer_add(c->answer, body->data, body->length);
    }
    buffer_free(body);
    send_whole(c, request, status, content_type);
}

/* A long answer goes out in chunks, since the session stops until the peer has
 * taken what it has made.  They go one at a time: libevent reports a drained
 * buffer late, and evhttp would take that report for one on the next chunk. */
static void
send_answer(struct http_connection *c)
{
    struct evhttp_request *request = c->request;
    size_t length = evbuffer_get_length(c->answer);
    bool complete = session_is_idle(c->session);
    if (complete && !c->chunked) {
        c->request = NULL;
        send_whole(c, request, length ? HTTP_OK : HTTP_NOCONTENT,
                   "application/json");
        return;
    }

    if (!length && !complete) {
        return;
    }

    if (!c->chunked) {
        /* HTTP/1.0 has no chunks: there, closing ends the answer. */
        evhttp_remove_header(evhttp_request_get_input_headers(request),
                             "Connection");
        add_headers(c, request, "application/json");
        evhttp_send_reply_start(request, HTTP_OK, NULL);
    }
    if (!length) {
        /* With nothing to write, ending could free the connection here. */
        evbuffer_add(c->answer, "\n", 1);
    }
    evhttp_send_reply_chunk_with_cb(request, c->answer, chunk_written, c);
    c->chunked = !complete;
    if (complete) {
        c->request = NULL;
        evhttp_send_reply_end(request);
    }
    await_output(c);
}

static void
transport_send(void *aux, const char *data, size_t length)
{
    struct http_connection *c = aux;
    if (c->request) {
        evbuffer_add(c->answer, data, length);
        ask_for_turn(c);
    }
}

static size_t
transport_backlog(void *aux)
{
    const struct http_connection *c = aux;
    return c->queued;
}

static void
transport_hang_up(void *aux)
{
    http_connection_dismiss(aux, NULL);
}

void
http_connection_run(struct http_connection *c, struct evhttp_request *request,
                    struct frame message)
{
    static const struct session_transport transport = {
        .send = transport_send,
        .backlog = transport_backlog,
        .all_backlogs = peer_all_backlogs,
        .progress = ask_for_turn,
        .hang_up = transport_hang_up,
    };

    if (!c->session) {
        c->session = session_create(c->peer.admission->service,
                                    c->peer.account->name, &transport, c);
    }
    c->request = request;
    c->message = message;
    enter(c, HTTP_STAGE_RUNNING);
    ask_for_turn(c);
}

static void
feed_session(struct http_connection *c)
{
    struct error *error = frame_check(&c->message);
    if (error) {
        session_refuse(c->session, error);
    } else {
        session_input(c->session, c->message.data, c->message.length);
    }
    c->message.data = NULL;
}

static void
take_turn(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct http_connection *c = aux;
    bool owes_reply =
        c->request ? !c->message.data : c->stage == HTTP_STAGE_WRITING;
    if (c->overrun || (c->closing && !owes_reply)) {
        http_connection_drop(&c->peer);
        return;
    }

    if (c->drained && c->session) {
        c->drained = false;
        session_drained(c->session);
    }
    if (c->message.data && session_wants_input(c->session)) {
        feed_session(c);
    }
    if (c->stage == HTTP_STAGE_RUNNING && !c->message.data) {
        send_answer(c);
    }
}

static void
timer_expired(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct http_connection *c = aux;
    if (c->stage == HTTP_STAGE_RUNNING
        && !socket_has_ended(bufferevent_getfd(c->bev))) {
        enter(c, HTTP_STAGE_RUNNING);
        return;
    }

    if (c->stage == HTTP_STAGE_READING) {
        peer_log_refusal(&c->peer, REFUSAL_DEADLINE, "a request took too long");
    } else if (c->stage == HTTP_STAGE_WRITING) {
        peer_log_refusal(&c->peer, REFUSAL_DEADLINE,
                         "it does not read its replies");
    }
    http_connection_drop(&c->peer);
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
    struct http_connection *c = aux;
    SSL *ssl = bufferevent_openssl_get_ssl(c->bev);
    if (!c->peer.identified && !c->closing) {
        peer_log_refusal(&c->peer, REFUSAL_HANDSHAKE,
                         tls_failure(ssl, first_error(c->bev)));
    }
    SSL_set_info_callback(ssl, NULL);
    SSL_set_app_data(ssl, NULL);
    if (SSL_is_init_finished(ssl) && !c->queued && !c->request) {
        SSL_shutdown(ssl);
    }
    ERR_clear_error();

    if (c->session) {
        session_destroy(c->session);
    }
    if (c->request && !evhttp_request_get_connection(c->request)) {
        evhttp_request_free(c->request); /* evhttp has left it to us. */
    }
    evbuffer_remove_cb(bufferevent_get_input(c->bev), input_changed, c);
    evbuffer_remove_cb(bufferevent_get_output(c->bev), output_changed, c);
    c->peer.admission->queued_bytes -= c->queued;
    peer_unregister(&c->peer);
    event_free(c->turn);
    event_free(c->timer);
    evbuffer_free(c->answer);
    error_destroy(c->refusal);
    free(c);
}

static void
tls_progressed(const SSL *ssl, int where, int result UNUSED)
{
    struct http_connection *c = SSL_get_app_data(ssl);
    if (where & SSL_CB_HANDSHAKE_DONE && !c->peer.identified && !c->closing) {
        c->refusal = peer_admit(&c->peer, ssl);
        enter(c, HTTP_STAGE_IDLE);
    }
}

static void
http_connection_open(struct admission *admission,
                     struct evhttp_connection *connection)
{
    static const struct peer_class class = {PORT_HTTPS, http_connection_dismiss,
                                            http_connection_drop};

    struct http_connection *c = xcalloc(1, sizeof *c);
    c->connection = connection;
    c->bev = evhttp_connection_get_bufferevent(connection);
    c->turn = xcheck(evtimer_new(admission->base, take_turn, c));
    c->timer = xcheck(evtimer_new(admission->base, timer_expired, c));
    c->answer = xcheck(evbuffer_new());
    xcheck(evbuffer_add_cb(bufferevent_get_input(c->bev), input_changed, c));
    xcheck(evbuffer_add_cb(bufferevent_get_output(c->bev), output_changed, c));
    xcheck(evbuffer_add_cb(c->answer, output_changed, c));
    evhttp_connection_set_closecb(connection, connection_closed, c);

    SSL *ssl = bufferevent_openssl_get_ssl(c->bev);
    SSL_set_app_data(ssl, c);
    SSL_set_info_callback(ssl, tls_progressed);
    peer_register(&c->peer, &class, admission, bufferevent_getfd(c->bev));
}

static void
accepted(void *aux, struct evhttp_connection *connection)
{
    struct admission *admission = aux;
    if (admission->emptied) {
        evhttp_connection_free(connection);
    } else {
        http_connection_open(admission, connection);
    }
}

struct bufferevent *
http_connection_accept(struct event_base *base, void *aux)
{
    struct admission *admission = aux;
    return https_accept(base, admission->tls.context, accepted, admission);
}

struct http_connection *
http_connection_of(struct evhttp_request *request)
{
    const SSL *ssl =
        bufferevent_openssl_get_ssl(evhttp_connection_get_bufferevent(
            evhttp_request_get_connection(request)));
    struct http_connection *c = ssl ? SSL_get_app_data(ssl) : NULL;
    return c && (c->peer.account || c->refusal) ? c : NULL;
}

const struct admission *
http_connection_admission(const struct http_connection *c)
{
    return c->peer.admission;
}

const struct error *
http_connection_refusal(const struct http_connection *c)
{
    return c->refusal;
}
