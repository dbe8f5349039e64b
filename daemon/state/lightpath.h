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

#include "daemon/state/states.h"
#include "daemon/store/record.h"
#include "proto/network/network.h"
#include "solver/occupancy.h"
#include "solver/problem.h"

/* What a lightpath's record says, in the ids of one network. */
struct lightpath_data {
    const char *name, *owner, *source, *target;
    const char *request;  /* JSON, as the client sent it. */
    const char *resolved; /* JSON, or NULL; see stored_request.h. */
    const char *algorithm;
    uint64_t revision;
    int64_t cost, lower_bound; /* As of the solve that placed it. */
    int64_t expires_ms;        /* Unix time, or 0 for good. */
    bool optimal, restore, bidirectional, contiguous;

    unsigned n_paths;
    struct path paths[PATHS_MAX];

    /* For a path that names a link or colour that the network lacks, its JSON.
     * Its entry in 'paths' is then just what is left to hold. */
    const char *orphaned_paths[PATHS_MAX];
};

/* A lightpath's hold on one arc. */
struct claim {
    LIST_ENTRY(claim) on_arc;
    struct lightpath *lightpath;
    uint32_t arc;
    uint32_t path;
};

struct lightpath {
    struct lightpath_data data;
    struct record *record;
    unsigned refs;

    /* The state in the stored record.  It can disagree with the live link
     * states only while a journal change is open. */
    enum lightpath_state state;
    unsigned broken; /* A bit for each path. */

    struct claim *claims;
    size_t n_claims;

    /* Its places in the ledger's index. */
    RB_ENTRY(lightpath) by_name, by_expiry;
    LIST_ENTRY(lightpath) waiting;
};

/* What a lightpath's state depends on. */
struct topology_state {
    struct network *network;
    uint8_t *link_states; /* enum link_state, by link. */
};

/* Returns a lightpath with a copy of the data, and a record with the revision,
 * type and author of 'stamp'. */
struct lightpath *lightpath_create(const struct lightpath_data *,
                                   const struct topology_state *,
                                   const struct record *stamp);

/* Makes the lightpath that 'record' holds, taking a new reference to that. */
struct error *lightpath_parse(struct record *, const struct network *,
                              struct lightpath **) MUST_CHECK;

struct lightpath *lightpath_ref(struct lightpath *);
void lightpath_unref(struct lightpath *);

/* Returns a bit for each path that does not work on 'topology'. */
unsigned lightpath_data_broken(const struct lightpath_data *,
                               const struct topology_state *);

/* Whether the record still says what is true on 'topology'. */
bool lightpath_is_current(const struct lightpath *,
                          const struct topology_state *);

/* Lists the arcs that a path holds by taking 'arc': that one and, if it is
 * 'bidirectional', the reverse where there is one.  Returns how many. */
static inline unsigned
arcs_held(const struct graph *graph, uint32_t arc, bool bidirectional,
          uint32_t arcs[2])
{
    arcs[0] = arc;
    arcs[1] = graph->reverse[arc];
    return bidirectional && arcs[1] != NO_ID ? 2 : 1;
}

/* Takes the colours of 'paths' in 'occupancy', or gives them back. */
void paths_occupy(struct occupancy *, const struct path *paths,
                  unsigned n_paths, bool bidirectional, bool take);

/* Returns a copy of the arcs and colours of 'paths' as one block to free, and
 * points 'paths' into it. */
void *paths_detach(struct path *paths, unsigned n_paths, size_t n_words);

#endif
