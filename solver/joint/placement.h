/* A placement: paths with colours for one demand, and the cells of the grid
 * that they cover.  It never changes, and is shared by counting references. */
#ifndef SOLVER_JOINT_PLACEMENT_H
#define SOLVER_JOINT_PLACEMENT_H

#include "solver/holding.h"
#include "solver/joint/grid.h"

struct placement {
    struct holding holding;
    const uint32_t *cells;
    uint32_t n_cells;
    uint32_t n_arcs; /* Of all its paths. */
    unsigned top;    /* One more than its highest colour. */
    unsigned n_references;
};

/* Returns a deep copy of 'holding', with one reference; or NULL, having stopped
 * the grid's search, if memory runs out. */
struct placement *placement_create(const struct grid *, const struct holding *);

/* Both accept NULL. */
struct placement *placement_ref(struct placement *);
void placement_unref(struct placement *);

/* Makes '*slot' a reference to 'placement', and drops the one that it held. */
void placement_assign(struct placement **slot, struct placement *placement);

bool placement_same_routes(const struct placement *, const struct placement *);
bool placement_is_regenerated(const struct placement *);

/* Returns true if both draw on the regenerators of one node. */
bool placement_competes(const struct graph *, const struct placement *,
                        const struct placement *);

/* Returns true if 'own' shares with 'other' nothing that the enum disjoint bits
 * forbid.  As in diversity.h, the two ends of 'own' are exempt. */
bool placement_is_diverse(const struct graph *, const struct placement *own,
                          const struct placement *other, unsigned disjoint);

#endif
