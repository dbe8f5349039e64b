/* A lightpath: a reservation, bound to the arcs of one network.
 *
 * Its record holds it as the JSON that replies, events and the store all use,
 * so that is written once.  A lightpath never changes: a change makes a new
 * one.  References are counted on the event loop only; a worker may read a
 * lightpath that its plan holds. */
#ifndef DAEMON_STATE_LIGHTPATH_H
#define DAEMON_STATE_LIGHTPATH_H

#include <bsd/sys/tree.h>
#include <sys/queue.h>

#include "daemon/state/lightpath_data.h"
#include "daemon/store/record.h"

/* A lightpath's hold on one arc. */
struct claim {
    LIST_ENTRY(claim) on_arc;
    struct lightpath *lightpath;
    const uint64_t *colours;
    uint32_t arc;
    uint32_t path;
};

/* One name in a lightpath's diverse_from. */
struct diversity_entry {
    RB_ENTRY(diversity_entry) by_name;
    struct lightpath *lightpath;
    char *other;
};

struct lightpath {
    struct lightpath_data data;
    struct record *record;
    unsigned refs;

    /* The same for every version of one reservation, and different for a later
     * one of the same name.  It is not stored. */
    uint64_t serial;

    /* The state in the stored record.  It can disagree with the live link
     * states only while a journal change is open. */
    enum lightpath_state state;
    unsigned broken; /* A bit for each path. */

    bool short_of_margin; /* See lightpath_data_is_short_of_margin(). */

    struct claim *claims;
    size_t n_claims;
    struct diversity_entry *diverse_from;
    size_t n_diverse_from;

    /* Its places in the ledger's index. */
    RB_ENTRY(lightpath) by_name, by_expiry;
    LIST_ENTRY(lightpath) waiting;
};

static inline bool
claim_is_off_grid(const struct claim *claim)
{
    return claim->lightpath->data.off_grid & (1U << claim->path);
}

/* Returns a lightpath with its own copy of the lightpath_data, and a record
 * with the revision, type and author of 'stamp'. */
struct lightpath *lightpath_create(const struct lightpath_data *,
                                   const struct topology_state *,
                                   const struct record *stamp);

/* Makes the lightpath that 'record' holds, taking a new reference to that.
 * 'previous' is NULL, or the other network for which the record was written. */
struct error *lightpath_parse(struct record *, const struct network *,
                              const struct network *previous,
                              struct lightpath **) MUST_CHECK;

struct lightpath *lightpath_ref(struct lightpath *);
void lightpath_unref(struct lightpath *);

/* Whether the record still says what is true on 'topology'. */
bool lightpath_is_current(const struct lightpath *,
                          const struct topology_state *topology);

#endif
