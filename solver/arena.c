#include "solver/arena.h"

#include <stdint.h>
#include <stdlib.h>

/* Lets AddressSanitizer see the bounds of each piece. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define POISON(start, size) ASAN_POISON_MEMORY_REGION(start, size)
#define UNPOISON(start, size) ASAN_UNPOISON_MEMORY_REGION(start, size)
#define GAP_BYTES 16
#else
#define POISON(start, size) ((void) 0)
#define UNPOISON(start, size) ((void) 0)
#define GAP_BYTES 0
#endif

#define BLOCK_BYTES ((size_t) 128 * 1024)

/* Moves to the head of the list at 'spares' its smallest block of at least
 * 'size' bytes, if it has one. */
static void
promote_best_fit(struct arena_block **spares, size_t size)
{
    struct arena_block **best = NULL;

    for (struct arena_block **at = spares; *at; at = &(*at)->next) {
        if ((*at)->size >= size && (!best || (*at)->size < (*best)->size)) {
            best = at;
        }
        if (best && (*best)->size == BLOCK_BYTES) {
            break;
        }
    }
    if (best && best != spares) {
        struct arena_block *block = *best;
        *best = block->next;
        block->next = *spares;
        *spares = block;
    }
}

/* Moves on to an empty block of at least 'size' bytes.  If all the spare blocks
 * are too small, one is replaced, so that they never pile up. */
static struct arena_block *
next_block(struct arena *arena, size_t size)
{
    struct arena_block *current = arena->top.block;
    struct arena_block **slot = current ? &current->next : &arena->first;

    promote_best_fit(slot, size);
    struct arena_block *block = *slot;
    if (!block || block->size < size) {
        size = size > BLOCK_BYTES ? size : BLOCK_BYTES;
        struct arena_block *fresh = malloc(sizeof *fresh + size);
        if (!fresh) {
            return NULL;
        }
        fresh->next = block ? block->next : NULL;
        fresh->size = size;
        POISON(fresh->data, size);
        free(block);
        *slot = block = fresh;
    }
    arena->top.block = block;
    arena->top.offset = 0;
    return block;
}

void *
arena_alloc(struct arena *arena, size_t size)
{
    if (size > SIZE_MAX / 2) {
        return NULL;
    }
    size_t room = (size + GAP_BYTES + ARENA_ALIGN_BYTES - 1)
                  & -(size_t) ARENA_ALIGN_BYTES;
    struct arena_block *block = arena->top.block;
    if (!block || block->size - arena->top.offset < room) {
        block = next_block(arena, room);
        if (!block) {
            return NULL;
        }
    }

    char *piece = block->data + arena->top.offset;
    arena->top.offset += room;
    arena->top.used += room;
    POISON(piece, room);
    UNPOISON(piece, size);
    return piece;
}

void
arena_release(struct arena *arena, struct arena_mark mark)
{
    arena->top = mark;
}

void
arena_trim(struct arena *arena, size_t keep_bytes)
{
    struct arena_block **slot = &arena->first;
    while (*slot) {
        struct arena_block *block = *slot;
        if (block->size <= keep_bytes) {
            keep_bytes -= block->size;
            slot = &block->next;
        } else {
            *slot = block->next;
            free(block);
        }
    }
    arena->top = (struct arena_mark){0};
}
