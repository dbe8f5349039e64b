/* A position of a demand: paths with colours, and the cells of the grid
 * that they cover.  It never changes, and is shared by counting references. */
#ifndef SOLVER_JOINT_POSITION_H
#define SOLVER_JOINT_POSITION_H

#include "solver/holding.h"
#include "solver/joint/grid.h"

struct position {
    struct holding holding;
    const uint32_t *cells;
    uint32_t n_cells;
    uint32_t n_arcs; /* Of all its paths. */
    unsigned top;    /* One more than its highest colour. */
    unsigned n_references;
};

/* Returns a deep copy of 'holding', with one reference; or NULL, having stopped
 * the grid's search, if memory runs out. */
struct position *position_create(const struct grid *, const struct holding *);

/* Both accept NULL. */
struct position *position_ref(struct position *);
void position_unref(struct position *);

/* Makes '*slot' a reference to 'position', and drops the one that it held. */
void position_assign(struct position **slot, struct position *position);

bool position_same_routes(const struct position *, const struct position *);
bool position_is_regenerated(const struct position *);

/* Returns true if both draw on the regenerators of one node. */
bool position_competes(const struct graph *, const struct position *,
                       const struct position *);

/* Returns true if 'own' shares with 'other' nothing that the enum disjoint bits
 * forbid.  As in diversity.h, the two ends of 'own' are exempt. */
bool position_is_diverse(const struct graph *, const struct position *own,
                         const struct position *other, unsigned disjoint);

#endif
