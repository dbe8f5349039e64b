/* Places for a demand that may overlap other active demands.
 *
 * The solver knows every constraint, but only free colours.  So it is asked for
 * routes as if the other active demands were absent, and colours for those
 * routes are then chosen on the grid.  The routes are the one with the fewest
 * hops and then, breadth first, those that avoid one more link of a route
 * already found.  A plain demand can have the router instead. */
#ifndef SOLVER_JOINT_CANDIDATES_H
#define SOLVER_JOINT_CANDIDATES_H

#include "solver/joint/engine.h"

#define CANDIDATES_MAX 24

/* Each passes the checker in the engine's 'base'.  Fewest hops come first. */
struct candidates {
    struct position *items[CANDIDATES_MAX];
    unsigned n;
};

/* Returns the candidates of 'demand', which last for the stage. */
const struct candidates *candidates_of(struct engine *, uint32_t demand);

/* Frees those of every demand.  Call it before a stage ends. */
void candidates_clear(struct engine *);

/* Stores the colours below the ceiling that 'demand' may take in 'base' on a
 * segment of 'path'. */
void candidates_colours(const struct engine *, uint32_t demand,
                        const struct path *, struct segment, uint64_t *colours);

/* Returns the routes of 'candidate' with the colours that cost least on the
 * grid, breaking ties at random; or NULL if it has none below the ceiling. */
struct position *candidates_recolour(struct engine *, uint32_t demand,
                                     const struct position *candidate);

/* Returns the cheapest place on the grid that it finds for 'demand', or NULL.
 * The place is diverse from the others' positions, if any such place is found.
 *
 * 'last', if not NULL, is a place below the ceiling that the demand has just
 * left.  If it is given, the result takes no regenerator that 'last' did not,
 * and is always diverse: the grid counts neither. */
struct position *candidates_cheapest(struct engine *, uint32_t demand,
                                     const struct position *last);

#endif
