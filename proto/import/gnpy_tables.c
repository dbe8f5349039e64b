#include "proto/import/gnpy_tables.h"

#include "proto/import/table/tokenizer.h"

/* Returns the sheet of this kind; in a workbook of one sheet, that if 'alone'.
 */
static size_t
find_sheet(const struct workbook *workbook, enum gnpy_sheet_kind kind,
           bool alone)
{
    return alone && workbook_n_sheets(workbook) == 1
               ? 0
               : workbook_find_sheet(workbook, gnpy_sheet_names[kind]);
}

/* --sheet may name another sheet of links. */
static size_t
find_links(const struct draft *draft, const struct workbook *workbook)
{
    const struct import_options *options = draft->options;
    return options->sheet && !options->sheet_is_shared
               ? workbook_find_sheet(workbook, options->sheet)
               : find_sheet(workbook, SHEET_LINKS, true);
}

/* Reads the sheet 'index' of a workbook, unless that is NO_SHEET, or else the
 * input's text. */
static struct error *
read_sheet(struct draft *draft, const struct input *input, size_t index,
           enum gnpy_sheet_kind kind, struct gnpy_sheet *sheet)
{
    bool links = kind != SHEET_NODES;
    if (input->workbook && index == NO_SHEET) {
        return NULL;
    }
    struct error *error =
        input->workbook
            ? workbook_read_sheet(draft, input->workbook, index, links,
                                  &sheet->table)
            : table_tokenize(draft, &input->text, links, &sheet->table);
    sheet->path = draft->path;
    return error;
}

/* A fault in the input is left for whichever reader takes it. */
static bool
holds_links(const struct draft *draft, const struct input *input)
{
    struct table table = {0};
    if (input->workbook) {
        size_t index = find_links(draft, input->workbook);
        if (index != NO_SHEET) {
            error_destroy(workbook_sample_sheet(draft, input->workbook, index,
                                                true, &table));
        }
    } else if (strcasestr(input->text.data, "Node Z")) {
        struct draft *scratch = draft_create(draft->path, draft->options);
        error_destroy(table_tokenize(scratch, &input->text, true, &table));
        draft_destroy(scratch);
    }

    bool holds = gnpy_is_link_sheet(draft, &table);
    table_free(&table);
    return holds;
}

static struct error *
load_sheet(struct gnpy_tables *tables, struct draft *draft,
           const struct input *input, enum gnpy_sheet_kind kind)
{
    const char *const flagged[N_GNPY_SHEETS] = {
        [SHEET_NODES] = draft->options->node_table,
        [SHEET_EQPT] = draft->options->eqpt_table,
        [SHEET_ROADMS] = draft->options->roadms_table,
    };
    struct gnpy_sheet *sheet = &tables->sheets[kind];
    struct input *file = &tables->files[kind];

    if (kind == SHEET_LINKS) {
        return read_sheet(draft, input,
                          input->workbook ? find_links(draft, input->workbook)
                                          : 0,
                          kind, sheet);
    }
    if (!flagged[kind]) {
        return input->workbook
                   ? read_sheet(draft, input,
                                find_sheet(input->workbook, kind, false), kind,
                                sheet)
                   : NULL;
    }
    if (!strcmp(flagged[kind], "none")) {
        return NULL;
    }

    draft->path = flagged[kind];
    struct error *error = input_load(draft, file);
    size_t index = file->workbook ? find_sheet(file->workbook, kind, true) : 0;
    if (!error && index == NO_SHEET) {
        error = error_new(REASON_INVALID_PARAMS, "%s: it has no sheet \"%s\"",
                          draft->path, gnpy_sheet_names[kind]);
    }
    return error ? error : read_sheet(draft, file, index, kind, sheet);
}

static struct error *
load_all(struct gnpy_tables *tables, struct draft *draft,
         const struct input *input)
{
    const char *path = draft->path;
    struct error *error = NULL;

    for (enum gnpy_sheet_kind i = 0; !error && i < N_GNPY_SHEETS; i++) {
        struct gnpy_sheet *sheet = &tables->sheets[i];
        error = load_sheet(tables, draft, input, i);
        draft->path = path;
        if (error || !sheet->path || gnpy_find_columns(sheet, i)) {
            continue;
        }
        if (i == SHEET_NODES) {
            /* The nodes are a table of another kind, so the links are too. */
            draft_warn(draft,
                       "the links have GNPy's columns, but %s has no column "
                       "\"City\"; so both are read as plain tables, in which "
                       "amplifier sites are nodes",
                       sheet->path);
            gnpy_tables_clear(tables);
            return NULL;
        }
        if (sheet->table.n_rows) {
            error = error_new(REASON_INVALID_PARAMS,
                              "%s:1: GNPy's sheet \"%s\" needs a header with "
                              "\"Node A\" and \"Node Z\"",
                              sheet->path, gnpy_sheet_names[i]);
        }
    }
    return error;
}

struct error *
gnpy_tables_load(struct gnpy_tables *tables, struct draft *draft,
                 const struct input *input)
{
    return holds_links(draft, input) ? load_all(tables, draft, input) : NULL;
}

void
gnpy_tables_clear(struct gnpy_tables *tables)
{
    for (size_t i = 0; i < N_GNPY_SHEETS; i++) {
        table_free(&tables->sheets[i].table);
        input_clear(&tables->files[i]);
    }
    *tables = (struct gnpy_tables){0};
}
