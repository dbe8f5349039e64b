#include "proto/import/workbook/choose.h"

#include <stdlib.h>

#include "proto/import/table/header.h"
#include "proto/import/workbook/sheet.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define LINK_SHEET_WORDS                                                       \
    "link links edge edges fibre fibres fiber fibers span spans cable cables " \
    "topology liens liaisons enlaces kanten strecken"
#define NODE_SHEET_WORDS                                                       \
    "node nodes site sites city cities pop pops vertices knoten standorte "    \
    "noeuds nodos"
#define DEMAND_WORDS                                                           \
    "demand demands demandes demandas traffic service services request "       \
    "requests lightpath lightpaths circuits"
#define DEMAND_COLUMN_WORDS                                                    \
    "gbps rate bitrate bandwidth colours colors mode protect " DEMAND_WORDS

enum content {
    LINKS,
    NODES,
    DEMANDS
};

/* What a sheet shows of its content. */
struct clues {
    bool empty, hidden;
    bool named;     /* By --sheet. */
    bool called[3]; /* By enum content: its own name says so. */

    /* The columns that its first rows name. */
    bool ends, length, demand_column, node_names, positions;
};

struct survey {
    struct draft *draft;
    const struct workbook *workbook;
    struct clues clues[WORKBOOK_MAX_SHEETS];
    size_t n, n_filled;
};

static void
read_headers(const struct draft *draft, struct table *table,
             struct clues *clues)
{
    clues->empty = !table->n_rows;
    clues->ends = table->header < table->n_rows;

    /* A header that is not understood as a whole may still name the length. */
    for (size_t row = 0; row < table->n_rows && row < TABLE_HEAD_ROWS; row++) {
        bool header =
            clues->ends ? row == table->header : table->rows[row].n_cells > 2;
        for (size_t i = 0; header && i < table->rows[row].n_cells; i++) {
            const char *cell = table_cell(table, row, i);
            enum column_kind kind = draft_meaning(draft, true, cell).kind;
            clues->length |=
                kind == COLUMN_LENGTH || (clues->ends && kind == COLUMN_WEIGHT);
            clues->demand_column |=
                clues->ends && field_names_mention(cell, DEMAND_COLUMN_WORDS);
        }
    }
    if (clues->ends) {
        return;
    }

    header_find(draft, false, table);
    clues->node_names = table->header < table->n_rows;
    for (size_t i = 0;
         clues->node_names && i < table->rows[table->header].n_cells; i++) {
        const char *cell = table_cell(table, table->header, i);
        clues->positions |=
            draft_meaning(draft, false, cell).kind == COLUMN_LAT;
    }
}

static void
add_name(const struct survey *s, size_t sheet, struct buffer *names)
{
    buffer_printf(names, "%s\"%s\"", names->length ? ", " : "",
                  workbook_sheet_name(s->workbook, sheet));
}

static struct error *
sheet_list_error(const struct survey *s, const char *what, const char *advice)
{
    struct buffer names = {0};
    for (size_t i = 0; i < s->n; i++) {
        add_name(s, i, &names);
    }
    struct error *error =
        error_new(REASON_INVALID_PARAMS, "%s: %s; %s one of %s", s->draft->path,
                  what, advice, names.data);
    buffer_free(&names);
    return error;
}

/* --sheet takes a name, or several with commas.  If not 'strict', it may be
 * meant for another workbook of the same command. */
static struct error *
mark_named(struct survey *s, bool strict)
{
    const char *flag = s->draft->options->sheet;
    if (!flag) {
        return NULL;
    }
    bool whole = workbook_find_sheet(s->workbook, flag) != NO_SHEET;
    char *copy = xstrdup(flag);
    char *rest = copy;
    struct error *error = NULL;

    for (char *name; !error && (name = strsep(&rest, whole ? "" : ","));) {
        size_t sheet = workbook_find_sheet(s->workbook, name);
        if (sheet != NO_SHEET) {
            s->clues[sheet].named = true;
        } else if (strict) {
            char *what =
                xasprintf("there is no sheet \"%s\"", TEXT_BRIEF(name));
            error = sheet_list_error(s, what, "--sheet takes");
            free(what);
        } else {
            draft_note(s->draft, "this workbook has no sheet \"%s\"",
                       TEXT_BRIEF(name));
        }
    }
    free(copy);
    return error;
}

static struct error *
take_survey(struct draft *draft, struct workbook *workbook, bool strict,
            struct survey *s)
{
    *s = (struct survey){
        .draft = draft, .workbook = workbook, .n = workbook_n_sheets(workbook)};
    for (size_t i = 0; i < s->n; i++) {
        struct clues *clues = &s->clues[i];
        struct table sample;
        struct error *error =
            workbook_sample_sheet(draft, workbook, i, true, &sample);
        if (!error) {
            read_headers(draft, &sample, clues);
        }
        table_free(&sample);
        if (error) {
            return error;
        }

        const char *name = workbook_sheet_name(workbook, i);
        clues->called[LINKS] = field_names_mention(name, LINK_SHEET_WORDS);
        clues->called[NODES] = field_names_mention(name, NODE_SHEET_WORDS);
        clues->called[DEMANDS] = field_names_mention(name, DEMAND_WORDS);
        clues->hidden = workbook_sheet_is_hidden(workbook, i);
        s->n_filled += clues->empty ? 0 : 1;
    }
    return mark_named(s, strict && !draft->options->sheet_is_shared);
}

