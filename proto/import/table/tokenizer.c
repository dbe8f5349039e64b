#include "proto/import/table/tokenizer.h"

#include <csv.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/import/number.h"
#include "proto/import/table/header.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define MAX_ROWS (DRAFT_MAX_EDGES + 1000)
#define MAX_ROW_BYTES ((size_t) 64 << 10)

/* In the order of preference. */
static const char separators[] = "\t;|, ";

struct splitter {
    struct draft *draft;
    struct table *table;
    struct csv_parser csv;

    /* The row that is being read. */
    struct table_row row;
    size_t n_seen, kept_length;
    bool open;
};

static void
add_cell(void *data, size_t length, void *context)
{
    struct splitter *s = context;
    const char *text = data;
    length = text_trim(&text, length);
    buffer_add(&s->table->cells, text, length);
    buffer_add(&s->table->cells, "", 1);
    s->n_seen++;
    if (length) {
        s->row.n_cells = (uint32_t) s->n_seen;
        s->kept_length = s->table->cells.length;
    }
}

static void
end_row(int terminator UNUSED, void *context)
{
    struct splitter *s = context;
    struct table *table = s->table;
    if (s->row.n_cells) {
        table->rows = xgrow(table->rows, table->n_rows, &table->rows_allocated,
                            sizeof *table->rows);
        table->rows[table->n_rows++] = s->row;
    }
    table->cells.length = s->kept_length;
    s->open = false;
}

static size_t
blank_length(const char *p)
{
    return *p == ' ' || *p == '\t' ? 1 : strncmp(p, "\u00a0", 2) ? 0 : 2;
}

/* Quotes keep a name together, braces NetworkX's attributes, and a unit stays
 * with what comes before it. */
static void
split_blanks(struct splitter *s, const char *p, const char *end)
{
    while (p < end && (*p != '#' || table_is_error(p))
           && s->n_seen <= TABLE_MAX_COLUMNS) {
        const char *stop = p;
        const char *quote =
            *p == '"' ? memchr(p + 1, '"', (size_t) (end - p - 1)) : NULL;
        while (stop < end
               && (*p == '{' || !blank_length(stop) || stop[1] == '('
                   || stop[1] == '['
                   || (s->n_seen >= 2 && !strncmp(stop, " km", 3)
                       && stop[-1] >= '0' && stop[-1] <= '9'))) {
            stop++;
        }

        if (quote) {
            add_cell((void *) (p + 1), (size_t) (quote - p - 1), s);
            p = quote + 1;
        } else if (s->n_seen == 1 && stop > p && p + strspn(p, "<->") == stop) {
            p = stop; /* An arrow between the ends. */
        } else if (stop > p) {
            add_cell((void *) p, (size_t) (stop - p), s);
            p = stop;
        } else {
            p += blank_length(p);
        }
    }
    end_row('\n', s);
}

static bool
is_comment(const char *p)
{
    return (*p == '#' && !table_is_error(p)) || *p == '%'
           || !strncmp(p, "//", 2) || !strncasecmp(p, "sep=", 4);
}

/* True for a comment such as "#1,#2,80", whose mark may be part of a name. */
static bool
looks_like_row(const char *p, const char *end, char separator)
{
    const char *last = memrchr(p, separator, (size_t) (end - p));
    return last && !strchr("#%/ \t", p[1]) && last[1] >= '0' && last[1] <= '9';
}

static struct error *
split_line(struct splitter *s, const char *p, const char *end, size_t line)
{
    if (!s->open) {
        s->kept_length = s->table->cells.length;
        s->row =
            (struct table_row){(uint32_t) s->kept_length, (uint32_t) line, 0};
        s->n_seen = 0;
        s->open = true;
    }

    size_t length = (size_t) (end - p);
    if (length + s->csv.entry_pos + s->table->cells.length - s->row.offset
        > MAX_ROW_BYTES) {
        return draft_error(
            s->draft, s->row.line,
            "a row is longer than the limit of %zu KiB%s", MAX_ROW_BYTES >> 10,
            line > s->row.line ? "; is a quote not closed?" : "");
    }
    if (s->table->separator == ' ') {
        split_blanks(s, p, end);
    } else if (csv_parse(&s->csv, p, length, add_cell, end_row, s) != length
               || csv_parse(&s->csv, "\n", 1, add_cell, end_row, s) != 1) {
        return draft_error(s->draft, line, "%s",
                           csv_strerror(csv_error(&s->csv)));
    }

    if (s->row.n_cells > TABLE_MAX_COLUMNS) {
        return draft_error(s->draft, line, "more columns than the limit of %d",
                           TABLE_MAX_COLUMNS);
    }
    return s->table->n_rows > MAX_ROWS
               ? draft_error(s->draft, line, "more links than the limit of %d",
                             NETWORK_MAX_LINKS)
               : NULL;
}

