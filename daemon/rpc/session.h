/* A session: one client's JSON-RPC conversation, whatever carries it.
 *
 * The transport frames messages and feeds them in.  The session runs them in
 * order, and sends each reply once all that it shows is durable. */
#ifndef DAEMON_RPC_SESSION_H
#define DAEMON_RPC_SESSION_H

#include "proto/util/error.h"

struct service;
struct session;
struct sessions;
struct starvation_guard;

/* None of these may call back into the session or destroy it; they may be
 * called from inside session_input(). */
struct session_transport {
    /* Whether it can carry events. */
    bool streams;

    /* Queues bytes.  Each message ends with a line feed, and may come in
     * several pieces, cut only where JSON allows a space. */
    void (*send)(void *aux, const char *data, size_t length);

    /* Returns how many queued bytes the peer has not taken. */
    size_t (*backlog)(void *aux);

    /* Returns the sum of that over all peers, on every port. */
    size_t (*all_backlogs)(void *aux);

    /* session_wants_input() or session_is_idle() may have become true. */
    void (*progress)(void *aux);

    /* The session is over: deliver what is queued, under a deadline. */
    void (*hang_up)(void *aux);
};

/* 'client' is a common name that the configuration lists. */
struct session *session_create(struct service *, const char *client,
                               const struct session_transport *, void *aux);

/* Cancels the solves that it waits for.  Changes already made stay. */
void session_destroy(struct session *);

/* False while a request is being solved, or too much waits to be sent. */
bool session_wants_input(const struct session *);

/* True if every message has been answered. */
bool session_is_idle(const struct session *);

/* Runs one message, only borrowed, of at most MESSAGE_MAX_BYTES.  The session
 * must want input. */
void session_input(struct session *, const char *message, size_t length);

/* Answers, in its turn, a message that the transport could not frame.  Takes
 * 'error'. */
void session_refuse(struct session *, struct error *error);

/* Tells the session that the backlog has shrunk. */
void session_drained(struct session *);

/* What all the sessions of a daemon share.  'guard' is borrowed.  Every session
 * is destroyed before this is. */
struct sessions *sessions_create(struct starvation_guard *guard);
void sessions_destroy(struct sessions *);

/* Sends the replies and events that have become durable. */
void sessions_advance(struct sessions *);

/* Drops the subscribers whose next event has left the history. */
void sessions_drop_laggards(struct sessions *);

/* Runs each daemon.status that waits for a commit again.  While the store is
 * stalled, it is then answered without waiting. */
void sessions_answer_status(struct sessions *);

/* Corrects the replies that showed changes which failed with 'error'. */
void sessions_fail(struct sessions *, const struct error *error);

#endif
