/* A copy of the daemon's network and of what is in use on it, for the commands
 * that solve by themselves.  It is read in pages, so changes that come
 * meanwhile may be missed; the daemon checks whatever is booked from it. */
#ifndef TOOLS_CTL_LIVE_STATE_H
#define TOOLS_CTL_LIVE_STATE_H

#include "proto/util/name_table.h"
#include "solver/holding.h"
#include "solver/problem.h"
#include "tools/client/client.h"

struct live_lightpath {
    char *name;
    struct holding holding; /* No paths if the network lacks part of them. */
};

/* Start from {0}. */
struct live_state {
    struct network *network;
    struct occupancy *occupancy;
    enum objective objective; /* The site's default. */
    bool mismatch; /* A reload came between the network and its links. */

    struct live_lightpath *lightpaths;
    size_t n_lightpaths, allocated;
    struct name_table names; /* Indexes into 'lightpaths'. */
};

/* Reads the network, the colours in use and the states of the links.  Clear the
 * state on failure too. */
struct error *live_state_load(struct client *, struct live_state *) MUST_CHECK;

/* Then reads the lightpaths, and with them the regenerators and ports in use.
 */
struct error *live_state_load_lightpaths(struct client *, struct live_state *)
    MUST_CHECK;

/* Takes 'network', on which nothing is in use. */
void live_state_init_idle(struct live_state *, struct network *network);

void live_state_clear(struct live_state *);

#endif
