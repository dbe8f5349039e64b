#include "proto/import/table/decimal.h"

#include "proto/import/number.h"
#include "proto/util/text.h"

/* What the numbers of a table say about its decimal mark. */
struct evidence {
    size_t n_points, n_commas, n_whole;
    const char *doubtful; /* The first like "1,234", which could be either. */
    size_t doubtful_line;
};

static void
count_decimal_marks(const char *cell, size_t line, struct evidence *evidence)
{
    double value[2];
    double unit;
    bool point = number_parse(cell, '.', &value[0], &unit);
    bool comma = number_parse(cell, ',', &value[1], &unit);

    evidence->n_points += point && !comma;
    evidence->n_commas += comma && !point;
    if (point && comma && value[0] == value[1]) {
        evidence->n_whole++;
    } else if (point && comma && !evidence->doubtful) {
        evidence->doubtful = cell;
        evidence->doubtful_line = line;
    }
}

struct error *
decimal_choose(struct draft *draft, const struct table *table, size_t first_row,
               const size_t *columns, size_t n_columns)
{
    if (draft->options->decimal_comma) {
        return NULL;
    }

    struct evidence e = {0};
    for (size_t row = first_row; row < table->n_rows; row++) {
        for (size_t i = 0; i < n_columns; i++) {
            const char *cell = table_cell(table, row, columns[i]);
            if (*cell) {
                count_decimal_marks(cell, table->rows[row].line, &e);
            }
        }
    }

    /* Semicolons come from places where "1.234" may be a whole number. */
    bool comma = e.doubtful && strchr(e.doubtful, ',');
    if (e.n_points || e.n_commas || !e.doubtful
        || (!comma && table->separator != ';')) {
        draft->decimal = e.n_commas > e.n_points ? ',' : '.';
        return NULL;
    }
    if (e.n_whole || table->separator != ';') {
        return draft_error(draft, e.doubtful_line,
                           "\"%s\" is ambiguous: the mark may set off decimals "
                           "or thousands; give --decimal comma or --decimal "
                           "point",
                           TEXT_BRIEF(e.doubtful));
    }
    draft->decimal = comma ? ',' : '.';
    draft_warn(draft,
               "the mark in \"%s\" on line %zu is taken to set off decimals, "
               "not thousands (--decimal overrides)",
               TEXT_BRIEF(e.doubtful), e.doubtful_line);
    return NULL;
}
