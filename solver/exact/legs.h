/* Legs: the pieces of one path between the nodes that it must pass, and the
 * search for the cheapest route of one leg.  via_search.h ties them together.
 *
 * The search is A*, in O(arcs log arcs).  Its estimate is the distance to the
 * leg's end, which is worked out once for each node at which some leg ends. */
#ifndef SOLVER_EXACT_LEGS_H
#define SOLVER_EXACT_LEGS_H

#include "solver/exact/bounds.h"

/* A list of nodes that a leg may not enter. */
struct leg_ban {
    const struct leg_ban *next;
    uint32_t node;
};

struct leg {
    uint32_t from, to;
    const struct leg_ban *bans;

    int64_t cost;
    uint32_t n_arcs;
    const uint32_t *arcs;

    /* By position in 'arcs': what it costs more to avoid the head of that arc.
     * -1 if that is not known, and NULL if none is. */
    int64_t *detours;
};

/* What holds for all the legs of one path.  No leg enters the end of another.
 * An arc must have all the 'required' colours, and enough 'allowed' ones. */
struct leg_rules {
    const uint64_t *allowed, *required;
    unsigned n_legs;
    struct leg *legs; /* In order of travel. */
};

struct legs;

/* Returns NULL at a limit. */
struct legs *legs_create(const struct bounds *);

/* Returns the colours of 'arc', of which a path needs legs_colours_needed().
 * For adjacent colours these are the starts of runs, and it needs one. */
const uint64_t *legs_colours(const struct legs *, uint32_t arc);
unsigned legs_colours_needed(const struct legs *);

bool legs_usable(const struct legs *, const struct leg_rules *, uint32_t arc);

/* Gives 'leg' its cheapest route.  Returns false if it has none, or at a
 * limit. */
bool legs_route(struct legs *, const struct leg_rules *, struct leg *leg);

/* Returns what it costs more for 'leg' to avoid 'node': COST_BEYOND if it
 * cannot, or at a limit. */
int64_t legs_detour(struct legs *, const struct leg_rules *,
                    const struct leg *leg, uint32_t node);

/* Keeps those of 'colours' on which every leg can reach its end. */
void legs_keep_reaching(struct legs *, const struct leg_rules *,
                        uint64_t *colours);

#endif
