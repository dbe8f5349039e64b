/* The parts of the archive find each other through relationships: those of the
 * package name the workbook, and those of the workbook name its sheets, its
 * shared strings and its styles. */
#include "proto/import/workbook/xlsx.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "proto/import/number.h"
#include "proto/import/table/table.h"
#include "proto/import/workbook/xlsx_tables.h"
#include "proto/util/xalloc.h"

#define MAX_RELATIONSHIPS ARCHIVE_MAX_PARTS
#define MAX_PART_NAME 1000
#define MAX_CELL_BYTES ((size_t) 1 << 20)

/* Excel counts days from the end of 1899, and time_t seconds from 1970. */
#define DAYS_TO_1970 25569
#define LAST_DAY 2958465

struct xlsx {
    struct archive *archive;
    struct xlsx_tables tables;
};

struct relationship {
    char *id;
    char *type; /* The last word of its URL, such as "worksheet". */
    char *part;
};

/* Reads the relationships of one part, and then the list of sheets. */
struct index_reader {
    const char *path;
    char *folder; /* Of that part: "", or such as "xl/". */
    struct relationship *relationships;
    size_t n, allocated;
    struct name_table ids;
    struct sheet_list *sheets;
};

static struct error *
on_relationship(void *context, const struct xml_element *e)
{
    struct index_reader *r = context;
    const char *target = xml_attribute(e, "Target");
    const char *type = strrchr(xml_attribute(e, "Type"), '/');
    if (!xml_is(e, NULL, "Relationship") || !type
        || strlen(target) > MAX_PART_NAME) {
        return NULL;
    }
    if (r->n == MAX_RELATIONSHIPS) {
        return sheet_damaged(r->path, "it names more parts than it can have");
    }

    r->relationships =
        xgrow(r->relationships, r->n, &r->allocated, sizeof *r->relationships);
    r->relationships[r->n] = (struct relationship){
        .id = xstrndup(xml_attribute(e, "Id"), MAX_PART_NAME),
        .type = xstrndup(type + 1, MAX_PART_NAME),
        .part = *target == '/' ? xstrdup(target + 1)
                               : xasprintf("%s%s", r->folder, target),
    };
    name_table_add(&r->ids, r->relationships[r->n].id, (uint32_t) r->n);
    r->n++;
    return NULL;
}

/* 'part' is "" for the package itself. */
static struct error *
read_relationships(struct archive *archive, const char *part,
                   struct index_reader *r)
{
    const char *slash = strrchr(part, '/');
    const char *base = slash ? slash + 1 : part;
    r->folder = xstrndup(part, (size_t) (base - part));

    char *name = xasprintf("%s_rels/%s.rels", r->folder, base);
    struct error *error =
        archive_read_xml(archive, name, r->path, on_relationship, NULL, r);
    free(name);
    return error;
}

static const char *
find_part(const struct index_reader *r, const char *type)
{
    for (size_t i = 0; i < r->n; i++) {
        if (!strcmp(r->relationships[i].type, type)) {
            return r->relationships[i].part;
        }
    }
    return NULL;
}

static void
clear_index(struct index_reader *r)
{
    for (size_t i = 0; i < r->n; i++) {
        free(r->relationships[i].id);
        free(r->relationships[i].type);
        free(r->relationships[i].part);
    }
    free(r->relationships);
    free(r->folder);
    name_table_free(&r->ids);
}

static struct error *
on_sheet(void *context, const struct xml_element *e)
{
    struct index_reader *r = context;
    if (!xml_is(e, "sheets", "sheet")) {
        return NULL;
    }

    /* The attribute is "r:id", with whatever prefix the file chose. */
    uint32_t i = NO_ID;
    for (const char **a = e->attributes; *a; a += 2) {
        const char *colon = strchr(*a, ':');
        if (colon && !strcmp(colon, ":id")) {
            i = name_table_find(&r->ids, a[1]);
        }
    }
    if (i == NO_ID || strcmp(r->relationships[i].type, "worksheet") != 0) {
        return NULL; /* A chart, or macros. */
    }
    return sheet_list_add(r->sheets, r->path, xml_attribute(e, "name"),
                          strcasestr(xml_attribute(e, "state"), "hidden"),
                          r->relationships[i].part);
}

