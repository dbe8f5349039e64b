#include "daemon/rpc/session.h"

#include <event2/event.h>
#include <stdlib.h>

#include "daemon/rpc/methods/handlers.h"
#include "proto/rpc/jsonrpc.h"
#include "proto/rpc/limits.h"
#include "proto/server/log.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

/* How many calls may wait for their changes to be durable. */
#define MAX_HELD_CALLS 1024

/* Once the output that waits for all peers is this many times what may wait for
 * one, each gets only a trickle. */
#define CONGESTION_FACTOR 16
#define TRICKLE_BYTES 16384

/* A batch gives way to other clients after this long. */
#define TURN_NS 500000

/* Events are rendered this much at a time. */
#define EVENT_PIECE_BYTES 16384

struct sessions {
    LIST_HEAD(, session) waiting; /* For a commit or for events. */
    size_t held_bytes;            /* Of the replies that they hold back. */
    struct starvation_guard *guard;
};

struct session {
    struct caller caller; /* First, for resumed(). */
    struct service *service;
    const struct session_transport *transport;
    void *aux;
    bool over;

    /* The calls not yet answered, in order. */
    TAILQ_HEAD(, call) calls;
    size_t n_calls;
    size_t held_bytes;  /* At least that of the replies made at once. */
    size_t input_bytes; /* Of their messages, which are far larger parsed. */

    /* The batch whose calls are being started, and the timer of its turn.  It
     * waits as text, since parsed it may be a hundred times as large. */
    char *batch;
    size_t batch_next, batch_length;
    struct event *turn;
    bool mid_batch; /* Its "[" has been sent and not its "]". */

    bool subscribed;
    uint64_t last_event;

    LIST_ENTRY(session) in_waiting;
    bool listed;
};

static size_t
output_limit(const struct session *s)
{
    size_t limit = (size_t) s->service->config->limits.output_bytes;
    size_t all =
        s->service->sessions->held_bytes + s->transport->all_backlogs(s->aux);

    return all / CONGESTION_FACTOR >= limit && limit > TRICKLE_BYTES
               ? TRICKLE_BYTES
               : limit;
}

static void
set_held_bytes(struct session *s, size_t bytes)
{
    s->service->sessions->held_bytes += bytes - s->held_bytes;
    s->held_bytes = bytes;
}

static bool
can_start_call(const struct session *s)
{
    return !s->over && !s->caller.n_waiting && s->n_calls < MAX_HELD_CALLS
           && s->held_bytes + s->transport->backlog(s->aux) < output_limit(s);
}

static void
send_text(struct session *s, const char *text)
{
    s->transport->send(s->aux, text, strlen(text));
}

static void
send_reply(struct session *s, struct call *call)
{
    s->service->stats.requests[call->method][call->outcome]++;
    if (call->subscribes) {
        s->subscribed = true;
        s->last_event = call->subscribe_after;
    }

    if (call->id && call->in_batch) {
        send_text(s, s->mid_batch ? "," : "[");
        s->mid_batch = true;
    } else if (call->id) {
        buffer_puts(&call->reply, "\n");
    }
    if (call->id) {
        s->transport->send(s->aux, call->reply.data, call->reply.length);
    }
    if (call->ends_batch && s->mid_batch) {
        send_text(s, "]\n");
        s->mid_batch = false;
    }
}

static void
remove_call(struct session *s, struct call *call)
{
    size_t length = call->reply.length;

    TAILQ_REMOVE(&s->calls, call, in_session);
    s->n_calls--;
    s->input_bytes -= call->input_bytes;
    set_held_bytes(
        s, s->n_calls && s->held_bytes > length ? s->held_bytes - length : 0);
    call_destroy(call);
}

static void
send_events(struct session *s)
{
    const struct event_history *history = &s->service->history;
    struct buffer piece = {0};

    /* Half of the output is left for replies. */
    while (s->subscribed && !s->mid_batch && s->last_event >= history->oldest
           && s->last_event < history->newest
           && s->transport->backlog(s->aux) < output_limit(s) / 2) {
        piece.length = 0;
        while (s->last_event < history->newest
               && piece.length < EVENT_PIECE_BYTES) {
            event_history_format(history, s->last_event++, &piece);
        }
        s->transport->send(s->aux, piece.data, piece.length);
    }
    buffer_free(&piece);
}

