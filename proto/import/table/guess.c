/* By convention the ends are the only two columns of text, or else the first
 * two after any row number.  Where a table has more columns than the ends and a
 * length, the evidence of the cells (evidence.h) has to bear that out. */
#include "proto/import/table/guess.h"

#include "proto/import/number.h"
#include "proto/import/table/evidence.h"

/* A score below this is chance. */
#define LEAST_SCORE 0.25

/* A pair is clearly the best if every other scores less than this part. */
#define CLEAR_LEAD 0.8

#define NO_COLUMN SIZE_MAX

struct ends {
    size_t from, to;
    double score;
};

/* The columns that nothing has claimed, other than a row number. */
struct spare {
    size_t columns[TABLE_MAX_COLUMNS];
    size_t n, n_texts;
};

static bool
counts_up(const struct table *table, size_t first_row, size_t column)
{
    long first = number_whole(table_cell(table, first_row, column));
    bool rising = (first == 0 || first == 1) && table->n_rows - first_row > 1;
    for (size_t i = first_row; rising && i < table->n_rows; i++) {
        rising = number_whole(table_cell(table, i, column))
                 == first + (long) (i - first_row);
    }
    return rising;
}

static void
list_spare(const struct table *table, const bool *numeric,
           const struct columns *columns, struct spare *spare)
{
    bool numbered =
        columns->width > 3 && counts_up(table, columns->first_row, 0);
    spare->n = spare->n_texts = 0;
    for (size_t i = numbered ? 1 : 0; i < columns->width; i++) {
        if (!columns_kind_at(columns, i)) {
            spare->columns[spare->n++] = i;
            spare->n_texts += numeric[i] ? 0 : 1;
        }
    }
}

static size_t
known_column(const struct columns *columns, enum column_kind kind)
{
    return columns_have(columns, kind) ? columns->of[kind].index : NO_COLUMN;
}

static struct ends
conventional_ends(const struct spare *spare, const bool *numeric,
                  const struct columns *columns)
{
    struct ends ends = {known_column(columns, COLUMN_FROM),
                        known_column(columns, COLUMN_TO), 0};
    bool texts_only = spare->n_texts == 2 && !columns->attributes;
    for (size_t i = 0; i < spare->n; i++) {
        size_t column = spare->columns[i];
        if (texts_only && numeric[column]) {
            continue;
        }
        if (ends.from == NO_COLUMN) {
            ends.from = column;
        } else if (ends.to == NO_COLUMN) {
            ends.to = column;
        }
    }
    return ends;
}

/* Sets best[0] and best[1] to the two pairs that score highest. */
static void
rank_pairs(const struct table *table, const struct spare *spare,
           const struct columns *columns, struct ends best[2])
{
    size_t from = known_column(columns, COLUMN_FROM);
    size_t to = known_column(columns, COLUMN_TO);
    size_t n =
        spare->n < EVIDENCE_MAX_COLUMNS ? spare->n : EVIDENCE_MAX_COLUMNS;
    bool one_known = from != NO_COLUMN || to != NO_COLUMN;

    best[0] = best[1] = (struct ends){NO_COLUMN, NO_COLUMN, 0};
    for (size_t i = 0; i < n; i++) {
        /* With one end known, each spare column is tried as the other. */
        for (size_t j = one_known ? i : i + 1; j < (one_known ? i + 1 : n);
             j++) {
            struct ends pair = {from == NO_COLUMN ? spare->columns[i] : from,
                                to == NO_COLUMN ? spare->columns[j] : to, 0};
            pair.score =
                evidence_of_ends(table, columns->first_row, pair.from, pair.to);
            if (pair.score > best[0].score) {
                best[1] = best[0];
                best[0] = pair;
            } else if (pair.score > best[1].score) {
                best[1] = pair;
            }
        }
    }
}

/* Checks the conventional 'ends' against the evidence, and replaces them if it
 * clearly points elsewhere.  Returns false if in doubt. */
static bool
weigh_evidence(const struct table *table, const struct spare *spare,
               const bool *numeric, const struct columns *columns,
               struct ends *ends)
{
    struct ends best[2];
    rank_pairs(table, spare, columns, best);
    ends->score =
        evidence_of_ends(table, columns->first_row, ends->from, ends->to);

    /* Are there more columns of text than the ends, to choose from? */
    bool both_text = !numeric[ends->from] && !numeric[ends->to];
    size_t n_open = 2;
    if (columns_have(columns, COLUMN_FROM)
        || columns_have(columns, COLUMN_TO)) {
        n_open = 1;
    }
    bool only_choice = spare->n_texts == (both_text ? n_open : 0);
    if (best[0].score < LEAST_SCORE) {
        return only_choice; /* As in a star, or a single link. */
    }

    /* Small numbers recur by chance, so they never displace names. */
    if (only_choice && both_text && numeric[best[0].from]) {
        return ends->score > 0;
    }
    if (only_choice && ends->score >= CLEAR_LEAD * best[0].score) {
        return true;
    }
    *ends = best[0];
    return best[1].score < CLEAR_LEAD * best[0].score;
}

/* The length is the first column of numbers after the ends, or else before. */
static void
guess_length(const struct table *table, const bool *numeric,
             struct columns *columns)
{
    size_t to = columns->of[COLUMN_TO].index;
    for (size_t i = 1; i < columns->width; i++) {
        size_t column = (to + i) % columns->width;
        if (numeric[column] && !columns_kind_at(columns, column)
            && (column > to || !counts_up(table, columns->first_row, column))) {
            columns_assign(columns, table, column, COLUMN_LENGTH);
            return;
        }
    }
}

bool
guess_columns(const struct draft *draft, const struct table *table,
              const bool *numeric, struct columns *columns)
{
    bool stated =
        columns_have(columns, COLUMN_FROM) && columns_have(columns, COLUMN_TO);
    struct spare spare;
    list_spare(table, numeric, columns, &spare);

    struct ends ends = conventional_ends(&spare, numeric, columns);
    if (ends.from == NO_COLUMN || ends.to == NO_COLUMN) {
        return false;
    }
    bool simple = columns->attributes || columns->width == 2
                  || (columns->width == 3 && spare.n_texts < 3);
    if (!stated && !simple
        && !weigh_evidence(table, &spare, numeric, columns, &ends)) {
        return false;
    }
    if (!columns_have(columns, COLUMN_FROM)) {
        columns_assign(columns, table, ends.from, COLUMN_FROM);
    }
    if (!columns_have(columns, COLUMN_TO)) {
        columns_assign(columns, table, ends.to, COLUMN_TO);
    }

    bool measured = columns_have(columns, COLUMN_LENGTH)
                    || columns_have(columns, COLUMN_WEIGHT)
                    || draft->options->length_field;
    if (!measured) {
        guess_length(table, numeric, columns);
    }

    /* Prose splits into columns too, so something must show it to be links. */
    bool shown = ends.score >= LEAST_SCORE && table->separator != ' ';
    return stated || measured || shown || columns->attributes
           || columns->width == 2 || columns_have(columns, COLUMN_LENGTH)
           || (simple && counts_up(table, columns->first_row, 0));
}
