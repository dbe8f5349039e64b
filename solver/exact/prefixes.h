/* Lists of prefixes, and the filter that shortens them.  A prefix is a path
 * from the source, reduced to its colours and its detours.
 *
 * A hard search spends most of its time in this filter, so the prefixes are
 * the rows of a table that is stored by column.  A cell has 32 bits, and
 * AVX-512 takes 16 rows at once.  Column 0 has the detours, and each of the
 * others has one part of the colours.  A list is a range of rows. */
#ifndef SOLVER_EXACT_PREFIXES_H
#define SOLVER_EXACT_PREFIXES_H

#include "solver/exact/detours.h"
#include "solver/exact/instructions.h"

/* The filter works on blocks of so many rows.  It may read and overwrite up to
 * one block past the end of a list. */
#define PREFIX_BLOCK 16

#define PREFIX_MAX_PARTS (COLOURS_MAX / 32)

/* All zero is an empty table. */
struct prefix_table {
    uint32_t *cells;
    size_t n_rows;
};

struct prefix_list {
    uint32_t first, n;
};

/* A prefix passes if it has 'count' of the colours, and its detours fit. */
struct prefix_test {
    const uint32_t *colours; /* In parts. */
    unsigned count;
    uint32_t room;
};

/* How many prefixes had the colours, and how many of those passed. */
struct prefix_counts {
    uint32_t n_coloured, n_passed;
};

/* For prefix_table_reserve(). */
bool prefix_table_grow(struct prefix_table *, struct search *, size_t n_rows,
                       size_t n_kept);

/* Makes sure of room for a list of 'n' from row 'first' on, and keeps the rows
 * before it.  Returns false at a limit. */
static ALWAYS_INLINE bool
prefix_table_reserve(struct prefix_table *table, struct search *search,
                     uint32_t first, size_t n)
{
    size_t n_rows = first + n + PREFIX_BLOCK;
    return n_rows <= table->n_rows
           || prefix_table_grow(table, search, n_rows, first);
}

/* Returns the number of columns that the colours of 'graph' take. */
static ALWAYS_INLINE size_t
prefixes_n_parts(const struct graph *graph)
{
    return (graph->n_colours + 31) / 32;
}

/* Stores the parts of 'colours', 'stride' cells apart. */
static ALWAYS_INLINE void
prefixes_split(const uint64_t *colours, size_t n_parts, uint32_t *parts,
               size_t stride)
{
#pragma GCC unroll 4
    for (size_t j = 0; j < n_parts; j++) {
        parts[j * stride] = (uint32_t) (colours[j / 2] >> (j % 2 * 32));
    }
}

static ALWAYS_INLINE void
prefixes_set(struct prefix_table table, size_t n_parts, uint32_t row,
             uint32_t detours, const uint64_t *colours)
{
    table.cells[row] = detours;
    prefixes_split(colours, n_parts, table.cells + table.n_rows + row,
                   table.n_rows);
}

/* Returns the row at which a list that follows 'list' starts. */
static ALWAYS_INLINE uint32_t
prefixes_after(struct prefix_list list)
{
    return (list.first + list.n + PREFIX_BLOCK - 1) & -PREFIX_BLOCK;
}

/* Copies the prefixes of 'list' that pass 'test' to the rows from 'to' on.
 * They keep only the colours of the test. */
static ALWAYS_INLINE struct prefix_counts
prefixes_filter(struct prefix_table table, size_t n_parts,
                struct prefix_list list, struct prefix_test test, uint32_t to)
{
    uint32_t parts[PREFIX_MAX_PARTS], n_coloured = 0;
    const uint32_t *from = table.cells + list.first, *from_end = from + list.n;
    uint32_t *end = table.cells + to;

#pragma GCC unroll 4
    for (size_t j = 0; j < n_parts; j++) {
        parts[j] = test.colours[j];
    }
    for (; from < from_end; from++) {
        uint32_t detours = *from;
        unsigned count = 0;

        /* Every row is copied, and one that fails is then overwritten: a branch
         * here would often be mispredicted. */
        *end = detours;
#pragma GCC unroll 4
        for (size_t j = 0; j < n_parts; j++) {
            uint32_t common = from[(j + 1) * table.n_rows] & parts[j];
            end[(j + 1) * table.n_rows] = common;
            count += (unsigned) __builtin_popcount(common);
        }
        bool coloured = count >= test.count;
        n_coloured += coloured;
        end += coloured & room_is_left(test.room - detours);
    }
    return (struct prefix_counts){n_coloured,
                                  (uint32_t) (end - (table.cells + to))};
}

#ifdef WITH_AVX512
#include <immintrin.h>

/* The same, a block at a time. */
static inline WITH_AVX512 struct prefix_counts
prefixes_filter_avx512(struct prefix_table table, size_t n_parts,
                       struct prefix_list list, struct prefix_test test,
                       uint32_t to)
{
    __m512i room = _mm512_set1_epi32((int) test.room);
    __m512i room_bits = _mm512_set1_epi32((int) ROOM_BITS);
    __m512i needed = _mm512_set1_epi32((int) test.count);
    __m512i parts[PREFIX_MAX_PARTS], common[PREFIX_MAX_PARTS];
    const uint32_t *from = table.cells + list.first;
    uint32_t *end = table.cells + to, n_coloured = 0;
    int64_t n_left = list.n;

#pragma GCC unroll 4
    for (size_t j = 0; j < n_parts; j++) {
        parts[j] = _mm512_set1_epi32((int) test.colours[j]);
    }
    do {
        __m512i detours = _mm512_loadu_si512(from);
        __m512i counts = _mm512_setzero_si512();

#pragma GCC unroll 4
        for (size_t j = 0; j < n_parts; j++) {
            common[j] =
                _mm512_loadu_si512(from + (j + 1) * table.n_rows) & parts[j];
            counts = _mm512_add_epi32(counts, _mm512_popcnt_epi32(common[j]));
        }
        __mmask16 on_list = (__mmask16) _bzhi_u32(
            UINT16_MAX, n_left < PREFIX_BLOCK ? n_left : PREFIX_BLOCK);
        __mmask16 coloured =
            _mm512_mask_cmpge_epu32_mask(on_list, counts, needed);
        __mmask16 pass = _mm512_mask_testn_epi32_mask(
            coloured, ~_mm512_sub_epi32(room, detours), room_bits);

        _mm512_storeu_si512(end,
                            _mm512_mask_compress_epi32(detours, pass, detours));
#pragma GCC unroll 4
        for (size_t j = 0; j < n_parts; j++) {
            _mm512_storeu_si512(
                end + (j + 1) * table.n_rows,
                _mm512_mask_compress_epi32(common[j], pass, common[j]));
        }
        n_coloured += (uint32_t) __builtin_popcount(_cvtmask16_u32(coloured));
        end += __builtin_popcount(_cvtmask16_u32(pass));
        from += PREFIX_BLOCK;
        n_left -= PREFIX_BLOCK;
    } while (n_left > 0);
    return (struct prefix_counts){n_coloured,
                                  (uint32_t) (end - (table.cells + to))};
}
#endif

#endif
