/* Pareto fronts: the labels that a search has settled in each state, kept so
 * that one pass of vector instructions tells whether any of them dominates a
 * new one.
 *
 * A label is a row of words: its colours, and then its figures (the cost,
 * and a sum for each additive bound).  It dominates one that has no other
 * colour and no smaller figure; the last figure may instead be a set, of which
 * it must have no other member.  A state stores its labels by column, padded
 * with zeros. */
#ifndef SOLVER_EXACT_PARETO_FRONT_H
#define SOLVER_EXACT_PARETO_FRONT_H

#include <string.h>

#include "solver/compiler.h"
#include "solver/search.h"

#define PARETO_SIMD_WIDTH 4

typedef int64_t pareto_vector
    __attribute__((vector_size(8 * PARETO_SIMD_WIDTH), aligned(8), may_alias));

struct pareto_front {
    uint32_t offset; /* In the storage. */
    uint32_t n;
};

/* Start with all zero. */
struct pareto_fronts {
    struct pareto_front *by_state;
    uint64_t *storage;
    uint32_t used, capacity;
};

/* Empties the fronts of 'n_states', the same each time.  Returns false at a
 * limit. */
static inline bool
pareto_fronts_clear(struct pareto_fronts *fronts, struct search *search,
                    size_t n_states)
{
    if (!fronts->by_state) {
        fronts->by_state =
            search_alloc(search, n_states, sizeof *fronts->by_state);
        fronts->capacity = 1024;
        fronts->storage =
            search_alloc(search, fronts->capacity, sizeof *fronts->storage);
    }
    fronts->used = 0;
    return !search->limit
           && search_fill(search, fronts->by_state,
                          n_states * sizeof *fronts->by_state, 0);
}

/* Returns the room in each column of a front of 'n' labels, at least 1. */
static ALWAYS_INLINE size_t
pareto_front_room(uint32_t n)
{
    return (size_t) 1 << (32
                          - __builtin_clz((n - 1) | (PARETO_SIMD_WIDTH - 1)));
}

/* Points 'front' at 'n' words of zeros.  Returns false at a limit. */
static ALWAYS_INLINE bool
pareto_front_move(struct pareto_fronts *fronts, struct search *search,
                  struct pareto_front *front, size_t n)
{
    while (fronts->capacity - fronts->used < n) {
        uint64_t *storage = search_grow(search, fronts->storage,
                                        &fronts->capacity, sizeof *storage);
        if (!storage) {
            return false;
        }
        fronts->storage = storage;
    }
    memset(fronts->storage + fronts->used, 0, n * sizeof *fronts->storage);
    front->offset = fronts->used;
    fronts->used += (uint32_t) n;
    return true;
}

static ALWAYS_INLINE bool
pareto_front_dominates(const struct pareto_fronts *fronts,
                       struct pareto_front front, const uint64_t *row,
                       size_t n_words, size_t n_figures, bool last_is_set)
{
    if (!front.n) {
        return false;
    }
    const uint64_t *columns = fronts->storage + front.offset;
    size_t room = pareto_front_room(front.n);
    size_t n_numbers = n_words + n_figures - (last_is_set ? 1 : 0);

    for (size_t i = 0; i < front.n;) {
        size_t end = i + 4 * PARETO_SIMD_WIDTH < front.n
                         ? i + 4 * PARETO_SIMD_WIDTH
                         : front.n;
        pareto_vector wins = {0};
        for (; i < end; i += PARETO_SIMD_WIDTH) {
            pareto_vector lacks = {0};
            for (size_t j = 0; j < n_words; j++) {
                lacks |= ~*(const pareto_vector *) (columns + j * room + i)
                         & (int64_t) row[j];
            }
            for (size_t j = n_words; j < n_numbers; j++) {
                lacks |= *(const pareto_vector *) (columns + j * room + i)
                         > (int64_t) row[j];
            }
            if (last_is_set) {
                lacks |=
                    *(const pareto_vector *) (columns + n_numbers * room + i)
                    & ~(int64_t) row[n_numbers];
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
pareto_front_add(struct pareto_fronts *fronts, struct search *search,
                 struct pareto_front *front, const uint64_t *row,
                 size_t n_columns)
{
    uint32_t n = front->n;
    size_t room = pareto_front_room(n + 1);

    if (!n) {
        if (!pareto_front_move(fronts, search, front,
                               PARETO_SIMD_WIDTH * n_columns)) {
            return false;
        }
    } else if (n == pareto_front_room(n)) {
        uint32_t old = front->offset;
        if (!pareto_front_move(fronts, search, front, room * n_columns)) {
            return false;
        }
        for (size_t j = 0; j < n_columns; j++) {
            memcpy(fronts->storage + front->offset + j * room,
                   fronts->storage + old + j * n, n * sizeof *fronts->storage);
        }
    }
    for (size_t j = 0; j < n_columns; j++) {
        fronts->storage[front->offset + j * room + n] = row[j];
    }
    front->n++;
    return true;
}

#endif
