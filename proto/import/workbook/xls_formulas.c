#include "proto/import/workbook/xls_formulas.h"

#include <stdlib.h>
#include <utf8proc.h>

#include "proto/import/workbook/compound.h"
#include "proto/util/xalloc.h"

enum record {
    RECORD_FORMULA = 0x006,
    RECORD_EOF = 0x00a,
    RECORD_PASSWORD = 0x02f,
    RECORD_SHEET = 0x085,
    RECORD_DIMENSIONS = 0x200,
    RECORD_BOOLEAN_OR_ERROR = 0x205,
    RECORD_STRING = 0x207, /* The value of the formula before it. */
    RECORD_BOF = 0x809,
};

/* What a formula's stored value is, if it is not a number. */
enum result {
    RESULT_STRING,
    RESULT_BOOLEAN,
    RESULT_ERROR
};

#define VERSION_BIFF8 0x600

struct reader {
    struct xls_formulas *result;
    const char *path;
    bool biff8;
    uint64_t n_cells; /* That the dimensions of the sheets announce. */
    size_t depth;     /* A chart has a BOF and an EOF within its sheet's. */
    size_t sheet;     /* The one that is open, or 'n_sheets'. */
    const char
        *string; /* The formula that awaits its RECORD_STRING, or NULL. */
};

static const char *
boolean_or_error(bool error, uint8_t value)
{
    static const char *const errors[] = {
        [0] = "#NULL!",  [7] = "#DIV/0!", [15] = "#VALUE!", [23] = "#REF!",
        [29] = "#NAME?", [36] = "#NUM!",  [42] = "#N/A"};
    if (!error) {
        return value ? "TRUE" : "FALSE";
    }
    return value < ARRAY_SIZE(errors) && errors[value] ? errors[value]
                                                       : "#VALUE!";
}

/* Every record of a cell begins with its row and its column. */
static void
add_cell(struct reader *r, const char *record, const char *text)
{
    struct xls_formulas *f = r->result;
    if (r->sheet < f->n_sheets) {
        f->cells = xgrow(f->cells, f->n_cells, &f->allocated, sizeof *f->cells);
        f->cells[f->n_cells++] =
            (struct xls_cell){(uint32_t) r->sheet, read_16(record),
                              read_16(record + 2), (uint32_t) f->texts.length};
        buffer_add(&f->texts, text, strlen(text) + 1);
    }
}

static void
read_formula(struct reader *r, const char *record)
{
    const char *value = record + 6;
    r->string = NULL;
    if (read_16(value + 6) != 0xffff) {
        char space[SHEET_NUMBER_SIZE];
        uint64_t bits = read_32(value) | (uint64_t) read_32(value + 4) << 32;
        double number;
        memcpy(&number, &bits, sizeof number);
        add_cell(r, record, sheet_number(number, space));
    } else if (*value == RESULT_STRING) {
        r->string = record;
    } else if (*value == RESULT_BOOLEAN || *value == RESULT_ERROR) {
        add_cell(r, record,
                 boolean_or_error(*value == RESULT_ERROR, (uint8_t) value[2]));
    }
}

/* The characters are Latin-1 or, if BIFF8's flag says so, UTF-16. */
static void
read_string(struct reader *r, const char *record, size_t length)
{
    size_t start = r->biff8 ? 3 : 2;
    size_t width = r->biff8 && (record[2] & 1) ? 2 : 1;
    size_t end = start + width * read_16(record);
    end = end < length ? end : length;

    struct buffer text = {0};
    buffer_puts(&text, "");
    for (size_t at = start; at + width <= end; at += width) {
        uint32_t code =
            width == 2 ? read_16(record + at) : (uint8_t) record[at];
        if (code >> 10 == 0xd800 >> 10 && at + 4 <= end) {
            at += 2;
            code = 0x10000
                   + ((code & 0x3ff) << 10 | (read_16(record + at) & 0x3ff));
        }
        if (!code || !utf8proc_codepoint_valid((int32_t) code)) {
            code = 0xfffd;
        }
        uint8_t bytes[4];
        buffer_add(&text, bytes,
                   (size_t) utf8proc_encode_char((int32_t) code, bytes));
    }
    add_cell(r, r->string, text.data);
    buffer_free(&text);
    r->string = NULL;
}

