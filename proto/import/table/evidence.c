#include "proto/import/table/evidence.h"

#include <stdlib.h>

#include "proto/util/name_table.h"
#include "proto/util/xalloc.h"

static int
compare_pairs(const void *a_, const void *b_)
{
    const uint64_t *a = a_;
    const uint64_t *b = b_;
    return (*a > *b) - (*a < *b);
}

static size_t
count_distinct(uint64_t *pairs, size_t n)
{
    size_t n_distinct = 0;
    qsort(pairs, n, sizeof *pairs, compare_pairs);
    for (size_t i = 0; i < n; i++) {
        if (!i || pairs[i] != pairs[i - 1]) {
            n_distinct++;
        }
    }
    return n_distinct;
}

double
evidence_of_ends(const struct table *table, size_t first_row, size_t from,
                 size_t to)
{
    size_t n_rows = table->n_rows - first_row;
    n_rows = n_rows < EVIDENCE_MAX_ROWS ? n_rows : EVIDENCE_MAX_ROWS;
    if (!n_rows) {
        return 0;
    }

    /* Number the values, and mark the columns that each occurs in. */
    enum {
        IN_FROM = 1,
        IN_TO = 2,
        IN_BOTH = 3
    };
    struct name_table ids = {0};
    uint8_t *occurs = xcalloc(2 * n_rows, sizeof *occurs);
    uint64_t *pairs = xcalloc(n_rows, sizeof *pairs);
    size_t n_pairs = 0;
    size_t n_blank = 0;
    for (size_t i = 0; i < n_rows; i++) {
        const char *a = table_cell(table, first_row + i, from);
        const char *b = table_cell(table, first_row + i, to);
        if (!*a || !*b) {
            n_blank++;
        } else if (strcmp(a, b) != 0) {
            uint32_t x = name_table_add(&ids, a, (uint32_t) ids.n_names)->id;
            uint32_t y = name_table_add(&ids, b, (uint32_t) ids.n_names)->id;
            occurs[x] |= IN_FROM;
            occurs[y] |= IN_TO;
            pairs[n_pairs++] = (uint64_t) x << 32 | y;
        }
    }

    size_t n_connecting = 0;
    for (size_t i = 0; i < n_pairs; i++) {
        if (occurs[pairs[i] >> 32] == IN_BOTH
            || occurs[(uint32_t) pairs[i]] == IN_BOTH) {
            pairs[n_connecting++] = pairs[i];
        }
    }
    size_t score = count_distinct(pairs, n_connecting);
    name_table_free(&ids);
    free(occurs);
    free(pairs);

    /* One blank row may be the totals. */
    return n_blank > 1 + n_rows / 10 ? 0 : (double) score / (double) n_rows;
}
