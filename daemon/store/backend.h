/* What a back end of the store provides, and what it may use.
 *
 * A back end is blocking code on a thread of its own.  It takes what the daemon
 * has queued and sends reports, which the loop turns into callbacks. */
#ifndef DAEMON_STORE_BACKEND_H
#define DAEMON_STORE_BACKEND_H

#include "daemon/store/store.h"

struct store_class {
    const char *kind;

    /* For store_check(), or NULL. */
    struct error *(*check)(const struct config *);

    /* Before the thread starts.  'close' follows even a failure. */
    struct error *(*open)(struct store *, const struct config *,
                          const char *address, void **backend);

    /* The thread.  Returns when store_stopping(), or once it is broken. */
    void (*run)(void *backend);

    /* After the thread has ended. */
    void (*close)(void *backend);
};

extern const struct store_class sqlite_store_class, etcd_store_class;

/* True after store_close(), store_resign() and store_begin_recovery(). */
bool store_stopping(struct store *);
bool store_is_resigning(struct store *);
bool store_is_recovering(struct store *);

/* Sets what store_lost_revision() returns. */
void store_set_lost_revision(struct store *, uint64_t revision);

/* Moves every change that is waiting to 'batch', which is empty.  If there is
 * none, returns false, and the next one will wake the thread. */
bool store_take(struct store *, struct records *batch);

/* Sleeps until woken for a change or to stop, or for 'ms' unless that is
 * negative.  The descriptor is readable when that would not block. */
void store_sleep(struct store *, int ms);
int store_wake_fd(const struct store *);

/* True until the daemon has handled the state and role reported so far. */
bool store_is_behind(struct store *);

/* Has store_refusal() refuse from 'until_ms', on the monotonic clock, even if
 * the thread has had no chance to say so.  Returns false if the time set before
 * has passed, in which case a refusal must be reported. */
bool store_extend_lease(struct store *, int64_t until_ms);

/* Each of these takes the records or the error that it is given. */
void store_report_loaded(struct store *, struct store_image *);
void store_report_followed(struct store *, struct records *);
void store_report_committed(struct store *, uint64_t revision,
                            int64_t elapsed_ns);
void store_report_warning(struct store *, struct error *);
void store_report_broken(struct store *, struct error *);

/* A 'refusal' also fails all that is not yet reported as committed. */
void store_report_role(struct store *, bool leads, const char *leader,
                       struct error *refusal);

void store_image_clear(struct store_image *);

#endif