/* FreeXL allocates every cell within the dimensions, filled or not. */
static struct error *
add_dimensions(struct reader *r, const char *record)
{
    uint64_t n_rows = r->biff8 ? read_32(record + 4) : read_16(record + 2);
    r->n_cells += n_rows * read_16(record + (r->biff8 ? 10 : 6));
    if (r->n_cells > XLS_MAX_CELLS) {
        return error_new(
            REASON_TOO_LARGE,
            "%s: with sheet %zu the workbook spans more cells than "
            "the limit of %d; save it as .xlsx",
            r->path, r->sheet + 1, XLS_MAX_CELLS);
    }
    return NULL;
}

static void
begin_sheet(struct reader *r, size_t offset)
{
    const struct xls_formulas *f = r->result;
    r->sheet = 0;
    while (r->sheet < f->n_sheets && f->sheets[r->sheet].offset != offset) {
        r->sheet++;
    }
}

/* The record's data are 'length' bytes at 'record'. */
static struct error *
read_record(struct reader *r, uint32_t type, size_t offset, const char *record,
            size_t length)
{
    struct xls_formulas *f = r->result;
    if (type == RECORD_PASSWORD) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s: the workbook is encrypted; save it without a "
                         "password or protection",
                         r->path);
    }

    if (type == RECORD_BOF && length >= 2) {
        if (!offset) {
            r->biff8 = read_16(record) == VERSION_BIFF8;
        }
        if (!r->depth++) {
            begin_sheet(r, offset);
        }
    } else if (type == RECORD_EOF && r->depth) {
        r->depth--;
    } else if (type == RECORD_SHEET && length >= 6) {
        if (f->n_sheets == WORKBOOK_MAX_SHEETS) {
            return error_new(REASON_TOO_LARGE,
                             "%s: more sheets than the limit of %d", r->path,
                             WORKBOOK_MAX_SHEETS);
        }
        f->sheets[f->n_sheets].offset = read_32(record);
        f->sheets[f->n_sheets++].hidden = record[4] & 3;
    } else if (r->depth != 1) {
        return NULL;
    } else if (type == RECORD_DIMENSIONS && length >= (r->biff8 ? 12 : 8)) {
        return add_dimensions(r, record);
    } else if (type == RECORD_FORMULA && length >= 14) {
        read_formula(r, record);
    } else if (type == RECORD_STRING && length >= 3 && r->string) {
        read_string(r, record, length);
    } else if (type == RECORD_BOOLEAN_OR_ERROR && length >= 8) {
        add_cell(r, record, boolean_or_error(record[7], (uint8_t) record[6]));
    }
    return NULL;
}

static int
compare_cells(const void *a_, const void *b_)
{
    const struct xls_cell *a = a_;
    const struct xls_cell *b = b_;
    if (a->sheet != b->sheet) {
        return a->sheet < b->sheet ? -1 : 1;
    }
    if (a->row != b->row) {
        return a->row < b->row ? -1 : 1;
    }
    return (a->column > b->column) - (a->column < b->column);
}

struct error *
xls_formulas_read(struct buffer *stream, const char *path,
                  struct xls_formulas *result)
{
    struct reader r = {.result = result, .path = path};

    /* A record is its type, its length and its data. */
    for (size_t at = 0; at + 4 <= stream->length;) {
        char *p = stream->data + at;
        size_t length = read_16(p + 2);
        if (at + 4 + length > stream->length) {
            break;
        }
        bool in_chart = r.depth > 1;
        struct error *error = read_record(&r, read_16(p), at, p + 4, length);
        if (error) {
            return error;
        }
        if (in_chart || r.depth > 1) {
            memset(p, 0x7f, 2); /* No record has this type. */
        }
        at += 4 + length;
    }
    if (r.depth) {
        return sheet_damaged(path, "it ends within a sheet");
    }
    if (result->n_cells) {
        qsort(result->cells, result->n_cells, sizeof *result->cells,
              compare_cells);
    }
    return NULL;
}

void
xls_formulas_clear(struct xls_formulas *formulas)
{
    free(formulas->cells);
    buffer_free(&formulas->texts);
}

const char *
xls_formulas_find(const struct xls_formulas *f, uint32_t sheet, uint32_t row,
                  uint32_t column)
{
    if (!f->n_cells) {
        return NULL;
    }
    const struct xls_cell *cell =
        bsearch(&(struct xls_cell){sheet, row, column, 0}, f->cells, f->n_cells,
                sizeof *f->cells, compare_cells);
    return cell ? f->texts.data + cell->text : NULL;
}
