#include "proto/import/workbook/xlsx_tables.h"

#include <stdlib.h>

#include "proto/import/number.h"
#include "proto/util/xalloc.h"

#define MAX_NUMBER_FORMATS 65536

struct reader {
    struct xlsx_tables *tables;
    const char *path;
    bool format_is_date[MAX_NUMBER_FORMATS];
};

void
xlsx_tables_clear(struct xlsx_tables *tables)
{
    buffer_free(&tables->text);
    free(tables->offsets);
}

void
xlsx_add_text(const struct xml_element *e, struct buffer *out)
{
    if (!xml_is(e, NULL, "t") || xml_is(e, "rPh", "t")) {
        return;
    }

    /* "_x000D_" stands for a control character, and "_x005F_" for "_". */
    const char *p = e->text;
    for (const char *mark; (mark = strstr(p, "_x00"));) {
        bool escape =
            strspn(mark + 4, "0123456789ABCDEFabcdef") == 2 && mark[6] == '_';
        long code = escape ? strtol(mark + 4, NULL, 16) : -1;
        buffer_add(out, p, (size_t) (mark - p));
        if (code >= 0 && (code < ' ' || code == '_')) {
            buffer_puts(out, code == '_' ? "_" : " ");
            p = mark + 7;
        } else {
            buffer_puts(out, "_");
            p = mark + 1;
        }
    }
    buffer_puts(out, p);
}

static struct error *
start_string(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    struct xlsx_tables *tables = r->tables;
    if (!xml_is(e, "sst", "si")) {
        return NULL;
    }
    if (tables->n_strings == XLSX_MAX_STRINGS) {
        return error_new(REASON_TOO_LARGE,
                         "%s: more distinct texts than the limit of %d",
                         r->path, XLSX_MAX_STRINGS);
    }
    tables->offsets = xgrow(tables->offsets, tables->n_strings,
                            &tables->strings_allocated, sizeof(uint32_t));
    tables->offsets[tables->n_strings++] = (uint32_t) tables->text.length;
    return NULL;
}

static struct error *
end_string(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    if (xml_is(e, "sst", "si")) {
        buffer_add(&r->tables->text, "", 1);
    } else {
        xlsx_add_text(e, &r->tables->text);
    }
    return NULL;
}

struct error *
xlsx_read_strings(struct archive *archive, const char *part, const char *path,
                  struct xlsx_tables *tables)
{
    struct reader r = {.tables = tables, .path = path};
    return archive_read_xml(archive, part, path, start_string, end_string, &r);
}

/* True if a format such as "d-mmm" or "h:mm" shows a date or a time.  Letters
 * in quotes or brackets, or after one of \_*, are not codes. */
static bool
is_date_code(const char *code)
{
    bool date = false;
    for (const char *p = code; *p; p++) {
        if (*p == '"' || *p == '[') {
            p = strchrnul(p + 1, *p == '"' ? '"' : ']');
        } else if (strchr("\\_*", *p)) {
            p++;
        } else if (strchr("#?", *p) || (*p == '0' && !date)) {
            return false;
        } else if (strchr("dmyhsDMYHS", *p)) {
            date = true;
        }
        if (!*p) {
            break;
        }
    }
    return date;
}

/* The formats that are built in, from section 18.8.30 of the standard. */
static bool
is_standard_date(long id)
{
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36)
           || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
}

static struct error *
start_style(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    struct xlsx_tables *tables = r->tables;
    long id = number_whole(xml_attribute(e, "numFmtId"));
    bool known = id >= 0 && id < MAX_NUMBER_FORMATS;

    if (xml_is(e, "numFmts", "numFmt") && known) {
        r->format_is_date[id] = is_date_code(xml_attribute(e, "formatCode"));
    } else if (xml_is(e, "cellXfs", "xf")
               && tables->n_styles < XLSX_MAX_STYLES) {
        tables->style_is_date[tables->n_styles++] =
            known && r->format_is_date[id];
    }
    return NULL;
}

struct error *
xlsx_read_styles(struct archive *archive, const char *part, const char *path,
                 struct xlsx_tables *tables)
{
    struct reader r = {.tables = tables, .path = path};
    for (long id = 0; id < 64; id++) {
        r.format_is_date[id] = is_standard_date(id);
    }
    return archive_read_xml(archive, part, path, start_style, NULL, &r);
}
