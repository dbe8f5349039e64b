/* The journal: the one place where the ledger changes.
 *
 * A change is a run of records.  Each takes effect in memory at once, with a
 * note of how to undo it, and the run is then submitted to the store or undone,
 * all in one turn of the loop.  The notes are kept until the store has
 * committed, so that a failure returns memory to the durable state. */
#ifndef DAEMON_STATE_JOURNAL_H
#define DAEMON_STATE_JOURNAL_H

#include "daemon/state/ledger.h"
#include "daemon/store/store.h"

struct journal_entry;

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

    /* Private. */
    struct journal_entry *entries; /* Those not durable, oldest first. */
    size_t n, allocated, n_submitted;
    uint64_t floor; /* The next revision is above this. */
};

/* Starts empty on 'network', which is not yet recorded. */
void journal_init(struct journal *, struct network *);
void journal_clear(struct journal *);

/* Returns how many records are in effect and not durable. */
size_t journal_backlog(const struct journal *);

/* These add a record to the open change.  'by' is the client, or "". */

/* Enters 'data' in place of any namesake, and returns its lightpath; or
 * NULL, changing nothing, if one of its colours is held by another.  A revision
 * of 0 in 'data' stands for that of the record. */
struct lightpath *journal_put(struct journal *, const struct lightpath_data *,
                              const char *type, const char *by);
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
