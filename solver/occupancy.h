/* The changing part of a network: which colours are free on which arc, and
 * at which add/drop port, how many regenerators are in use, and which links
 * take nothing new.  Others read
 * the fields and change them only through these functions. */
#ifndef SOLVER_OCCUPANCY_H
#define SOLVER_OCCUPANCY_H

#include "solver/congestion.h"
#include "solver/graph.h"
#include "solver/ports.h"

/* The most colours that a recent path had. */
struct widest {
    unsigned n_colours;
    uint64_t until; /* The number of admissions at which it is forgotten. */
};

struct occupancy {
    const struct graph *graph; /* Borrowed. */

    /* By arc, n_words each. */
    uint64_t *held; /* Taken colours. */
    uint64_t *free; /* Usable and not held; none if the link is closed. */

    uint32_t *regenerators_used; /* By node.  It may exceed a pool. */

    struct port_table ports;

    bool *closed; /* By link. */

    /* For the capacity objective; see solver/congestion.h. */
    int64_t *price;        /* By arc. */
    struct arc_load *load; /* By arc. */
    uint64_t n_admitted;
    struct widest widest[2]; /* By whether they were contiguous. */
    uint64_t split_until;    /* Likewise, a lightpath of several paths. */
};

/* Both return NULL if memory runs out.  A new one is open and empty. */
struct occupancy *occupancy_create(const struct graph *);
struct occupancy *occupancy_clone(const struct occupancy *);
void occupancy_destroy(struct occupancy *);

/* Marks 'colours' as held, or no longer held, on 'arc'.  They need not be
 * usable there, and the link may be closed. */
void occupancy_take(struct occupancy *, uint32_t arc, const uint64_t *colours);
void occupancy_give(struct occupancy *, uint32_t arc, const uint64_t *colours);

/* Adds 'change' to the regenerators in use at 'node'. */
void occupancy_use_regenerators(struct occupancy *, uint32_t node, int change);

void occupancy_close(struct occupancy *, uint32_t link, bool closed);

/* Tells the prices that a lightpath was admitted with 'n_colours' on its first
 * path.  Call it once for each, after taking its colours.  O(1). */
void occupancy_admitted(struct occupancy *, unsigned n_paths,
                        unsigned n_colours, bool contiguous);

/* Returns the most colours, at least 1, on a recent path of that kind. */
static inline unsigned
occupancy_widest(const struct occupancy *o, bool contiguous)
{
    const struct widest *widest = &o->widest[contiguous];
    return o->n_admitted < widest->until ? widest->n_colours : 1;
}

static inline const uint64_t *
occupancy_free(const struct occupancy *o, uint32_t arc)
{
    return o->free + (size_t) arc * o->graph->n_words;
}

static inline const uint64_t *
occupancy_held(const struct occupancy *o, uint32_t arc)
{
    return o->held + (size_t) arc * o->graph->n_words;
}

static inline uint32_t
occupancy_free_regenerators(const struct occupancy *o, uint32_t node)
{
    uint32_t pool = o->graph->regenerators ? o->graph->regenerators[node] : 0;
    uint32_t used = o->regenerators_used[node];
    return pool > used ? pool - used : 0;
}

#endif
