#include "solver/exact/prefixes.h"

#include <string.h>

#define BLOCK_BYTES (PREFIX_BLOCK * sizeof(uint32_t))

/* Enough that a short search grows the table only once. */
#define SPARE_BLOCKS 48

bool
prefix_table_grow(struct prefix_table *table, struct search *search,
                  size_t n_rows, size_t n_kept)
{
    size_t n_columns = 1 + prefixes_n_parts(search->graph);

    /* With an odd number of blocks, the columns of a row do not compete for one
     * set of the cache. */
    size_t n_blocks = (2 * n_rows / PREFIX_BLOCK + SPARE_BLOCKS) | 1;
    if (n_blocks > UINT32_MAX / PREFIX_BLOCK) {
        search_stop(search, LIMIT_MEMORY);
        return false;
    }
    char *room = search_alloc(search, n_blocks * n_columns + 1, BLOCK_BYTES);
    if (!room || !search_spend(search, n_kept * n_columns / 64)) {
        return false;
    }

    /* Each block is one line of the cache. */
    struct prefix_table grown = {
        .cells = (void *) (room + -(uintptr_t) room % BLOCK_BYTES),
        .n_rows = n_blocks * PREFIX_BLOCK,
    };
    for (size_t i = 0; n_kept && i < n_columns; i++) {
        memcpy(grown.cells + i * grown.n_rows, table->cells + i * table->n_rows,
               n_kept * sizeof *grown.cells);
    }
    *table = grown;
    return true;
}