/* Keeps the comment at 'p' as a row if it names the columns and nothing else.
 */
static struct error *
try_comment(struct splitter *s, const char *p, const char *end, size_t line,
            bool links)
{
    struct table *table = s->table;
    size_t row = table->n_rows;
    p += strspn(p, "#%/ ");
    if (line > TABLE_HEAD_ROWS || end - p > 1000
        || memchr(p, '"', (size_t) (end - p))) {
        return NULL;
    }

    /* "#" may also be the name of a column of row numbers. */
    struct error *error = split_line(s, p, end, line);
    bool numbered = table->separator != ' ' && *p == table->separator;
    if (!error && table->n_rows > row
        && !header_score(s->draft, table, row, links, !numbered)) {
        table->n_rows = row;
    }
    return error;
}

static int
is_space(unsigned char c)
{
    return c == ' ';
}

/* Reads up to 'max_rows' rows, and finds the header among the first. */
static struct error *
split(struct draft *draft, const char *p, bool links, size_t max_rows,
      struct table *table)
{
    struct splitter s = {.draft = draft, .table = table};
    struct error *error = NULL;

    csv_init(&s.csv, CSV_REPALL_NL);
    csv_set_delim(&s.csv, (unsigned char) table->separator);
    csv_set_space_func(&s.csv, is_space);
    csv_set_blk_size(&s.csv, 1 << 16);
    for (size_t line = 1; !error && *p && table->n_rows < max_rows; line++) {
        const char *end = strchrnul(p, '\n');
        const char *first = p + strspn(p, " \t");
        if (!s.open && is_comment(first)) {
            error = try_comment(&s, first, end, line, links);
            if (!table->lookalike_line
                && looks_like_row(first, end, table->separator)) {
                table->lookalike_line = line;
            }
        } else if (s.open || first + strspn(first, "-=+:|,; \t") < end) {
            error = split_line(&s, p, end, line);
        }
        p = end + (*end == '\n');
    }
    if (!error && s.open) {
        error = draft_error(draft, s.row.line, "a quote is not closed");
    }
    csv_free(&s.csv);

    header_find(draft, links, table);
    return error;
}

/* How well the sample is split: by the rows with several cells, then by those
 * with a third that is a number.  A known header beats both. */
static size_t
split_score(const struct table *sample)
{
    size_t n_split = 0;
    size_t n_measured = 0;
    for (size_t i = 0; i < sample->n_rows; i++) {
        const char *third = table_cell(sample, i, 2);
        bool torn = strpbrk(table_cell(sample, i, 0), ",;|")
                    || strpbrk(table_cell(sample, i, 1), ",;|");
        bool fits =
            sample->rows[i].n_cells > 1 && !(torn && sample->separator == ' ');
        n_split += fits;
        n_measured += fits && (*third == '{' || number_is_valid(third));
    }
    bool header = sample->header < sample->n_rows;
    return (header ? 4 * TABLE_SAMPLE_ROWS : 0) + n_split + 2 * n_measured;
}

static char
choose_separator(struct draft *draft, const char *text, bool links)
{
    if (!strncasecmp(text, "sep=", 4) && text[4] && text[4] != '\n') {
        return text[4];
    }

    char best = ',';
    size_t most = 0;
    for (const char *c = separators; *c; c++) {
        struct table sample = {.separator = *c};
        error_destroy(split(draft, text, links, TABLE_SAMPLE_ROWS, &sample));

        /* Any title splits at blanks, so they have to be clearly better. */
        size_t score = split_score(&sample);
        if (*c == ' ' && best != '\t' ? score > most + most / 2
                                      : score > most) {
            most = score;
            best = *c;
        }
        table_free(&sample);
    }
    return best;
}

static struct error *
tokenize(struct draft *draft, const char *text, char separator, bool links,
         size_t max_rows, struct table *table)
{
    *table = (struct table){.separator = separator};
    struct error *error = split(draft, text, links, max_rows, table);
    if (!error && table->lookalike_line) {
        draft_warn(draft,
                   "%s:%zu is read as a comment; if it is a row, put its first "
                   "name in quotes",
                   draft->path, table->lookalike_line);
    }
    return error;
}

struct error *
table_tokenize(struct draft *draft, const struct buffer *text, bool links,
               struct table *table)
{
    char separator = choose_separator(draft, text->data, links);
    return tokenize(draft, text->data, separator, links, SIZE_MAX, table);
}

struct error *
table_tokenize_csv(struct draft *draft, const struct buffer *text, bool links,
                   size_t max_rows, struct table *table)
{
    return tokenize(draft, text->data, ',', links, max_rows, table);
}
