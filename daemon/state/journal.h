/* The journal: the one place where the ledger changes.
 *
 * A change is a run of records, and goes through these states:
 *
 *   open       Each record takes effect in memory at once, with a note of how
 *              to undo it.  There is one open change at most, and it ends in
 *              the turn of the event loop in which it began.
 *   submitted  The store has it, after journal_submit().  Later changes build
 *              on it, but no client is shown it.
 *   durable    The store has committed it, and journal_committed() has dropped
 *              the notes.
 *   undone     Memory is as before it: after journal_abandon() for an open
 *              change, or journal_failed() for all that were submitted.
 *
 * Event-loop thread only. */
#ifndef DAEMON_STATE_JOURNAL_H
#define DAEMON_STATE_JOURNAL_H

#include "daemon/state/ledger.h"
#include "daemon/store/store.h"

struct journal_log;

struct journal {
    struct ledger *ledger; /* Replaced when the network is. */
    uint64_t revision;     /* Of the ledger. */
    uint64_t durable;
    uint64_t skipped_to; /* By journal_skip_to(), durable or not; or 0. */

    /* Rises when work begun on an earlier ledger may not be used: it was for
     * another network, or saw changes that did not last. */
    uint64_t epoch;

    uint64_t failures;      /* Rises when changes that were submitted fail. */
    uint64_t link_changes;  /* Rises when a link's state changes. */
    bool capacity_returned; /* Set here, and cleared by whoever acts on it. */

    struct journal_log *log; /* The records that are not yet durable. */
};

/* Starts empty on 'network', which is not yet recorded. */
void journal_init(struct journal *, struct network *);
void journal_clear(struct journal *);

/* Returns how many records are in effect and not durable. */
size_t journal_backlog(const struct journal *);

/* These add a record to the open change.  'by' is the client, or "". */

/* Enters a lightpath in place of any namesake, and returns it; or
 * NULL, changing nothing, if a colour or a regenerator is not to be had.  A
 * lightpath_data whose revision is 0 gets that of the record. */
struct lightpath *journal_put(struct journal *, const struct lightpath_data *,
                              const char *type, const char *by);

/* Replaces 'n' lightpaths at once, so that each may take what another gives up.
 * Returns false, changing nothing, if they do not fit. */
bool journal_put_together(struct journal *, const struct lightpath_data *,
                          size_t n, const char *type, const char *by)
    MUST_CHECK;

void journal_delete(struct journal *, struct lightpath *, const char *type,
                    const char *by);
void journal_set_link(struct journal *, uint32_t link, enum link_state,
                      const char *by);

/* Moves every lightpath and link state to a new ledger on 'network'.  The
 * lightpaths' records stay as they were. */
struct error *journal_set_network(struct journal *, struct network *,
                                  const char *by) MUST_CHECK;

/* Makes the open change's next record follow 'revision', if that is later. */
void journal_skip_to(struct journal *, uint64_t revision);

/* Both end the open change.  If the store refuses it, it is undone. */
struct error *journal_submit(struct journal *, struct store *) MUST_CHECK;
void journal_abandon(struct journal *);

/* Passes on the records up to 'revision', now durable, and logs each. */
void journal_committed(struct journal *, uint64_t revision,
                       struct records *durable);

/* Undoes all that is not durable. */
void journal_failed(struct journal *);

/* These two apply what is durable already.  Records that are the daemon's
 * 'own', which failed and yet landed, are logged. */
struct error *journal_load(struct journal *, const struct store_image *)
    MUST_CHECK;
struct error *journal_follow(struct journal *, const struct records *, bool own)
    MUST_CHECK;

#endif
