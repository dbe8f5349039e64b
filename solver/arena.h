/* Memory that is handed out in order and taken back in bulk.  It keeps its
 * blocks, so work that repeats stops calling malloc(). */
#ifndef SOLVER_ARENA_H
#define SOLVER_ARENA_H

#include <stddef.h>
#include <stdint.h>

#define ARENA_ALIGN_BYTES 16

struct arena_block {
    struct arena_block *next;
    size_t size;
    _Alignas(ARENA_ALIGN_BYTES) char data[];
};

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

/* The same, inline, if the present block has room; otherwise returns NULL.  An
 * easy solve spends a twentieth of its time on allocation. */
static inline void *
arena_alloc_quickly(struct arena *arena, size_t size)
{
#ifdef __SANITIZE_ADDRESS__
    size = SIZE_MAX; /* Only arena_alloc() marks the bounds of a piece. */
#endif
    struct arena_block *block = arena->top.block;
    if (!block || size > block->size - arena->top.offset) {
        return NULL;
    }

    size_t room = (size + ARENA_ALIGN_BYTES - 1) & -(size_t) ARENA_ALIGN_BYTES;
    char *piece = block->data + arena->top.offset;
    arena->top.offset += room;
    arena->top.used += room;
    return piece;
}

/* Takes back all that was handed out since 'top' had the value 'mark'. */
void arena_release(struct arena *, struct arena_mark mark);

/* Takes back everything, and frees all but 'keep_bytes' of the blocks. */
void arena_trim(struct arena *, size_t keep_bytes);

#endif
