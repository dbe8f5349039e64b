/* Reads an Office Open XML workbook (.xlsx or .xlsm; ECMA-376, part 1).  Sheets
 * are read one at a time, on demand. */
#ifndef PROTO_IMPORT_WORKBOOK_XLSX_H
#define PROTO_IMPORT_WORKBOOK_XLSX_H

#include "proto/import/workbook/sheet.h"

struct xlsx;

/* Lists the worksheets in 'sheets'.  Borrows 'bytes' and 'path'.  The caller
 * closes '*xlsx' and clears the list, on failure too. */
struct error *xlsx_open(const struct buffer *bytes, const char *path,
                        struct sheet_list *sheets, struct xlsx **xlsx)
    MUST_CHECK;
void xlsx_close(struct xlsx *);

/* Adds the sheet to 'csv'; only its first rows and columns if 'sample'. */
struct error *xlsx_read_sheet(struct xlsx *, const struct sheet *, bool sample,
                              struct buffer *csv) MUST_CHECK;

#endif