static int
points(bool clue, int n)
{
    return clue ? n : 0;
}

/* Above 0 if the sheet may hold 'content'. */
static int
content_score(const struct clues *c, enum content content)
{
    int like_links = points(c->length, 2) + points(c->called[LINKS], 3);
    int like_demands = points(c->demand_column && !c->length, 2)
                       + points(c->called[DEMANDS], 4);

    if (content == NODES) {
        return points(c->node_names,
                      points(c->positions, 4) + points(c->called[NODES], 3));
    }
    if (content == LINKS) {
        return points(c->ends, 4) + like_links - like_demands;
    }
    return points(c->ends, 2) + like_demands - like_links;
}

static int
score(const struct survey *s, size_t sheet, enum content content)
{
    const struct clues *c = &s->clues[sheet];
    int own = content_score(c, content);
    if (c->empty) {
        return 0;
    }
    if (content == NODES) {
        bool named = (c->named || s->n_filled == 1) && c->node_names;
        return points(own > 0 || named,
                      points(named, 100) + 2 * own - points(c->hidden, 1));
    }

    /* A sheet that is named, or alone, needs no clue; but it may have been
     * named for another content. */
    enum content other = content == LINKS ? DEMANDS : LINKS;
    bool other_content = content_score(c, NODES) > 0
                         || (own <= 0 && content_score(c, other) > 0);
    if (c->named && !other_content) {
        return 100 + own;
    }
    if (own <= 0) {
        return points(s->n_filled == 1 || c->named, 1);
    }
    return 1 + 2 * own - points(c->hidden, 1);
}

/* Sets '*chosen' to the best sheet other than 'taken', or to NO_SHEET. */
static struct error *
choose(const struct survey *s, enum content content, size_t taken,
       size_t *chosen)
{
    static const char *const nouns[] = {"links", "nodes", "demands"};
    int best = 0;
    size_t n_best = 0;
    *chosen = NO_SHEET;
    for (size_t i = 0; i < s->n; i++) {
        int own = i == taken ? 0 : score(s, i, content);
        if (own > best) {
            best = own;
            n_best = 0;
            *chosen = i;
        }
        if (own == best) {
            n_best++;
        }
    }
    if (best && n_best > 1) {
        struct buffer names = {0};
        for (size_t i = 0; i < s->n; i++) {
            if (i != taken && score(s, i, content) == best) {
                add_name(s, i, &names);
            }
        }
        struct error *error = error_new(
            REASON_INVALID_PARAMS,
            "%s: the %s could be in any of the sheets %s; choose with --sheet",
            s->draft->path, nouns[content], names.data);
        buffer_free(&names);
        return error;
    }
    if (best) {
        draft_note(s->draft, "the %s are from the sheet \"%s\"", nouns[content],
                   workbook_sheet_name(s->workbook, *chosen));
    }
    return NULL;
}

static void
note_unused(const struct survey *s, size_t used, size_t also_used)
{
    struct buffer names = {0};
    for (size_t i = 0; i < s->n; i++) {
        if (i != used && i != also_used && !s->clues[i].empty) {
            add_name(s, i, &names);
        }
    }
    if (names.length) {
        draft_note(s->draft, "sheets that are not read: %s (--sheet overrides)",
                   names.data);
    }
    buffer_free(&names);
}

struct error *
choose_network_sheets(struct draft *draft, struct workbook *workbook,
                      size_t *links, size_t *nodes)
{
    struct survey s;
    *nodes = NO_SHEET;
    struct error *error = take_survey(draft, workbook, true, &s);
    if (error || (error = choose(&s, LINKS, NO_SHEET, links))) {
        return error;
    }
    if (*links == NO_SHEET) {
        return sheet_list_error(&s,
                                "no sheet has a header for links, such as "
                                "\"from\" and \"to\"",
                                "give --sheet with");
    }
    if (!draft->options->node_table
        && (error = choose(&s, NODES, *links, nodes))) {
        return error;
    }
    note_unused(&s, *links, *nodes);
    return NULL;
}

struct error *
choose_demand_sheet(struct draft *draft, struct workbook *workbook,
                    size_t *demands)
{
    struct survey s;
    struct error *error = take_survey(draft, workbook, true, &s);
    if (error || (error = choose(&s, DEMANDS, NO_SHEET, demands))) {
        return error;
    }
    if (*demands == NO_SHEET) {
        return sheet_list_error(&s,
                                "no sheet has a header for demands, such as "
                                "\"source\" and \"target\"",
                                "give --sheet with");
    }
    return NULL;
}

struct error *
choose_node_sheet(struct draft *draft, struct workbook *workbook, size_t *nodes)
{
    struct survey s;
    struct error *error = take_survey(draft, workbook, false, &s);
    if (error || (error = choose(&s, NODES, NO_SHEET, nodes))) {
        return error;
    }
    if (*nodes == NO_SHEET) {
        return sheet_list_error(&s,
                                "no sheet has a header for nodes, such as "
                                "\"name\", \"lat\" and \"lon\"",
                                "give --sheet with");
    }
    return NULL;
}
