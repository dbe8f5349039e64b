/* Memory that is handed out in order and taken back in bulk.  It keeps its
 * blocks, so work that repeats stops calling malloc(). */
#ifndef SOLVER_ARENA_H
#define SOLVER_ARENA_H

#include <stddef.h>

struct arena_block;

/* A place in an arena. */
struct arena_mark {
    struct arena_block *block; /* NULL before the first. */
    size_t offset;
    size_t used; /* Bytes handed out, in all blocks. */
};

/* All zero is an empty arena. */
struct arena {
    struct arena_block *first;
    struct arena_mark top;
};

/* Returns 'size' bytes, aligned for any type, or NULL if memory runs out. */
void *arena_alloc(struct arena *, size_t size);

/* Takes back all that was handed out since 'top' had the value 'mark'. */
void arena_release(struct arena *, struct arena_mark mark);

/* Takes back everything, and frees all but 'keep_bytes' of the blocks. */
void arena_trim(struct arena *, size_t keep_bytes);

#endif
