/* The channel between the event loop and a back end's thread: a queue of
 * records one way, and a mailbox of reports the other.
 *
 * The daemon may submit more before it learns that a commit failed.  So the
 * thread gets no records while a report of state or role is on its way, and a
 * refusal empties the queue when it arrives. */
#ifndef DAEMON_STORE_CHANNEL_H
#define DAEMON_STORE_CHANNEL_H

#include "daemon/store/record.h"
#include "proto/util/error.h"

struct channel;
struct event_base;

struct report {
    enum report_kind {
        REPORT_LOADED,
        REPORT_FOLLOWED, /* The records are in 'image.rows'. */
        REPORT_ROLE,
        REPORT_COMMITTED, /* Up to 'image.revision'. */
        REPORT_WARNING,
        REPORT_BROKEN,
    } kind;
    struct store_image image;
    int64_t elapsed_ns;
    bool leads;
    char *leader;
    struct error *error;
};

/* The event loop's end. */

/* 'handle' gets each report, and returns whether the store takes changes. */
struct error *channel_create(struct event_base *,
                             bool (*handle)(void *aux, const struct report *),
                             void *aux, struct channel **) MUST_CHECK;

/* The thread must have ended. */
void channel_destroy(struct channel *);

/* Queues references to the records, and wakes the thread when the loop has run
 * the other requests that are ready, so that they share a commit. */
void channel_submit(struct channel *, const struct records *);

/* Each sets a flag for good, and wakes the thread. */
void channel_stop(struct channel *);
void channel_resign(struct channel *);
void channel_begin_recovery(struct channel *);

bool channel_lease_has_lapsed(const struct channel *);
uint64_t channel_lost_revision(const struct channel *);

/* The thread's end. */

/* True after channel_stop(), channel_resign() and channel_begin_recovery(). */
bool channel_is_stopping(struct channel *);
bool channel_is_resigning(struct channel *);
bool channel_is_recovering(struct channel *);

/* Sets what store_lost_revision() returns. */
void channel_set_lost_revision(struct channel *, uint64_t revision);

/* Moves every change that is waiting to 'batch', which is empty.  If there is
 * none, returns false, and the next one will wake the thread. */
bool channel_take(struct channel *, struct records *batch);

/* Sleeps until woken for a change or to stop, or for 'ms' unless that is
 * negative.  The descriptor is readable when that would not block. */
void channel_sleep(struct channel *, int ms);
int channel_wake_fd(const struct channel *);

/* True until the daemon has handled the state and role reported so far. */
bool channel_is_behind(struct channel *);

/* Has store_refusal() refuse from 'until_ms', on the monotonic clock, even if
 * the thread has had no chance to say so.  Returns false if the time set before
 * has passed, in which case a refusal must be reported. */
bool channel_extend_lease(struct channel *, int64_t until_ms);

/* Each of these takes the records or the error that it is given. */
void channel_report_loaded(struct channel *, struct store_image *);
void channel_report_followed(struct channel *, struct records *);
void channel_report_committed(struct channel *, uint64_t revision,
                              int64_t elapsed_ns);
void channel_report_warning(struct channel *, struct error *);
void channel_report_broken(struct channel *, struct error *);

/* A 'refusal' also fails all that is not yet reported as committed. */
void channel_report_role(struct channel *, bool leads, const char *leader,
                         struct error *refusal);

#endif
