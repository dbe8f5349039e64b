/* Additive bounds: limits on a quantity that adds up along a path, such as
 * its length, its hops or its noise.
 *
 * The searches, the explanations and the checker all loop over the list that
 * additive_list() makes, and know no bound by name.  So a new bound is a
 * member of struct problem and a row of additive_fields[]. */
#ifndef SOLVER_ADDITIVE_H
#define SOLVER_ADDITIVE_H

#include "solver/distances.h"

#define ADDITIVE_MAX 20
#define ADDITIVE_NO_MAX COST_BEYOND

/* A request field that sets a bound. */
struct additive_field {
    const char *name;  /* In the protocol. */
    const char *unit;  /* Names its rows in an integer program. */
    const char *fault; /* What the checker says of a path that breaks it. */
    size_t offset;     /* Of its int64_t in struct problem; 0 there is none. */

    /* Returns what each arc adds. */
    struct arc_measure (*measure)(const struct graph *);
};

extern const struct additive_field additive_fields[];
extern const size_t n_additive_fields;

struct additive_bound {
    const struct additive_field *field; /* NULL if it comes from a mode. */
    bool per_segment;       /* The sum starts afresh after a regeneration. */
    const int64_t *per_arc; /* Not negative.  NULL for WEIGHT_SCALE on each. */
    const int64_t *table;   /* Of its distances, or NULL. */

    /* ADDITIVE_NO_MAX for a sum that only feeds a penalty.  It tells which of
     * two paths is better, and has no 'left'. */
    int64_t max;

    /* The least that is still to come, laid out as by distances_to_target().
     * NULL until additive_measure(). */
    const int64_t *left;
};

struct additive_bounds {
    /* Within these bounds a segment may still be too noisy, because of
     * penalties or the ROADMs at its ends.  mode_index_lights() decides. */
    bool needs_signal_test;

    /* A path with smaller sums may fail that test where another passes. */
    bool sums_mislead;

    unsigned n;
    struct additive_bound rows[ADDITIVE_MAX];
};

/* Returns the problem's value for 'field', or 0 if it sets none. */
int64_t additive_get(const struct problem *, const struct additive_field *);

/* Takes that bound out of the problem. */
void additive_drop(struct problem *, const struct additive_field *);

/* Lists the bounds of 'problem': those of its fields, and the reach and the
 * noise of its chosen mode, if it has one.  A bidirectional problem gets a
 * second bound for the way back wherever that differs.  O(1). */
void additive_list(struct additive_bounds *, const struct graph *,
                   const struct problem *);

/* The same without the mode, which the checker verifies in a way of its own. */
void additive_list_fields(struct additive_bounds *, const struct graph *,
                          const struct problem *);

/* Sets 'left' of each bound.  Returns false at a limit. */
bool additive_measure(struct additive_bounds *, struct search *,
                      struct ids stops, struct arc_filter);

/* Returns the first bound that the route along 'arcs' breaks, or NULL. */
const struct additive_bound *additive_broken(const struct additive_bounds *,
                                             const uint32_t *arcs,
                                             uint32_t n_arcs);

/* Returns true if that route, as one segment, keeps the bounds and lights. */
bool additive_allows(const struct additive_bounds *, const struct search *,
                     const uint32_t *arcs, uint32_t n_arcs);

static inline int64_t
additive_on_arc(const struct additive_bound *bound, uint32_t arc)
{
    return bound->per_arc ? bound->per_arc[arc] : WEIGHT_SCALE;
}

#endif
