/* A call: one request, from its decoding to its reply.
 *
 * The call checks the client's role and runs the method's handler, which checks
 * the params, and then writes to 'result' or returns an error.
 *
 * A handler can be run again: after a failed commit rolls back state that it
 * read, or when another request takes the colours that its worker chose.  So it
 * must change state only as its final step, unless it goes on by
 * call_solve_after_change().  Event-loop thread only. */
#ifndef DAEMON_RPC_CALL_H
#define DAEMON_RPC_CALL_H

#include "daemon/rpc/starvation_guard.h"
#include "daemon/service/service.h"
#include "proto/json/writer.h"

struct call;

enum call_state {
    /* Its handler or its completion is running.  Leads to any other state. */
    CALL_RUNNING,

    /* Another call holds the starvation guard.  The handler runs when that is
     * released. */
    CALL_WAITING,

    /* Its plan is with the workers.  When that comes back the completion runs
     * or, if the plan is stale, the handler runs again. */
    CALL_SOLVING,

    /* The reply is written, and the session sends it once 'revision' is
     * durable.  If that commit fails, a read runs again and a write gets the
     * error "storage". */
    CALL_DONE,
};

typedef struct error *method_handler(struct call *);

/* Books or reports a complete plan, which it borrows. */
typedef struct error *call_completion(struct call *, struct plan *);

/* How the daemon serves one method. */
struct handler {
    method_handler *run;

    /* The params that it takes, up to a NULL; NULL if it checks them itself. */
    const char *const *fields;

    bool takes_colours; /* It waits at the starvation guard. */
    bool anywhere; /* It asks the store itself, so it may run on a standby. */
};

/* What lasts from one call of a session to the next. */
struct caller {
    char *name;
    bool streams;                   /* Its transport can carry events. */
    const struct handler *handlers; /* By method. */
    struct starvation_guard *guard;
    struct buffer backup, restore; /* Those under way. */
    uint64_t backup_revision;

    /* A call that had to wait is done. */
    void (*resumed)(struct caller *);
    size_t n_waiting; /* Its calls that are not done. */
};

struct call {
    struct service *service;
    struct caller *caller;
    enum method_id method; /* N_METHODS if there is none. */
    enum role role;
    json_t *id; /* NULL for a notification. */
    json_t *params;

    enum call_state state;
    struct buffer reply;
    struct json_writer result; /* Into 'reply', where the result is due. */
    enum reason outcome;       /* N_REASONS for success. */
    uint64_t revision;         /* The reply waits until this is durable. */
    uint64_t as_of;            /* If not 0, the result shows nothing later. */

    /* Events after this revision follow the reply. */
    bool subscribes;
    uint64_t subscribe_after;

    /* The session's. */
    TAILQ_ENTRY(call) in_session;
    bool in_batch, ends_batch;
    size_t input_bytes; /* Of its request's text. */

    /* What call_solve_after_change() was given, or NULL. */
    void *continuation;
    void (*destroy_continuation)(void *);

    /* Only call.c uses the rest. */
    struct guard_waiter waiter;
    uint64_t failures; /* The journal's, when the continuation began. */
    struct plan *plan; /* With the workers. */
    call_completion *finish;
    unsigned n_stale;
    bool stale;
};

/* Decodes and runs 'request'. */
struct call *call_start(struct service *, struct caller *, json_t *request);

/* Returns a call that is done and answers 'id' with 'error', which it takes. */
struct call *call_refuse(struct service *, struct caller *, json_t *id,
                         struct error *error);

/* Cancels what it waits for. */
void call_destroy(struct call *);

/* Corrects a call that is done and saw changes that failed with 'error'. */
void call_undone(struct call *, const struct error *error);

/* For handlers. */

/* Takes 'plan' and has 'finish' called on it, now or later.  The handler
 * returns what this does. */
struct error *call_solve(struct call *, struct plan *plan, enum queue_id,
                         call_completion *finish) MUST_CHECK;

/* The same, in the urgent queue, for a handler that has submitted a change and
 * so must not be run again.  'finish' is called whatever has happened since,
 * even to the network, unless a commit has failed or the call is destroyed.
 * The call keeps 'continuation' for it, and passes that to 'destroy' in the
 * end. */
struct error *call_solve_after_change(struct call *, struct plan *plan,
                                      call_completion *finish,
                                      void *continuation,
                                      void (*destroy)(void *)) MUST_CHECK;

/* For a completion to return, having changed nothing, if the plan no longer
 * fits: the handler is run again. */
struct error *call_stale(struct call *) MUST_CHECK;

/* Counts the step's solve.  Returns its error, unless it found paths. */
struct error *call_verdict(struct call *, const struct plan *,
                           const struct step *) MUST_CHECK;

static inline json_t *
call_param(const struct call *call, const char *field)
{
    return json_object_get(call->params, field);
}

static inline const struct ledger *
call_ledger(const struct call *call)
{
    return call->service->journal.ledger;
}

#endif
