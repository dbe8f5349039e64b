#include "proto/import/workbook/workbook.h"

#include <stdlib.h>
#include <strings.h>

#include "proto/import/table/tokenizer.h"
#include "proto/import/workbook/xls.h"
#include "proto/import/workbook/xlsx.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define ZIP_SIGNATURE "PK\3\4"
#define COMPOUND_SIGNATURE "\xd0\xcf\x11\xe0"
#define SIGNATURE_LENGTH 4

struct workbook {
    struct sheet_list list;
    struct xlsx *xlsx; /* NULL for an .xls, whose sheets are CSV already. */
};

static bool
begins_with(const struct buffer *bytes, const char *signature)
{
    return bytes->length >= SIGNATURE_LENGTH
           && !memcmp(bytes->data, signature, SIGNATURE_LENGTH);
}

bool
workbook_recognise(const struct buffer *bytes)
{
    return begins_with(bytes, ZIP_SIGNATURE)
           || begins_with(bytes, COMPOUND_SIGNATURE);
}

struct error *
workbook_open(const struct buffer *bytes, const char *path,
              struct workbook **result)
{
    struct workbook *workbook = xcalloc(1, sizeof *workbook);
    struct error *error;
    if (begins_with(bytes, ZIP_SIGNATURE)) {
        error = xlsx_open(bytes, path, &workbook->list, &workbook->xlsx);
    } else {
        error = xls_read(bytes, path, &workbook->list);
    }
    if (!error && !workbook->list.n) {
        error = sheet_damaged(path, "it has no worksheet");
    }
    if (error) {
        workbook_close(workbook);
        workbook = NULL;
    }
    *result = workbook;
    return error;
}

void
workbook_close(struct workbook *workbook)
{
    if (workbook) {
        xlsx_close(workbook->xlsx);
        sheet_list_clear(&workbook->list);
        free(workbook);
    }
}

size_t
workbook_n_sheets(const struct workbook *workbook)
{
    return workbook->list.n;
}

const char *
workbook_sheet_name(const struct workbook *workbook, size_t sheet)
{
    return workbook->list.sheets[sheet].name;
}

bool
workbook_sheet_is_hidden(const struct workbook *workbook, size_t sheet)
{
    return workbook->list.sheets[sheet].hidden;
}

size_t
workbook_find_sheet(const struct workbook *workbook, const char *name)
{
    size_t length = text_trim(&name, strlen(name));
    for (size_t i = 0; i < workbook->list.n; i++) {
        const char *other = workbook->list.sheets[i].name;
        if (text_trim(&other, strlen(other)) == length
            && !strncasecmp(name, other, length)) {
            return i;
        }
    }
    return NO_SHEET;
}

static struct error *
sheet_csv(struct workbook *workbook, const struct sheet *sheet, bool sample,
          struct buffer *csv)
{
    buffer_puts(csv, "");
    if (workbook->xlsx) {
        return xlsx_read_sheet(workbook->xlsx, sheet, sample, csv);
    }
    buffer_puts(csv, sheet->content);
    return NULL;
}

struct error *
workbook_read_sheet(struct draft *draft, struct workbook *workbook,
                    size_t sheet, bool links, struct table *table)
{
    struct buffer csv = {0};
    *table = (struct table){0};
    draft->path = workbook->list.sheets[sheet].path;

    struct error *error =
        sheet_csv(workbook, &workbook->list.sheets[sheet], false, &csv);
    if (!error) {
        error = table_tokenize_csv(draft, &csv, links, SIZE_MAX, table);
    }
    buffer_free(&csv);
    return error;
}

struct error *
workbook_sample_sheet(const struct draft *draft, struct workbook *workbook,
                      size_t sheet, bool links, struct table *table)
{
    struct buffer csv = {0};
    *table = (struct table){0};

    struct error *error =
        sheet_csv(workbook, &workbook->list.sheets[sheet], true, &csv);
    if (!error) {
        /* A fault in the rows matters only if the sheet is read in earnest. */
        struct draft *scratch = draft_create(draft->path, draft->options);
        error_destroy(
            table_tokenize_csv(scratch, &csv, links, TABLE_SAMPLE_ROWS, table));
        draft_destroy(scratch);
    }
    buffer_free(&csv);
    return error;
}
