/* All the work of a connection happens in its turn: read, feed the session,
 * write, and choose what to wait for.  The session's callbacks only queue bytes
 * and ask for a turn, so replies that become ready together share a TLS record,
 * and nothing is freed under a caller.  A turn is short; what is left over
 * waits until every other connection has been polled.
 *
 * A peer that only shut its side down looks just like one that has gone.  So
 * while the answer to such a peer is slow in coming we send it spaces, which
 * JSON ignores: a host with nobody listening resets the connection, and that
 * cancels the work. */
#include "daemon/net/line_connection.h"

#include <openssl/err.h>
#include <stdlib.h>

#include "daemon/net/admission.h"
#include "daemon/net/line_framer.h"
#include "daemon/net/tls_stream.h"
#include "daemon/rpc/session.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

#define TURN_NS 250000
#define READ_AHEAD_BYTES 65536
#define PROBE_MS 100
#define DELIVERY_POLL_MS 10

/* A connection goes through these in order, and may skip any. */
enum phase {
    PHASE_HANDSHAKE,
    PHASE_OPEN,      /* Admitted, and taking requests. */
    PHASE_FINISHING, /* No more requests; the session has some to answer. */
    PHASE_FLUSHING,  /* No session; output remains. */
    PHASE_LINGERING, /* Closing with input unread could destroy that output. */
};

/* What the timer is running for. */
enum wait {
    WAIT_NONE,
    WAIT_MESSAGE,  /* The peer to finish one. */
    WAIT_OUTPUT,   /* The peer to take some. */
    WAIT_PROBE,    /* The time to see whether the peer is still there. */
    WAIT_DELIVERY, /* While stopping: the last output to arrive. */
};

struct line_connection {
    struct peer peer;
    enum phase phase;
    struct tls_stream stream;
    struct line_framer framer;
    struct session *session;
    struct error *close_error; /* Sent as the last line, if not NULL. */

    struct event *turn, *timer;
    bool has_turn; /* One is under way or asked for. */
    enum wait wait;
    bool ended;    /* The peer sends no more. */
    size_t queued; /* Our part of admission's 'queued_bytes'. */
};

static void
line_connection_drop(struct peer *peer)
{
    struct line_connection *c = (struct line_connection *) peer;
    c->has_turn = true;
    if (c->session) {
        session_destroy(c->session);
    }
    peer->admission->queued_bytes -= c->queued;
    peer_unregister(peer);
    event_free(c->turn);
    event_free(c->timer);
    tls_stream_close(&c->stream);
    line_framer_free(&c->framer);
    error_destroy(c->close_error);
    free(c);
}

static void
ask_for_turn(void *aux)
{
    struct line_connection *c = aux;
    if (!c->has_turn) {
        c->has_turn = true;
        event_active(c->turn, EV_TIMEOUT, 0);
    }
}

static void
stop_timer(struct line_connection *c)
{
    c->wait = WAIT_NONE;
    evtimer_del(c->timer);
}

static void
line_connection_dismiss(struct peer *peer, struct error *why)
{
    struct line_connection *c = (struct line_connection *) peer;
    if (c->phase == PHASE_OPEN) {
        c->phase = PHASE_FINISHING;
        c->close_error = why;
    } else {
        error_destroy(why);
        if (c->phase == PHASE_HANDSHAKE) {
            c->phase = PHASE_FLUSHING;
        }
    }
    stop_timer(c);
    ask_for_turn(c);
}

static void
count_backlog(struct line_connection *c)
{
    struct admission *admission = c->peer.admission;
    admission->queued_bytes -= c->queued;
    c->queued = tls_stream_backlog(&c->stream);
    admission->queued_bytes += c->queued;
}

static void
transport_send(void *aux, const char *data, size_t length)
{
    struct line_connection *c = aux;
    buffer_add(&c->stream.output, data, length);
    count_backlog(c);
    ask_for_turn(c);
}

static size_t
transport_backlog(void *aux)
{
    const struct line_connection *c = aux;
    return tls_stream_backlog(&c->stream);
}

static void
transport_hang_up(void *aux)
{
    struct line_connection *c = aux;
    c->phase = PHASE_FLUSHING;
    ask_for_turn(c);
}

static const struct session_transport transport = {
    .streams = true,
    .send = transport_send,
    .backlog = transport_backlog,
    .all_backlogs = peer_all_backlogs,
    .progress = ask_for_turn,
    .hang_up = transport_hang_up,
};

