/* The labels that a search has settled in each state, kept so that one pass of
 * vector instructions tells whether any of them dominates another.
 *
 * A label is a row of words: its colours, and then its figures (the cost, and
 * perhaps length and hops).  It dominates one that has no other colour and no
 * smaller figure.  A state stores its labels by column, padded with zeros. */
#ifndef SOLVER_EXACT_PARETO_FRONT_H
#define SOLVER_EXACT_PARETO_FRONT_H

#include <string.h>

#include "solver/compiler.h"
#include "solver/search.h"

#define FRONT_LANES 4

typedef int64_t front_lanes
    __attribute__((vector_size(8 * FRONT_LANES), aligned(8), may_alias));

struct front {
    uint32_t offset; /* In the pool. */
    uint32_t n;
};

struct fronts {
    struct front *by_state;
    uint64_t *pool;
    uint32_t used, capacity;
};

/* Returns the room in each column of a front of 'n' labels, at least 1. */
static ALWAYS_INLINE size_t
front_room(uint32_t n)
{
    return (size_t) 1 << (32 - __builtin_clz((n - 1) | (FRONT_LANES - 1)));
}

/* Points 'front' at 'n' words of zeros.  Returns false at a limit. */
static ALWAYS_INLINE bool
front_move(struct fronts *fronts, struct search *search, struct front *front,
           size_t n)
{
    while (fronts->capacity - fronts->used < n) {
        uint64_t *pool =
            search_grow(search, fronts->pool, &fronts->capacity, sizeof *pool);
        if (!pool) {
            return false;
        }
        fronts->pool = pool;
    }
    memset(fronts->pool + fronts->used, 0, n * sizeof *fronts->pool);
    front->offset = fronts->used;
    fronts->used += (uint32_t) n;
    return true;
}

static ALWAYS_INLINE bool
front_dominates(const struct fronts *fronts, struct front front,
                const uint64_t *row, size_t n_words, size_t n_figures)
{
    if (!front.n) {
        return false;
    }
    const uint64_t *columns = fronts->pool + front.offset;
    size_t room = front_room(front.n);

    for (size_t i = 0; i < front.n;) {
        size_t end =
            i + 4 * FRONT_LANES < front.n ? i + 4 * FRONT_LANES : front.n;
        front_lanes wins = {0};
        for (; i < end; i += FRONT_LANES) {
            front_lanes lacks = {0};
            for (size_t j = 0; j < n_words; j++) {
                lacks |= ~*(const front_lanes *) (columns + j * room + i)
                         & (int64_t) row[j];
            }
            for (size_t j = n_words; j < n_words + n_figures; j++) {
                lacks |= *(const front_lanes *) (columns + j * room + i)
                         > (int64_t) row[j];
            }
            wins |= lacks == 0;
        }
        if (wins[0] | wins[1] | wins[2] | wins[3]) {
            return true;
        }
    }
    return false;
}

/* Adds a label of 'n_columns' words.  Returns false at a limit. */
static ALWAYS_INLINE bool
front_add(struct fronts *fronts, struct search *search, struct front *front,
          const uint64_t *row, size_t n_columns)
{
    uint32_t n = front->n;
    size_t room = front_room(n + 1);

    if (!n) {
        if (!front_move(fronts, search, front, FRONT_LANES * n_columns)) {
            return false;
        }
    } else if (n == front_room(n)) {
        uint32_t old = front->offset;
        if (!front_move(fronts, search, front, room * n_columns)) {
            return false;
        }
        for (size_t j = 0; j < n_columns; j++) {
            memcpy(fronts->pool + front->offset + j * room,
                   fronts->pool + old + j * n, n * sizeof *fronts->pool);
        }
    }
    for (size_t j = 0; j < n_columns; j++) {
        fronts->pool[front->offset + j * room + n] = row[j];
    }
    front->n++;
    return true;
}

#endif
