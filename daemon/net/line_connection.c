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

enum phase {
    PHASE_HANDSHAKE,
    PHASE_OPEN,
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

struct connection {
    struct peer peer;
    enum phase phase;
    struct stream stream;
    struct line_framer framer;
    struct session *session;
    struct error *farewell;

    struct event *turn, *timer;
    bool has_turn; /* One is under way or asked for. */
    enum wait wait;
    bool ended;    /* The peer sends no more. */
    size_t queued; /* Our part of the door's 'queued_bytes'. */
};

static void
connection_drop(struct peer *peer)
{
    struct connection *c = (struct connection *) peer;
    c->has_turn = true;
    if (c->session) {
        session_destroy(c->session);
    }
    peer->door->queued_bytes -= c->queued;
    peer_leave(peer);
    event_free(c->turn);
    event_free(c->timer);
    stream_close(&c->stream);
    line_framer_free(&c->framer);
    error_destroy(c->farewell);
    free(c);
}

static void
ask_for_turn(void *aux)
{
    struct connection *c = aux;
    if (!c->has_turn) {
        c->has_turn = true;
        event_active(c->turn, EV_TIMEOUT, 0);
    }
}

static void
stop_timer(struct connection *c)
{
    c->wait = WAIT_NONE;
    evtimer_del(c->timer);
}

static void
connection_dismiss(struct peer *peer, struct error *why)
{
    struct connection *c = (struct connection *) peer;
    if (c->phase == PHASE_OPEN) {
        c->phase = PHASE_FINISHING;
        c->farewell = why;
    } else {
        error_destroy(why);
        c->phase = c->phase == PHASE_HANDSHAKE ? PHASE_FLUSHING : c->phase;
    }
    stop_timer(c);
    ask_for_turn(c);
}

static void
count_backlog(struct connection *c)
{
    struct admission *door = c->peer.door;
    door->queued_bytes -= c->queued;
    c->queued = stream_backlog(&c->stream);
    door->queued_bytes += c->queued;
}

static void
transport_send(void *aux, const char *data, size_t length)
{
    struct connection *c = aux;
    buffer_add(&c->stream.output, data, length);
    count_backlog(c);
    ask_for_turn(c);
}

static size_t
transport_backlog(void *aux)
{
    const struct connection *c = aux;
    return stream_backlog(&c->stream);
}

static void
transport_hang_up(void *aux)
{
    struct connection *c = aux;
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
shake_hands(struct connection *c)
{
    enum stream_result result = stream_handshake(&c->stream);
    if (result == STREAM_DONE) {
        c->farewell = peer_admit(&c->peer, c->stream.ssl);
        c->phase = c->farewell ? PHASE_FLUSHING : PHASE_OPEN;
        if (!c->farewell) {
            c->session = session_create(c->peer.door->service,
                                        c->peer.account->name, &transport, c);
        }
    } else if (result != STREAM_WAIT) {
        peer_blame(&c->peer, REFUSAL_HANDSHAKE,
                   tls_failure(c->stream.ssl, ERR_peek_error()));
        ERR_clear_error();
        c->phase = PHASE_FLUSHING; /* So that our alert arrives. */
    }
    return c->phase == PHASE_OPEN;
}

static bool
wants_bytes(const struct connection *c)
{
    return c->phase == PHASE_OPEN && !c->ended
           && (line_framer_length(&c->framer) < READ_AHEAD_BYTES
               || !line_framer_has_news(&c->framer));
}

static bool
wants_messages(const struct connection *c)
{
    return c->phase == PHASE_OPEN && session_wants_input(c->session);
}

/* Returns false if the connection is broken. */
static bool
read_bytes(struct connection *c)
{
    while (c->stream.readable && wants_bytes(c)) {
        char data[SSL3_RT_MAX_PLAIN_LENGTH];
        size_t n;
        enum stream_result result =
            stream_read(&c->stream, data, sizeof data, &n);
        if (result == STREAM_FAILED) {
            return false;
        }
        if (result == STREAM_DONE) {
            line_framer_add(&c->framer, data, n);
        }
        c->ended = result == STREAM_END;
    }
    return true;
}

static void
feed_session(struct connection *c)
{
    int64_t end_ns = 0;
    struct frame frame;
    while (wants_messages(c) && line_framer_next(&c->framer, &frame)) {
        if (!end_ns && line_framer_has_news(&c->framer)) {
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
wind_down(struct connection *c)
{
    if (c->phase == PHASE_OPEN && c->ended
        && !line_framer_has_news(&c->framer)) {
        c->phase = PHASE_FINISHING;
        if (line_framer_length(&c->framer)) {
            c->farewell = error_new(REASON_PARSE_ERROR,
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
        if (c->farewell) {
            frame_refusal(c->farewell, &c->stream.output);
            error_destroy(c->farewell);
            c->farewell = NULL;
        }
    }
}

/* Returns false if the connection is broken. */
static bool
write_bytes(struct connection *c)
{
    size_t before = stream_backlog(&c->stream);
    if (before && stream_flush(&c->stream) == STREAM_FAILED) {
        return false;
    }
    count_backlog(c);
    if (stream_backlog(&c->stream) < before) {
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
linger(struct connection *c)
{
    struct stream *stream = &c->stream;
    bool done = c->peer.door->emptied && socket_has_delivered(stream->fd);
    if (c->phase == PHASE_FLUSHING) {
        stream_shut_down(stream);
        peer_retire(&c->peer);
        c->phase = PHASE_LINGERING;
    }
    return stream_discard(stream) && !done;
}

static enum wait
choose_wait(const struct connection *c)
{
    if (c->phase == PHASE_LINGERING) {
        return c->peer.door->emptied ? WAIT_DELIVERY : WAIT_NONE;
    }
    if (stream_backlog(&c->stream)) {
        return WAIT_OUTPUT;
    }
    if (wants_bytes(c)) {
        return line_framer_in_line(&c->framer) ? WAIT_MESSAGE : WAIT_NONE;
    }
    return c->session ? WAIT_PROBE : WAIT_NONE;
}

static void
set_timer(struct connection *c)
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
    struct timeval delay = clock_delay(
        wait == WAIT_PROBE      ? PROBE_MS
        : wait == WAIT_DELIVERY ? DELIVERY_POLL_MS
                                : admission_timeout_ms(c->peer.door));
    evtimer_add(c->timer, &delay);
}

static bool
has_work(const struct connection *c)
{
    return (c->stream.readable && wants_bytes(c))
           || (line_framer_has_news(&c->framer) && wants_messages(c))
           || (c->phase == PHASE_FINISHING && session_is_idle(c->session))
           || (c->phase == PHASE_FLUSHING && c->session);
}

/* Returns false if the connection is over. */
static bool
work(struct connection *c)
{
    if (c->phase == PHASE_OPEN
        || (c->phase == PHASE_HANDSHAKE && shake_hands(c))) {
        if (!read_bytes(c)) {
            return false;
        }
        feed_session(c);
    }
    wind_down(c);
    if (!write_bytes(c)) {
        return false;
    }
    return c->phase < PHASE_FLUSHING || stream_backlog(&c->stream) || c->session
           || linger(c);
}

static void
take_turn(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct connection *c = aux;
    c->has_turn = true;
    if (!work(c)) {
        connection_drop(&c->peer);
        return;
    }

    stream_watch(&c->stream, c->phase == PHASE_HANDSHAKE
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
    struct connection *c = aux;
    stream_notice(&c->stream, what);
    if (!c->has_turn) {
        take_turn(fd, what, c);
    }
}

static void
timer_expired(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct connection *c = aux;
    enum wait wait = c->wait;
    c->wait = WAIT_NONE;

    if (wait == WAIT_OUTPUT) {
        peer_blame(&c->peer, REFUSAL_DEADLINE, "it does not read its replies");
        connection_drop(&c->peer);
        return;
    }
    if (wait == WAIT_MESSAGE) {
        struct error *why = error_new(
            REASON_INVALID_REQUEST,
            "a message was begun but not ended by a line feed within %jd ms",
            (intmax_t) admission_timeout_ms(c->peer.door));
        peer_blame(&c->peer, REFUSAL_DEADLINE, why->message);
        connection_dismiss(&c->peer, why);
    } else if (wait == WAIT_PROBE
               && (c->ended || socket_has_ended(c->stream.fd))) {
        buffer_add(&c->stream.output, " ", 1);
    }
    ask_for_turn(c);
}

void
connection_open(struct admission *door, int fd)
{
    static const struct peer_class class = {PORT_RPC, connection_dismiss,
                                            connection_drop};

    struct connection *c = xcalloc(1, sizeof *c);
    peer_arrive(&c->peer, &class, door, fd);
    c->turn = xcheck(evtimer_new(door->base, take_turn, c));
    c->timer = xcheck(evtimer_new(door->base, timer_expired, c));
    stream_open(&c->stream, door->base, fd, xcheck(SSL_new(door->tls.context)),
                socket_ready, c);
    stream_watch(&c->stream, true);
}
