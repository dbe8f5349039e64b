/* A request as the thesis's algorithms see it: a cost and a colour set on each
 * arc, after the preprocessing of section 7.1.
 *
 * Preprocessing is a test, instance_keeps(), made on an arc when a search gets
 * to it, so it takes no pass over the graph. */
#ifndef SOLVER_THESIS_INSTANCE_H
#define SOLVER_THESIS_INSTANCE_H

#include "solver/additive.h"
#include "solver/compiler.h"
#include "solver/dijkstra.h"

/* Compiles a function twice, so that it counts colours with one instruction
 * where the processor has it.  ThreadSanitizer starts too late for that. */
#if defined __x86_64__ && !defined __clang__ && !defined __SANITIZE_THREAD__
#define COUNTS_COLOURS __attribute__((target_clones("popcnt", "default")))
#else
#define COUNTS_COLOURS
#endif

struct instance {
    struct search *search;
    const struct graph *graph;
    const struct problem *problem;
    size_t n_words;

    /* By arc. */
    const uint64_t *colours;
    const int64_t *cost; /* NULL if the objective counts hops. */

    struct additive_bounds additive;
    unsigned need; /* The fewest colours that any one path carries. */

    /* The colours that both leave the source and enter the target. */
    uint64_t ends[COLOURS_MAX_WORDS];
};

/* Returns false at a limit. */
bool instance_init(struct instance *, struct search *);

/* Sets the distances of 'tree', which starts as all zero, from the source or to
 * the target over the arcs kept.  Returns false at a limit. */
bool instance_distances(const struct instance *, bool to_target,
                        struct dijkstra *tree);

/* Returns the length of the longest run of adjacent colours in 'a' and 'b'. */
unsigned instance_longest_run(const struct instance *, const uint64_t *a,
                              const uint64_t *b);

/* Gives 'path' the 'n' lowest colours of 'among', adjacent if they must be.
 * They must be there.  Returns false at a limit. */
bool instance_assign(const struct instance *, const uint64_t *among, unsigned n,
                     struct path *path);

/* Stores the colours that all the arcs of 'path' have. */
void instance_common(const struct instance *, const struct path *path,
                     uint64_t *common);

/* Answers with the arcs of 'path' and the k lowest colours that they share. */
void instance_answer(const struct instance *, struct path path);

static inline const uint64_t *
instance_colours(const struct instance *in, uint32_t arc)
{
    return in->colours + (size_t) arc * in->n_words;
}

static inline int64_t
instance_cost(const struct instance *in, uint32_t arc)
{
    return in->cost ? in->cost[arc] : WEIGHT_SCALE;
}

/* Returns the room of the colours in both 'a' and 'b': how many of them a path
 * could carry.  That is their number, or their longest run if the problem needs
 * them contiguous. */
static ALWAYS_INLINE unsigned
instance_room(const struct instance *in, const uint64_t *a, const uint64_t *b)
{
    if (in->problem->contiguous) {
        return instance_longest_run(in, a, b);
    }
    unsigned n = 0;
    for (size_t i = 0; i < in->n_words; i++) {
        n += (unsigned) __builtin_popcountll(a[i] & b[i]);
    }
    return n;
}

/* Returns false if preprocessing removes 'arc'. */
static ALWAYS_INLINE bool
instance_keeps(const struct instance *in, uint32_t arc)
{
    return instance_room(in, instance_colours(in, arc), in->ends) >= in->need;
}

#endif
