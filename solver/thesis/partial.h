/* Partial paths, which the thesis's searches grow one arc at a time.  Each is a
 * way from the source, with the colours common to its arcs.  It never changes,
 * so a longer one stores only its last arc and points to the rest. */
#ifndef SOLVER_THESIS_PARTIAL_H
#define SOLVER_THESIS_PARTIAL_H

#include "solver/thesis/instance.h"

struct partial {
    const struct partial *parent; /* NULL at the source. */
    int64_t cost;
    uint32_t arc, node; /* The last arc, and the node where it ends. */
    uint32_t hops;
    unsigned room;      /* The instance_room() of its colours. */
    uint64_t colours[]; /* Followed by its sum for each additive bound. */
};

/* Both return NULL at a limit.  'colours' is NULL for all, and 'room' is what
 * partial_room_after() returned. */
const struct partial *partial_start(const struct instance *,
                                    const uint64_t *colours);
const struct partial *partial_extend(const struct instance *,
                                     const struct partial *, uint32_t arc,
                                     unsigned room);

/* Sets the arcs of 'path'.  Returns false at a limit. */
bool partial_arcs(const struct instance *, const struct partial *,
                  struct path *path);

/* Returns the room that is left after 'arc', or 0 if the path may not take it
 * for want of colours or because of a bound. */
static ALWAYS_INLINE unsigned
partial_room_after(const struct instance *in, const struct partial *from,
                   uint32_t arc)
{
    unsigned room = instance_room(in, from->colours, instance_colours(in, arc));

    if (room < in->need || !instance_keeps(in, arc)) {
        return 0;
    }
    for (unsigned i = 0; i < in->additive.n; i++) {
        const struct additive_bound *bound = &in->additive.rows[i];
        int64_t sum = (int64_t) from->colours[in->n_words + i];
        if (sum + additive_on_arc(bound, arc) > bound->max) {
            return 0;
        }
    }
    return room;
}

#endif