static void
set_listed(struct session *s, bool listed)
{
    if (listed && !s->listed) {
        LIST_INSERT_HEAD(&s->service->sessions->waiting, s, in_waiting);
    } else if (!listed && s->listed) {
        LIST_REMOVE(s, in_waiting);
    }
    s->listed = listed;
}

/* Sends all that may be sent. */
static void
flush(struct session *s)
{
    uint64_t durable = s->service->journal.durable;

    for (struct call *call; (call = TAILQ_FIRST(&s->calls))
                            && call->state == CALL_DONE
                            && call->revision <= durable;) {
        send_reply(s, call);
        remove_call(s, call);
    }
    send_events(s);
    set_listed(s, s->n_calls || s->subscribed);

    if (s->batch && can_start_call(s)) {
        static const struct timeval next_turn = {0};
        evtimer_add(s->turn, &next_turn);
    }
}

static void
advance(struct session *s)
{
    flush(s);
    s->transport->progress(s->aux);
}

static void
resumed(struct caller *caller)
{
    advance((struct session *) caller);
}

static void
add_call(struct session *s, struct call *call, size_t input_bytes)
{
    call->input_bytes = input_bytes;
    s->input_bytes += input_bytes;
    TAILQ_INSERT_TAIL(&s->calls, call, in_session);
    s->n_calls++;
    set_held_bytes(s, s->held_bytes + call->reply.length);
}

/* Takes what jsonrpc_parse() gave for one request. */
static struct call *
start_call(struct session *s, json_t *message, struct error *error)
{
    struct call *call;

    if (error) {
        struct jsonrpc_request request;
        error_destroy(jsonrpc_decode(message, &request));
        call = call_refuse(s->service, &s->caller, request.id, error);
    } else {
        call = call_start(s->service, &s->caller, message);
    }
    json_decref(message);
    return call;
}

static void
run_batch(struct session *s)
{
    int64_t end_ns = clock_monotonic_ns() + TURN_NS;

    while (s->batch && can_start_call(s) && clock_monotonic_ns() < end_ns) {
        size_t start = s->batch_next;
        size_t end = jsonrpc_element_end(s->batch, s->batch_length, start);
        json_t *request;
        struct error *error =
            jsonrpc_parse(s->batch + start, end - start, &request);
        struct call *call = start_call(s, request, error);

        call->in_batch = true;
        call->ends_batch = s->batch[end] == ']';
        s->batch_next = end + 1;
        add_call(s, call, end - start);
        if (call->ends_batch) {
            free(s->batch);
            s->batch = NULL;
        }
    }
}

static void
take_turn(evutil_socket_t fd UNUSED, short what UNUSED, void *s)
{
    run_batch(s);
    advance(s);
}

struct session *
session_create(struct service *service, const char *client,
               const struct session_transport *transport, void *aux)
{
    struct session *s = xmalloc(sizeof *s);
    *s = (struct session){
        .caller = {.name = xstrdup(client),
                   .streams = transport->streams,
                   .handlers = handlers,
                   .guard = service->sessions->guard,
                   .resumed = resumed},
        .service = service,
        .transport = transport,
        .aux = aux,
    };
    TAILQ_INIT(&s->calls);
    s->turn = xcheck(evtimer_new(service->base, take_turn, s));
    return s;
}

static void
cancel_all(struct session *s)
{
    for (struct call *call; (call = TAILQ_FIRST(&s->calls));) {
        remove_call(s, call);
    }
    free(s->batch);
    s->batch = NULL;
    s->subscribed = false;
    set_listed(s, false);
}

void
session_destroy(struct session *s)
{
    if (s) {
        cancel_all(s);
        event_free(s->turn);
        buffer_free(&s->caller.backup);
        buffer_free(&s->caller.restore);
        free(s->caller.name);
        free(s);
    }
}

