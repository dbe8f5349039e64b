/* A path: a loop-free route, cut into segments by regeneration sites.
 *
 * A segment is a stretch over which the signal stays light: it keeps the
 * same colours, and gathers noise.  At a site, regenerators receive it and
 * send it on afresh, perhaps in other colours.  Most paths are a single
 * segment. */
#ifndef SOLVER_PATH_H
#define SOLVER_PATH_H

#include "solver/graph.h"

#define REGENERATIONS_MAX 16
#define SEGMENTS_MAX (REGENERATIONS_MAX + 1)

/* All pointers are borrowed.  With only the first three members set, it is a
 * path of one segment that has no mode. */
struct path {
    const uint32_t *arcs;
    uint32_t n_arcs;
    const uint64_t *colours; /* n_words for each segment, one after another. */

    /* For each site, in order of travel: the number of arcs before it. */
    const uint32_t *regenerated_after;
    uint16_t n_regenerations;

    /* 'carriers' is 0 on a path without a mode.  Otherwise 'mode' indexes the
     * graph's modes, and each carrier takes a regenerator at each site. */
    uint16_t mode, carriers;
};

struct segment {
    const uint32_t *arcs;
    uint32_t n_arcs;
    const uint64_t *colours;
};

static inline unsigned
path_n_segments(const struct path *path)
{
    return path->n_regenerations + 1U;
}

/* Returns how many arcs come before segment 'i', which may be one past the
 * last. */
static inline uint32_t
path_segment_start(const struct path *path, unsigned i)
{
    if (i > path->n_regenerations) {
        return path->n_arcs;
    }
    return i ? path->regenerated_after[i - 1] : 0;
}

static inline struct segment
path_segment(const struct path *path, unsigned i, size_t n_words)
{
    uint32_t start = path_segment_start(path, i);
    return (struct segment){
        .arcs = path->arcs + start,
        .n_arcs = path_segment_start(path, i + 1) - start,
        .colours = path->colours + i * n_words,
    };
}

/* Returns the node of the path's regeneration number 'i', from 0. */
static inline uint32_t
path_site(const struct graph *graph, const struct path *path, unsigned i)
{
    return graph->tail[path->arcs[path->regenerated_after[i]]];
}

/* Returns the colours that the path has on arcs[hop]. */
const uint64_t *path_colours_at(const struct path *, uint32_t hop,
                                size_t n_words);

/* Returns the bytes that paths_move() needs, a multiple of 8. */
size_t paths_block_size(const struct path *paths, unsigned n_paths,
                        size_t n_words);

/* Copies all that 'paths' point to into 'block', which is aligned to 8 bytes,
 * and points them at the copies. */
void paths_move(struct path *paths, unsigned n_paths, size_t n_words,
                void *block);

#endif
