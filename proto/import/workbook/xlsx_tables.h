/* The two tables to which the cells of an .xlsx refer by number: its shared
 * strings, and its styles, which tell dates from other numbers. */
#ifndef PROTO_IMPORT_WORKBOOK_XLSX_TABLES_H
#define PROTO_IMPORT_WORKBOOK_XLSX_TABLES_H

#include "proto/import/workbook/archive.h"

#define XLSX_MAX_STRINGS 8000000
#define XLSX_MAX_STYLES 65536 /* Excel allows fewer. */

/* Start from {0}. */
struct xlsx_tables {
    struct buffer text; /* The strings, each ending in a NUL. */
    uint32_t *offsets;  /* Of each in 'text'. */
    size_t n_strings, strings_allocated;

    bool style_is_date[XLSX_MAX_STYLES];
    size_t n_styles;
};

struct error *xlsx_read_strings(struct archive *, const char *part,
                                const char *path, struct xlsx_tables *)
    MUST_CHECK;
struct error *xlsx_read_styles(struct archive *, const char *part,
                               const char *path, struct xlsx_tables *)
    MUST_CHECK;
void xlsx_tables_clear(struct xlsx_tables *);

/* Adds the text of 'element' if that is a <t>, other than a phonetic guide.
 * A string is one <t>, or several in different fonts. */
void xlsx_add_text(const struct xml_element *element, struct buffer *);

#endif