static struct error *
read_workbook(struct xlsx *xlsx, const char *part, const char *path,
              struct sheet_list *sheets)
{
    struct index_reader r = {.path = path, .sheets = sheets};
    struct error *error = read_relationships(xlsx->archive, part, &r);
    if (!error) {
        error = archive_read_xml(xlsx->archive, part, path, on_sheet, NULL, &r);
    }

    const char *strings = find_part(&r, "sharedStrings");
    if (!error && strings && archive_has(xlsx->archive, strings)) {
        error = xlsx_read_strings(xlsx->archive, strings, path, &xlsx->tables);
    }
    const char *styles = find_part(&r, "styles");
    if (!error && styles && archive_has(xlsx->archive, styles)) {
        error = xlsx_read_styles(xlsx->archive, styles, path, &xlsx->tables);
    }
    clear_index(&r);
    return error;
}

static struct error *
not_a_workbook(const struct archive *archive, const char *path)
{
    const char *what = "a zip archive, but not an Excel workbook; unpack it";
    if (archive_has(archive, "content.xml")) {
        what = "an OpenDocument file; save it as .xlsx, or the sheet as CSV";
    } else if (archive_has(archive, "xl/workbook.bin")) {
        what = "a binary workbook; save it as .xlsx, or the sheet as CSV";
    }
    return error_new(REASON_INVALID_PARAMS, "%s: this is %s", path, what);
}

struct error *
xlsx_open(const struct buffer *bytes, const char *path,
          struct sheet_list *sheets, struct xlsx **result)
{
    struct xlsx *xlsx = *result = xcalloc(1, sizeof *xlsx);
    struct error *error = archive_open(bytes, path, &xlsx->archive);
    if (error) {
        return error;
    }

    struct index_reader package = {.path = path};
    if (archive_has(xlsx->archive, "_rels/.rels")) {
        error = read_relationships(xlsx->archive, "", &package);
    }
    const char *part = find_part(&package, "officeDocument");
    if (!part && archive_has(xlsx->archive, "xl/workbook.xml")) {
        part = "xl/workbook.xml";
    }
    if (!error) {
        bool workbook =
            part && strcasestr(part, "workbook") && !strcasestr(part, ".bin");
        error = workbook ? read_workbook(xlsx, part, path, sheets)
                         : not_a_workbook(xlsx->archive, path);
    }
    clear_index(&package);
    return error;
}

void
xlsx_close(struct xlsx *xlsx)
{
    if (xlsx) {
        archive_close(xlsx->archive);
        xlsx_tables_clear(&xlsx->tables);
        free(xlsx);
    }
}

enum cell_type {
    CELL_NUMBER,
    CELL_DATE, /* A number of days. */
    CELL_BOOLEAN,
    CELL_SHARED, /* The number of a shared string. */
    CELL_TEXT    /* An error value too. */
};

struct sheet_reader {
    const struct xlsx_tables *tables;
    struct sheet_writer writer;
    bool sample;
    bool sampled; /* The error that ended the reading is none. */

    /* Rows and cells that do not say where they are follow the last. */
    size_t next_row, next_column;
    size_t n_rows; /* Empty ones too. */

    /* The cell that is open. */
    size_t row, column;
    enum cell_type type;
    bool formula;
    struct buffer value;
};

/* Reads a reference such as "C5".  Returns false if it is not one. */
static bool
read_reference(const char *text, size_t *row, size_t *column)
{
    size_t letters = 0;
    for (int i = 0; i < 3 && isalpha((unsigned char) *text); i++) {
        letters = 26 * letters + (size_t) (toupper(*text++) - 'A' + 1);
    }
    long number = number_whole(text);
    if (!letters || number < 1) {
        return false;
    }
    *row = (size_t) number - 1;
    *column = letters - 1;
    return true;
}

static enum cell_type
cell_type(const struct sheet_reader *r, const struct xml_element *e)
{
    const char *type = xml_attribute(e, "t");
    if (!strcmp(type, "s")) {
        return CELL_SHARED;
    }
    if (!strcmp(type, "b")) {
        return CELL_BOOLEAN;
    }
    if (*type && strcmp(type, "n") != 0) {
        return CELL_TEXT;
    }
    long style = number_whole(xml_attribute(e, "s"));
    bool date = style >= 0 && (size_t) style < r->tables->n_styles
                && r->tables->style_is_date[style];
    return date ? CELL_DATE : CELL_NUMBER;
}