static bool
continue_handshake(struct line_connection *c)
{
    enum tls_stream_result result = tls_stream_handshake(&c->stream);
    if (result == TLS_STREAM_DONE) {
        c->close_error = peer_admit(&c->peer, c->stream.ssl);
        c->phase = c->close_error ? PHASE_FLUSHING : PHASE_OPEN;
        if (!c->close_error) {
            c->session = session_create(c->peer.admission->service,
                                        c->peer.account->name, &transport, c);
        }
    } else if (result != TLS_STREAM_WAIT) {
        peer_log_refusal(&c->peer, REFUSAL_HANDSHAKE,
                         tls_failure(c->stream.ssl, ERR_peek_error()));
        ERR_clear_error();
        c->phase = PHASE_FLUSHING; /* So that our alert arrives. */
    }
    return c->phase == PHASE_OPEN;
}

static bool
wants_bytes(const struct line_connection *c)
{
    return c->phase == PHASE_OPEN && !c->ended
           && (line_framer_length(&c->framer) < READ_AHEAD_BYTES
               || !line_framer_has_unscanned(&c->framer));
}

static bool
wants_messages(const struct line_connection *c)
{
    return c->phase == PHASE_OPEN && session_wants_input(c->session);
}

/* Returns false if the connection is broken. */
static bool
read_bytes(struct line_connection *c)
{
    while (c->stream.readable && wants_bytes(c)) {
        char data[SSL3_RT_MAX_PLAIN_LENGTH];
        size_t n;
        enum tls_stream_result result =
            tls_stream_read(&c->stream, data, sizeof data, &n);
        if (result == TLS_STREAM_FAILED) {
            return false;
        }
        if (result == TLS_STREAM_DONE) {
            line_framer_add(&c->framer, data, n);
        }
        c->ended = result == TLS_STREAM_END;
    }
    return true;
}

static void
feed_session(struct line_connection *c)
{
    int64_t end_ns = 0;
    struct frame frame;
    while (wants_messages(c) && line_framer_next(&c->framer, &frame)) {
        if (!end_ns && line_framer_has_unscanned(&c->framer)) {
            end_ns = clock_monotonic_ns() + TURN_NS;
        }
        if (c->wait == WAIT_MESSAGE && frame.data) {
            stop_timer(c);
        }

        struct error *error = frame_check(&frame);
        if (error) {
            session_refuse(c->session, error);
        } else {
            session_input(c->session, frame.data, frame.length);
        }
        if (end_ns && clock_monotonic_ns() > end_ns) {
            return;
        }
    }
}

/* Moves towards PHASE_FLUSHING as far as the session lets it. */
static void
advance_close(struct line_connection *c)
{
    if (c->phase == PHASE_OPEN && c->ended
        && !line_framer_has_unscanned(&c->framer)) {
        c->phase = PHASE_FINISHING;
        if (line_framer_length(&c->framer)) {
            c->close_error = error_new(REASON_PARSE_ERROR,
                                       "the last message was not run: it does "
                                       "not end with a line feed");
        }
    }
    if (c->phase == PHASE_FINISHING && session_is_idle(c->session)) {
        c->phase = PHASE_FLUSHING;
    }
    if (c->phase == PHASE_FLUSHING) {
        if (c->session) {
            session_destroy(c->session);
            c->session = NULL;
        }
        if (c->close_error) {
            frame_refusal(c->close_error, &c->stream.output);
            error_destroy(c->close_error);
            c->close_error = NULL;
        }
    }
}

/* Returns false if the connection is broken. */
static bool
write_bytes(struct line_connection *c)
{
    size_t before = tls_stream_backlog(&c->stream);
    if (before && tls_stream_flush(&c->stream) == TLS_STREAM_FAILED) {
        return false;
    }
    count_backlog(c);
    if (tls_stream_backlog(&c->stream) < before) {
        if (c->wait == WAIT_OUTPUT) {
            stop_timer(c);
        }
        if (c->session) {
            session_drained(c->session);
        }
    }
    return true;
}

/* Returns false once the connection can be closed. */
static bool
linger(struct line_connection *c)
{
    struct tls_stream *stream = &c->stream;
    bool done = c->peer.admission->emptied && socket_has_delivered(stream->fd);
    if (c->phase == PHASE_FLUSHING) {
        tls_stream_shut_down(stream);
        peer_begin_close(&c->peer);
        c->phase = PHASE_LINGERING;
    }
    return tls_stream_discard(stream) && !done;
}

