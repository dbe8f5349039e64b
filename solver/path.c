#include "solver/path.h"

#include <string.h>

const uint64_t *
path_colours_at(const struct path *path, uint32_t hop, size_t n_words)
{
    unsigned i = 0;
    while (i < path->n_regenerations && path->regenerated_after[i] <= hop) {
        i++;
    }
    return path->colours + i * n_words;
}

size_t
paths_block_size(const struct path *paths, unsigned n_paths, size_t n_words)
{
    size_t n_sets = 0, n_ids = 0;

    for (unsigned i = 0; i < n_paths; i++) {
        n_sets += path_n_segments(&paths[i]);
        n_ids += paths[i].n_arcs + paths[i].n_regenerations;
    }
    return (n_sets * n_words + (n_ids + 1) / 2) * sizeof(uint64_t);
}

/* Copies to '*end', moves that on, and returns the copy. */
static void *
append(char **end, const void *data, size_t size)
{
    void *copy = *end;
    if (size) {
        memcpy(copy, data, size);
    }
    *end += size;
    return copy;
}

void
paths_move(struct path *paths, unsigned n_paths, size_t n_words, void *block)
{
    char *end = block;

    for (struct path *path = paths; path < paths + n_paths; path++) {
        path->colours =
            append(&end, path->colours,
                   path_n_segments(path) * n_words * sizeof(uint64_t));
    }
    for (struct path *path = paths; path < paths + n_paths; path++) {
        path->arcs = append(&end, path->arcs, path->n_arcs * sizeof(uint32_t));
        path->regenerated_after =
            append(&end, path->regenerated_after,
                   path->n_regenerations * sizeof(uint32_t));
    }
}
