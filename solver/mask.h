/* The arcs and colours that a problem rules out, in a form that can be asked
 * about one arc at a time.  Every algorithm sees the network through it.
 *
 * A "map" of arcs has a bit for each arc, and the functions of colours.h
 * work on it too. */
#ifndef SOLVER_MASK_H
#define SOLVER_MASK_H

#include "solver/resource.h"
#include "solver/search.h"

struct mask {
    const struct occupancy *occupancy;
    const uint64_t *allowed; /* Colours, or NULL for all. */

    /* Ports and end_colours restrict every arc of a path that keeps its
     * colours, and are then part of 'allowed'.  If the path may be regenerated,
     * this is the problem, whose ports restrict only the first and the last
     * arc; else NULL. */
    const struct problem *ports_of;

    bool bidirectional;
    bool has_lists; /* Avoid lists, a route or transit rule out arcs. */
    const uint64_t *excluded; /* If so, a map of arcs; else NULL. */
};

/* Fills 'mask' for the search's problem.  Returns false at a limit. */
bool mask_init(struct mask *, struct search *);

/* Adds to 'map' the arcs that use 'resource', and counts the work. */
void mask_mark(struct search *, uint64_t *map, struct resource resource);

/* Returns true if the problem's lists rule out 'arc'. */
static inline bool
mask_excludes(const struct mask *mask, uint32_t arc)
{
    return mask->excluded && colours_has(mask->excluded, arc);
}

/* Stores the colours that the problem may take on 'arc'. */
void mask_colours(const struct mask *, uint32_t arc, uint64_t *colours);

/* Returns true if 'arc' has every colour free that the problem allows there and
 * that its ports leave. */
bool mask_arc_is_clear(const struct mask *, uint32_t arc);

/* Returns the arcs' colours that this problem may take, n_words for each arc:
 * free, allowed, free on the reverse arc too if bidirectional, and none on an
 * arc that is avoided or off the fixed route.  It is the occupancy's own array
 * when the problem restricts nothing.  NULL at a limit. */
const uint64_t *mask_all_colours(struct search *);

/* Returns how many colours of 'set' one path of the problem could take. */
static inline unsigned
mask_width(const struct search *search, const uint64_t *set)
{
    size_t n_words = search->graph->n_words;
    return search->problem->contiguous ? colours_longest_run(set, n_words)
                                       : colours_count(set, n_words);
}

#endif
