/* The state that the joint searches share during one call of joint.h.
 *
 * A call works in stages.  Each makes some demands active, searches for better
 * positions for them, and books what it found into the result.  There are three
 * occupancies:
 *
 *     booked   the caller's, with the result so far booked
 *     base     'booked' without the active demands: what they must fit around
 *     trial    'base' with each active demand at its position in the search
 *
 * The engine's search keeps the limits of the whole call, and counts the work
 * of every solve that is made for it. */
#ifndef SOLVER_JOINT_ENGINE_H
#define SOLVER_JOINT_ENGINE_H

#include "solver/joint/joint.h"
#include "solver/joint/position.h"

struct candidates;
struct router;

/* A demand in the engine.  The positions are references, or NULL. */
struct member {
    const struct joint_demand *demand;
    struct position *home; /* What it holds in 'booked'. */
    struct position *at;   /* Its position in the search; at first 'home'. */
    struct position *best; /* Set aside by engine_keep_best(). */

    bool active;
    bool booked;     /* It is in the result, and does not change again. */
    bool plain;      /* The router takes it. */
    bool was_placed; /* It has had a new position, so it can fit alone. */

    uint32_t *dependents; /* Those that are diverse from it. */
    uint32_t n_dependents;
    struct candidates *candidates; /* Made when first needed. */
};

/* Its fields are for all of solver/joint/. */
struct engine {
    struct search search;
    struct arena arena;
    struct solve_limits limits;
    struct solver *solver;
    const struct graph *graph;
    struct random random;

    struct member *members;
    uint32_t n_members;
    uint32_t *active; /* By priority, and then in order. */
    uint32_t n_active;
    bool has_diversity;

    struct occupancy *booked, *base, *trial;
    unsigned ceiling; /* New positions lie below this colour. */
    struct grid grid;
    struct router *router; /* Made when first needed. */

    struct answer answer; /* Of the last engine_solve(). */
    struct joint_result *result;
};

/* Returns NULL if memory runs out. */
struct engine *engine_create(struct solver *, const struct occupancy *,
                             const struct joint_demand *, size_t n,
                             const struct solve_limits *);

/* Frees the engine, and returns its result. */
struct joint_result *engine_finish(struct engine *);

/* Returns the share of the time or the work that has been used, from 0 to 1. */
double engine_share_used(const struct engine *);

/* Starts a stage with the demands that are not yet booked, have 'role', and a
 * priority up to 'last_priority'; and with 'also', unless that is NO_ID.
 * Returns false at a limit. */
bool engine_activate(struct engine *, enum joint_role role,
                     unsigned last_priority, uint32_t also) MUST_CHECK;

/* Returns true if 'demand' has a new position in the search. */
static inline bool
engine_is_placed(const struct engine *e, uint32_t demand)
{
    const struct member *m = &e->members[demand];
    return m->at && m->at != m->home;
}

/* Returns true if all that 'demand' must be diverse from have positions. */
bool engine_has_references(const struct engine *, uint32_t demand);

/* Returns a demand whose position and 'position', for 'demand', would break a
 * rule of diversity; or NO_ID. */
uint32_t engine_find_not_diverse(const struct engine *, uint32_t demand,
                                 const struct position *);

/* Returns true if 'position' passes the checker as the paths of 'demand' in
 * 'occupancy', and is diverse from the positions of the others. */
bool engine_check(struct engine *, const struct occupancy *, uint32_t demand,
                  const struct position *) MUST_CHECK;

/* How to solve for one demand.  All zero is a brief search for its objective.
 */
struct engine_query {
    bool thorough;   /* By its own algorithm, for longer, and with a cause. */
    bool alone;      /* Whatever it should be diverse from. */
    bool any_colour; /* Whatever the ceiling. */
    bool by_hops;
    struct ids avoid_links_of; /* Arcs, beside what it avoids itself. */
};

/* Returns a position for 'demand' that is free in 'occupancy', or NULL.  It
 * leaves the solver's answer in the engine's. */
struct position *engine_solve(struct engine *, const struct occupancy *,
                              uint32_t demand, struct engine_query);

/* Returns a position of 'paths' for 'demand', as position_create() does. */
struct position *engine_position(struct engine *, uint32_t demand,
                                 const struct path *paths, unsigned n_paths);

/* Sets the position of 'demand', which may be NULL, and updates 'trial'. */
void engine_move(struct engine *, uint32_t demand, struct position *);

/* Makes the grid hold the active demands' positions, over 'base'.  Returns
 * false at a limit. */
bool engine_fill_grid(struct engine *) MUST_CHECK;

/* Makes 'trial' a copy of 'occupancy', whatever the positions.  Returns false
 * if memory runs out. */
bool engine_copy_to_trial(struct engine *, const struct occupancy *) MUST_CHECK;

/* Sets the active demands' positions aside as the best. */
void engine_keep_best(struct engine *);

#endif
