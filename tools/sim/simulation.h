/* A network in simulated time: requests arrive, and those that are admitted
 * hold their colours and regenerators until they leave.  It starts empty. */
#ifndef TOOLS_SIM_SIMULATION_H
#define TOOLS_SIM_SIMULATION_H

#include "solver/occupancy.h"
#include "solver/solver.h"
#include "tools/sim/traffic.h"

struct departure;
struct joint_result;

/* Callers may read the first four fields. */
struct simulation {
    struct occupancy *occupancy;
    uint64_t n_held;         /* Colours, summed over the arcs. */
    uint64_t n_regenerators; /* In use. */
    struct arrival arrival;  /* The latest. */

    const struct traffic *traffic; /* Borrowed. */
    double load_erlang, now;
    struct random random;
    struct departure *departures; /* A heap, the next first. */
    size_t n_departures, allocated;
};

void simulation_init(struct simulation *, const struct graph *,
                     const struct traffic *, double load_erlang, uint64_t seed);
void simulation_clear(struct simulation *);

/* Moves on to the next arrival, releasing all that leaves before it. */
void simulation_advance(struct simulation *);

/* Admits the latest arrival on the paths of 'answer'.  What the problem points
 * to must last as long as the simulation. */
void simulation_admit(struct simulation *, const struct problem *,
                      const struct answer *answer);

/* Moves up to 'max_moves' of the admitted requests, each within its own
 * problem, so that the blocked 'problem' fits.  Returns the result, whose first
 * outcome is the answer to admit, or NULL if there is no such way; the caller
 * destroys it.  Sets '*limit' to what cut the search short, if anything. */
struct joint_result *simulation_make_room(struct simulation *, struct solver *,
                                          const struct problem *problem,
                                          unsigned max_moves,
                                          const struct solve_limits *,
                                          enum limit *limit);

#endif