static enum wait
choose_wait(const struct line_connection *c)
{
    if (c->phase == PHASE_LINGERING) {
        return c->peer.admission->emptied ? WAIT_DELIVERY : WAIT_NONE;
    }
    if (tls_stream_backlog(&c->stream)) {
        return WAIT_OUTPUT;
    }
    if (wants_bytes(c)) {
        return line_framer_in_line(&c->framer) ? WAIT_MESSAGE : WAIT_NONE;
    }
    return c->session ? WAIT_PROBE : WAIT_NONE;
}

static void
set_timer(struct line_connection *c)
{
    enum wait wait = choose_wait(c);
    if (wait == c->wait) {
        return;
    }

    c->wait = wait;
    if (wait == WAIT_NONE) {
        evtimer_del(c->timer);
        return;
    }

    int64_t ms = admission_timeout_ms(c->peer.admission);
    if (wait == WAIT_PROBE) {
        ms = PROBE_MS;
    } else if (wait == WAIT_DELIVERY) {
        ms = DELIVERY_POLL_MS;
    }

    struct timeval delay = clock_delay(ms);
    evtimer_add(c->timer, &delay);
}

static bool
has_work(const struct line_connection *c)
{
    return (c->stream.readable && wants_bytes(c))
           || (line_framer_has_unscanned(&c->framer) && wants_messages(c))
           || (c->phase == PHASE_FINISHING && session_is_idle(c->session))
           || (c->phase == PHASE_FLUSHING && c->session);
}

/* Returns false if the connection is over. */
static bool
work(struct line_connection *c)
{
    if (c->phase == PHASE_OPEN
        || (c->phase == PHASE_HANDSHAKE && continue_handshake(c))) {
        if (!read_bytes(c)) {
            return false;
        }
        feed_session(c);
    }
    advance_close(c);
    if (!write_bytes(c)) {
        return false;
    }
    return c->phase < PHASE_FLUSHING || tls_stream_backlog(&c->stream)
           || c->session || linger(c);
}

static void
take_turn(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct line_connection *c = aux;
    c->has_turn = true;
    if (!work(c)) {
        line_connection_drop(&c->peer);
        return;
    }

    tls_stream_watch(&c->stream, c->phase == PHASE_HANDSHAKE
                                     || c->phase == PHASE_LINGERING
                                     || wants_bytes(c));
    set_timer(c);

    /* Unlike an active event, a timer lets the loop poll first. */
    c->has_turn = has_work(c);
    if (c->has_turn) {
        evtimer_add(c->turn, &(struct timeval){0});
    }
}

static void
socket_ready(evutil_socket_t fd, short what, void *aux)
{
    struct line_connection *c = aux;
    tls_stream_notice(&c->stream, what);
    if (!c->has_turn) {
        take_turn(fd, what, c);
    }
}

static void
timer_expired(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct line_connection *c = aux;
    enum wait wait = c->wait;
    c->wait = WAIT_NONE;

    if (wait == WAIT_OUTPUT) {
        peer_log_refusal(&c->peer, REFUSAL_DEADLINE,
                         "it does not read its replies");
        line_connection_drop(&c->peer);
        return;
    }
    if (wait == WAIT_MESSAGE) {
        struct error *why = error_new(
            REASON_INVALID_REQUEST,
            "a message was begun but not ended by a line feed within %jd ms",
            (intmax_t) admission_timeout_ms(c->peer.admission));
        peer_log_refusal(&c->peer, REFUSAL_DEADLINE, why->message);
        line_connection_dismiss(&c->peer, why);
    } else if (wait == WAIT_PROBE
               && (c->ended || socket_has_ended(c->stream.fd))) {
        buffer_add(&c->stream.output, " ", 1);
    }
    ask_for_turn(c);
}

void
line_connection_open(struct admission *admission, int fd)
{
    static const struct peer_class class = {PORT_RPC, line_connection_dismiss,
                                            line_connection_drop};

    struct line_connection *c = xcalloc(1, sizeof *c);
    peer_register(&c->peer, &class, admission, fd);
    c->turn = xcheck(evtimer_new(admission->base, take_turn, c));
    c->timer = xcheck(evtimer_new(admission->base, timer_expired, c));
    tls_stream_open(&c->stream, admission->base, fd,
                    xcheck(SSL_new(admission->tls.context)), socket_ready, c);
    tls_stream_watch(&c->stream, true);
}