bool
session_wants_input(const struct session *s)
{
    return !s->batch && s->input_bytes < MESSAGE_MAX_BYTES && can_start_call(s);
}

bool
session_is_idle(const struct session *s)
{
    return !s->batch && !s->n_calls;
}

static struct error *
check_batch(const struct session *s, const json_t *batch)
{
    size_t limit = (size_t) s->service->config->limits.batch;

    if (!json_array_size(batch)) {
        return error_new(REASON_INVALID_REQUEST, "the batch is empty");
    }
    if (json_array_size(batch) > limit) {
        return error_new(REASON_TOO_LARGE,
                         "the batch has %zu requests, and the limit is %zu",
                         json_array_size(batch), limit);
    }
    return NULL;
}

void
session_input(struct session *s, const char *text, size_t length)
{
    json_t *message;
    struct error *error = jsonrpc_parse(text, length, &message);
    bool is_batch = json_is_array(message);
    if (is_batch) {
        error_destroy(error); /* Its request will meet it again. */
        error = check_batch(s, message);
    }

    if (is_batch && !error) {
        json_decref(message);
        s->batch = xmemdup(text, length);
        s->batch_next = strspn(s->batch, " \t\r\n") + 1;
        s->batch_length = length;
        run_batch(s);
    } else {
        add_call(s, start_call(s, message, error), length);
    }
    flush(s);
}

void
session_refuse(struct session *s, struct error *error)
{
    add_call(s, call_refuse(s->service, &s->caller, json_null(), error), 0);
    flush(s);
}

void
session_drained(struct session *s)
{
    flush(s);
}

struct sessions *
sessions_create(struct starvation_guard *guard)
{
    struct sessions *sessions = xcalloc(1, sizeof *sessions);
    sessions->guard = guard;
    return sessions;
}

void
sessions_destroy(struct sessions *sessions)
{
    free(sessions);
}

void
sessions_advance(struct sessions *sessions)
{
    for (struct session *s = LIST_FIRST(&sessions->waiting), *next; s;
         s = next) {
        next = LIST_NEXT(s, in_waiting);
        advance(s);
    }
}

static void
drop_subscriber(struct session *s)
{
    static struct log_limit limit;
    struct buffer line = {0};

    log_limited(&limit, LEVEL_WARNING, "dropping %s, %s", s->caller.name,
                s->last_event < s->service->journal.skipped_to
                    ? "whose events end with the restore of a backup"
                    : "which fell too far behind the events");
    if (s->mid_batch) {
        buffer_puts(&line, "]\n");
    }
    event_history_format_dropped(s->last_event, &line);
    s->transport->send(s->aux, line.data, line.length);
    buffer_free(&line);

    cancel_all(s);
    s->over = true;
    s->transport->hang_up(s->aux);
}

void
sessions_drop_laggards(struct sessions *sessions)
{
    for (struct session *s = LIST_FIRST(&sessions->waiting), *next; s;
         s = next) {
        next = LIST_NEXT(s, in_waiting);
        const struct event_history *history = &s->service->history;
        if (s->subscribed
            && (s->last_event < history->oldest
                || s->last_event > history->newest)) {
            drop_subscriber(s);
        }
    }
}

void
sessions_fail(struct sessions *sessions, const struct error *error)
{
    struct session *s;
    struct call *call;

    LIST_FOREACH (s, &sessions->waiting, in_waiting) {
        TAILQ_FOREACH (call, &s->calls, in_session) {
            if (call->state == CALL_DONE
                && call->revision > s->service->journal.durable) {
                call_undone(call, error);
            }
        }
    }
    sessions_advance(sessions);
}

void
sessions_answer_status(struct sessions *sessions)
{
    struct session *s;
    struct call *call;

    LIST_FOREACH (s, &sessions->waiting, in_waiting) {
        TAILQ_FOREACH (call, &s->calls, in_session) {
            if (call->method == METHOD_DAEMON_STATUS && call->state == CALL_DONE
                && call->revision > s->service->journal.durable) {
                call_undone(call, NULL); /* A read needs no error. */
            }
        }
    }
    sessions_advance(sessions);
}
