/* What one lightpath holds in the network, and the one way to take it and
 * give it back: each segment's colours on its arcs, regenerators at each site,
 * and the colours of its ends at its ports. */
#ifndef SOLVER_HOLDING_H
#define SOLVER_HOLDING_H

#include "solver/occupancy.h"
#include "solver/path.h"

struct holding {
    const struct path *paths; /* Borrowed; paths_move() makes a copy. */
    unsigned n_paths;
    bool bidirectional; /* It also holds each reverse arc that exists. */
    struct ports ports;
};

/* Neither checks that the things are free, or held; check_paths() does.  Both
 * take time in the length of the paths. */
void occupancy_hold(struct occupancy *, const struct holding *);
void occupancy_release(struct occupancy *, const struct holding *);

#endif