static struct error *
on_cell_start(void *context, const struct xml_element *e)
{
    struct sheet_reader *r = context;
    if (xml_is(e, "row", "c")) {
        const char *reference = xml_attribute(e, "r");
        r->column = r->next_column;
        if (*reference && !read_reference(reference, &r->row, &r->column)) {
            return sheet_error(&r->writer, r->row, r->column,
                               "has a damaged reference");
        }
        r->next_column = r->column + 1;
        r->type = cell_type(r, e);
        r->formula = false;
        r->value.length = 0;
        buffer_puts(&r->value, "");
    } else if (xml_is(e, "sheetData", "row")) {
        if (r->sample && r->writer.n_rows >= TABLE_SAMPLE_ROWS) {
            r->sampled = true;
            return error_new(REASON_INTERNAL, "the sample is complete");
        }
        if (r->n_rows++ == WORKBOOK_MAX_ROWS) {
            return error_new(REASON_TOO_LARGE,
                             "%s: more rows than the limit of %d",
                             r->writer.path, WORKBOOK_MAX_ROWS);
        }
        long number = number_whole(xml_attribute(e, "r"));
        r->row = number > 0 ? (size_t) number - 1 : r->next_row;
        r->next_row = r->row + 1;
        r->next_column = 0;
    }
    return NULL;
}

/* A spreadsheet turns a typed "1.5" into a date with ease, and then its serial
 * number must not pass for a length. */
static const char *
format_date(double days, char space[SHEET_NUMBER_SIZE])
{
    if (!(days >= 0 && days <= LAST_DAY)) {
        return "#NUM!";
    }
    struct tm date;
    time_t seconds = (time_t) llround((days - DAYS_TO_1970) * 86400);
    gmtime_r(&seconds, &date);
    (void) strftime(space, SHEET_NUMBER_SIZE,
                    days == floor(days) ? "%Y-%m-%d" : "%Y-%m-%d %H:%M:%S",
                    &date);
    return space;
}

static struct error *
end_cell(struct sheet_reader *r)
{
    char space[SHEET_NUMBER_SIZE];
    const char *text = r->value.length ? r->value.data : "";

    if (r->sample && r->column >= TABLE_MAX_COLUMNS) {
        return NULL;
    }
    if (!*text) {
        /* Libraries that write formulas do not calculate them. */
        text = r->formula && r->type != CELL_TEXT ? TABLE_UNCALCULATED : "";
    } else if (r->type == CELL_SHARED) {
        long i = number_whole(text);
        if (i < 0 || (size_t) i >= r->tables->n_strings) {
            return sheet_error(&r->writer, r->row, r->column,
                               "refers to a text that is not there, so the "
                               "workbook is damaged");
        }
        text = r->tables->text.data + r->tables->offsets[i];
    } else if (r->type == CELL_BOOLEAN) {
        text = *text == '0' || *text == 'f' ? "FALSE" : "TRUE";
    } else if (r->type != CELL_TEXT) {
        char *end;
        double number = strtod(text, &end);
        if (!*end) {
            text = r->type == CELL_DATE ? format_date(number, space)
                                        : sheet_number(number, space);
        }
    }
    return sheet_write(&r->writer, r->row, r->column, text);
}

static struct error *
on_cell_end(void *context, const struct xml_element *e)
{
    struct sheet_reader *r = context;
    if (xml_is(e, "c", "v")) {
        buffer_puts(&r->value, e->text);
    } else if (xml_is(e, "row", "c")) {
        return end_cell(r);
    } else if (xml_is(e, "c", "f")) {
        r->formula = true;
    } else {
        xlsx_add_text(e, &r->value);
    }
    if (r->value.length > MAX_CELL_BYTES) {
        return sheet_error(&r->writer, r->row, r->column,
                           "is longer than the limit of 1 MiB");
    }
    return NULL;
}

struct error *
xlsx_read_sheet(struct xlsx *xlsx, const struct sheet *sheet, bool sample,
                struct buffer *csv)
{
    struct sheet_reader r = {
        .tables = &xlsx->tables,
        .writer = {.csv = csv, .path = sheet->path},
        .sample = sample,
    };
    struct error *error =
        archive_read_xml(xlsx->archive, sheet->content, sheet->path,
                         on_cell_start, on_cell_end, &r);
    buffer_free(&r.value);
    if (r.sampled) {
        error_destroy(error);
        return NULL;
    }
    return error;
}
