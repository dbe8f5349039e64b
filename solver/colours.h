/* Colour sets: bit maps of 'n_words' words, a width that the graph fixes.
 *
 * Colours count from 0 in memory and from 1 in files and messages.  Bits past
 * the graph's last colour are always clear. */
#ifndef SOLVER_COLOURS_H
#define SOLVER_COLOURS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COLOURS_MAX 2048
#define COLOURS_MAX_WORDS (COLOURS_MAX / 64)

static inline size_t
colours_words(size_t n_colours)
{
    return (n_colours + 63) / 64;
}

static inline bool
colours_has(const uint64_t *set, size_t colour)
{
    return set[colour / 64] >> (colour % 64) & 1;
}

static inline void
colours_add(uint64_t *set, size_t colour)
{
    set[colour / 64] |= UINT64_C(1) << (colour % 64);
}

static inline void
colours_remove(uint64_t *set, size_t colour)
{
    set[colour / 64] &= ~(UINT64_C(1) << (colour % 64));
}

/* Makes 'set' hold the colours below 'n_colours'. */
static inline void
colours_fill(uint64_t *set, size_t n_colours)
{
    for (size_t i = 0; i < n_colours / 64; i++) {
        set[i] = UINT64_MAX;
    }
    if (n_colours % 64) {
        set[n_colours / 64] = (UINT64_C(1) << (n_colours % 64)) - 1;
    }
}

static inline unsigned
colours_count(const uint64_t *set, size_t n_words)
{
    unsigned n = 0;
    for (size_t i = 0; i < n_words; i++) {
        n += (unsigned) __builtin_popcountll(set[i]);
    }
    return n;
}

static inline void
colours_and(uint64_t *to, const uint64_t *a, const uint64_t *b, size_t n_words)
{
    for (size_t i = 0; i < n_words; i++) {
        to[i] = a[i] & b[i];
    }
}

static inline void
colours_or(uint64_t *to, const uint64_t *a, const uint64_t *b, size_t n_words)
{
    for (size_t i = 0; i < n_words; i++) {
        to[i] = a[i] | b[i];
    }
}

static inline void
colours_minus(uint64_t *to, const uint64_t *a, const uint64_t *b,
              size_t n_words)
{
    for (size_t i = 0; i < n_words; i++) {
        to[i] = a[i] & ~b[i];
    }
}

static inline bool
colours_subset(const uint64_t *part, const uint64_t *whole, size_t n_words)
{
    uint64_t extra = 0;
    for (size_t i = 0; i < n_words; i++) {
        extra |= part[i] & ~whole[i];
    }
    return !extra;
}

static inline bool
colours_overlap(const uint64_t *a, const uint64_t *b, size_t n_words)
{
    uint64_t common = 0;
    for (size_t i = 0; i < n_words; i++) {
        common |= a[i] & b[i];
    }
    return common;
}

static inline bool
colours_any(const uint64_t *set, size_t n_words)
{
    return colours_overlap(set, set, n_words);
}

static inline void
colours_copy(uint64_t *to, const uint64_t *from, size_t n_words)
{
    for (size_t i = 0; i < n_words; i++) {
        to[i] = from[i];
    }
}

/* Counts the colours that are in both sets. */
static inline unsigned
colours_count_common(const uint64_t *a, const uint64_t *b, size_t n_words)
{
    unsigned n = 0;
    for (size_t i = 0; i < n_words; i++) {
        n += (unsigned) __builtin_popcountll(a[i] & b[i]);
    }
    return n;
}

/* Returns the lowest colour of 'set' that is at least 'from', or -1. */
static inline int
colours_next(const uint64_t *set, size_t n_words, size_t from)
{
    uint64_t mask = UINT64_MAX << (from % 64);
    for (size_t i = from / 64; i < n_words; i++, mask = UINT64_MAX) {
        if (set[i] & mask) {
            return (int) (i * 64) + __builtin_ctzll(set[i] & mask);
        }
    }
    return -1;
}

/* Drops all but the 'k' lowest colours of 'set'. */
static inline void
colours_keep_lowest(uint64_t *set, size_t n_words, unsigned k)
{
    for (size_t i = 0; i < n_words; i++) {
        uint64_t rest = set[i];
        for (; rest && k; k--) {
            rest &= rest - 1;
        }
        set[i] &= ~rest;
    }
}

/* Keeps the colours of 'set' that start a run of 'k' adjacent ones. */
static inline void
colours_keep_run_starts(uint64_t *set, size_t n_words, unsigned k)
{
    for (unsigned run = 1; run < k;) {
        unsigned shift = run < k - run ? run : k - run;
        shift = shift < 63 ? shift : 63;
        for (size_t i = 0; i < n_words; i++) {
            uint64_t above = i + 1 < n_words ? set[i + 1] : 0;
            set[i] &= set[i] >> shift | above << (64 - shift);
        }
        run += shift;
    }
}

/* Returns the length of the longest run of adjacent colours. */
static inline unsigned
colours_longest_run(const uint64_t *set, size_t n_words)
{
    unsigned longest = 0, run = 0;
    for (size_t i = 0; i < n_words; i++) {
        if (set[i] == UINT64_MAX) {
            run += 64;
            continue;
        }
        unsigned inside = 0;
        for (uint64_t word = set[i]; word; word &= word >> 1) {
            inside++;
        }
        run += (unsigned) __builtin_ctzll(~set[i]);
        longest = run > longest ? run : longest;
        longest = inside > longest ? inside : longest;
        run = (unsigned) __builtin_clzll(~set[i]);
    }
    return run > longest ? run : longest;
}

/* Makes 'set' hold just the 'k' colours from 'first' on. */
static inline void
colours_set_run(uint64_t *set, size_t n_words, size_t first, unsigned k)
{
    for (size_t i = 0; i < n_words; i++) {
        set[i] = 0;
    }
    for (size_t colour = first; colour < first + k; colour++) {
        colours_add(set, colour);
    }
}

#define COLOURS_FOR_EACH(colour, set, n_words)                                 \
    for (int colour = colours_next(set, n_words, 0); (colour) >= 0;            \
         (colour) = colours_next(set, n_words, (size_t) (colour) + 1))

/* Cuts 'set' down to its lowest run of 'k' colours from 'from' on, and returns
 * the first of them; or -1, leaving it of no use, if it has none. */
static inline int
colours_keep_first_run(uint64_t *set, size_t n_words, unsigned k, size_t from)
{
    colours_keep_run_starts(set, n_words, k);
    int first = colours_next(set, n_words, from);
    if (first >= 0) {
        colours_set_run(set, n_words, (size_t) first, k);
    }
    return first;
}

#endif
