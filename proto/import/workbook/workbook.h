/* Excel workbooks, .xlsx and .xls, as a list of named sheets.
 *
 * A sheet is turned into the CSV that Excel would save of it, with a line for
 * each row, and then goes the way of any table.  So a sheet and its CSV give
 * the same result, and the line in an error is the row of the sheet.  A formula
 * counts as the value that is stored with it. */
#ifndef PROTO_IMPORT_WORKBOOK_WORKBOOK_H
#define PROTO_IMPORT_WORKBOOK_WORKBOOK_H

#include "proto/import/draft.h"
#include "proto/import/table/table.h"

#define NO_SHEET SIZE_MAX

struct workbook;

/* True if 'bytes' begin as a zip archive or a compound file does. */
bool workbook_recognise(const struct buffer *bytes);

/* Opens the workbook in 'bytes'.  Both they and 'path', which is for errors,
 * must outlive it.  Sets '*workbook' to NULL on failure. */
struct error *workbook_open(const struct buffer *bytes, const char *path,
                            struct workbook **workbook) MUST_CHECK;
void workbook_close(struct workbook *);

size_t workbook_n_sheets(const struct workbook *);
const char *workbook_sheet_name(const struct workbook *, size_t sheet);
bool workbook_sheet_is_hidden(const struct workbook *, size_t sheet);

/* Returns the sheet that has this name, in any case, or NO_SHEET. */
size_t workbook_find_sheet(const struct workbook *, const char *name);

/* Reads a sheet into 'table', as table_tokenize() reads a file; the caller
 * frees it, on failure too.  Sets the draft's path to "FILE[SHEET]", which
 * lasts as long as the workbook. */
struct error *workbook_read_sheet(struct draft *, struct workbook *,
                                  size_t sheet, bool links, struct table *)
    MUST_CHECK;

/* The same for enough of its first rows and columns to tell what it holds.
 * Changes nothing in the draft, and fails only if the workbook is damaged. */
struct error *workbook_sample_sheet(const struct draft *, struct workbook *,
                                    size_t sheet, bool links, struct table *)
    MUST_CHECK;

#endif
