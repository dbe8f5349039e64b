/* A priority queue of ids, least key first, in a search's memory.
 *
 * It cannot lower a key: push the id again and skip the stale entry.  Among
 * equal keys, the least 'tie' comes first, and then the least id. */
#ifndef SOLVER_HEAP_H
#define SOLVER_HEAP_H

#include "solver/search.h"

struct heap_item {
    int64_t key;
    uint32_t tie, id;
};

/* All zero is an empty heap.  items[0] is the least. */
struct heap {
    struct heap_item *items;
    uint32_t n, capacity;
};

static inline bool
heap_before(struct heap_item a, struct heap_item b)
{
    uint64_t a_rest = (uint64_t) a.tie << 32 | a.id;
    uint64_t b_rest = (uint64_t) b.tie << 32 | b.id;

    /* Keys are above INT64_MIN, so this is one comparison and no branch. */
    return a.key - (a_rest < b_rest) < b.key;
}

/* Returns false, at a limit. */
static inline bool
heap_push(struct search *search, struct heap *heap, struct heap_item item)
{
    if (heap->n == heap->capacity) {
        void *items =
            search_grow(search, heap->items, &heap->capacity, sizeof item);
        if (!items) {
            return false;
        }
        heap->items = items;
    }

    uint32_t at = heap->n++;
    for (; at && heap_before(item, heap->items[(at - 1) / 2]);
         at = (at - 1) / 2) {
        heap->items[at] = heap->items[(at - 1) / 2];
    }
    heap->items[at] = item;
    return true;
}

/* Puts 'item' in place of the one at 'at', or below. */
static inline void
heap_sink(struct heap *heap, uint32_t at, struct heap_item item)
{
    struct heap_item *items = heap->items;
    uint32_t n = heap->n;

    for (uint32_t child = 2 * at + 1; child < n; child = 2 * at + 1) {
        uint32_t right = child + (child + 1 < n);
        child += heap_before(items[right], items[child]);
        if (!heap_before(items[child], item)) {
            break;
        }
        items[at] = items[child];
        at = child;
    }
    items[at] = item;
}

/* The heap must not be empty. */
static inline struct heap_item
heap_pop(struct heap *heap)
{
    struct heap_item least = heap->items[0];
    heap->n--;
    heap_sink(heap, 0, heap->items[heap->n]);
    return least;
}

/* Restores the order after the items have been changed. */
static inline void
heap_reorder(struct heap *heap)
{
    for (uint32_t at = heap->n / 2; at--;) {
        heap_sink(heap, at, heap->items[at]);
    }
}

#endif
