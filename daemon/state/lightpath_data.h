/* What a lightpath's record says, in the ids of one network, and what follows
 * from that: its state, its signal and what it holds. */
#ifndef DAEMON_STATE_LIGHTPATH_DATA_H
#define DAEMON_STATE_LIGHTPATH_DATA_H

#include "daemon/state/states.h"
#include "proto/network/network.h"
#include "proto/rpc/port.h"
#include "solver/holding.h"
#include "solver/problem.h"

/* What the daemon needs of a lightpath's request without decoding it all. */
struct request_summary {
    bool restore, movable, bidirectional, contiguous;
    unsigned priority;
    unsigned diversity; /* enum disjoint bits; 0 without diverse_from. */
    double margin_db;
    int64_t mbps; /* 0 without gbps. */
    struct port_names port_names;
    bool needs_format_2; /* Release 0.1.0 could not decode it. */
};

/* All pointers are borrowed. */
struct lightpath_data {
    const char *name, *owner, *source, *target;
    const char *request;  /* JSON, as the client sent it. */
    const char *resolved; /* JSON, or NULL; see stored_request.h. */
    struct request_summary asks;

    const char *algorithm;
    uint64_t revision;
    int64_t cost, lower_bound; /* As of the solve that placed it. */
    bool optimal;
    int64_t expires_ms; /* Unix time, or 0 for good. */

    /* JSON, or NULL: the moves that made room for it when it was last placed.
     */
    const char *moves;

    /* JSON, or NULL: with allow_shared, what it shared when it was placed. */
    const char *shared;

    const char *mode; /* Or NULL.  The network may no longer have it. */
    unsigned carriers;

    unsigned n_paths;
    struct path paths[PATHS_MAX];

    /* How many more paths it should have.  A restoration that finds room for
     * only some of the broken paths gives up the others. */
    unsigned n_missing_paths;

    /* For a path that needs something that the network lacks, such as a link, a
     * colour or its mode, its JSON.  It is broken, and its entry in 'paths' is
     * just the colours that are left to hold. */
    const char *orphaned_paths[PATHS_MAX];

    /* For such a path, the colours of its first segment and then of its last.
     * It holds these at its ports even if those segments have gone. */
    const uint64_t *orphaned_ends[PATHS_MAX];

    /* A bit for each orphaned path whose frequencies are not whole colours of
     * the grid.  It holds every colour that it touches, so two such paths may
     * hold one colour together. */
    unsigned off_grid;
};

/* What a lightpath's state depends on. */
struct topology_state {
    struct network *network;
    uint8_t *link_states; /* enum link_state, by link. */
};

/* Returns a bit for each path that does not work on 'topology'. */
unsigned lightpath_data_broken(const struct lightpath_data *,
                               const struct topology_state *topology);

/* Returns the lightpath's state if those paths are 'broken'. */
enum lightpath_state lightpath_data_state(const struct lightpath_data *,
                                          unsigned broken);

/* Whether a segment has less margin, or is longer, than its mode allows.  That
 * can come about only by a change of the network. */
bool lightpath_data_is_short_of_margin(const struct lightpath_data *,
                                       const struct graph *);

/* Returns what all its paths hold.  The result points into the argument. */
struct holding lightpath_data_holding(const struct lightpath_data *);

/* Takes what the paths in the mask 'which' hold, or gives it back. */
void lightpath_data_hold(const struct lightpath_data *, unsigned which,
                         struct occupancy *);
void lightpath_data_release(const struct lightpath_data *, unsigned which,
                            struct occupancy *);
#define ALL_PATHS ((1U << PATHS_MAX) - 1)

struct ports lightpath_data_ports(const struct lightpath_data *);

/* Whether the colours of the paths in 'which' are free at the ports.  Off-grid
 * paths are passed over, as they may share a colour with their neighbours. */
bool lightpath_data_ports_are_free(const struct lightpath_data *,
                                   unsigned which, const struct occupancy *);

/* Returns how many regenerators the lightpath holds at 'node'. */
unsigned lightpath_data_regenerators(const struct lightpath_data *,
                                     const struct graph *, uint32_t node);

/* Whether the two have the same routes, sites, colours, mode and ports. */
bool lightpath_data_same_paths(const struct lightpath_data *,
                               const struct lightpath_data *, size_t n_words);

bool paths_have_same_route(const struct path *, const struct path *);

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

#endif
