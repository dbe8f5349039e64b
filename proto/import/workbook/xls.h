/* Reads a workbook of Excel 95 to 2003 (.xls) through FreeXL.
 *
 * FreeXL allocates whatever a sheet's stated dimensions ask for, and trusts
 * much else in the file.  So it runs in a child process, under limits on memory
 * and time, which sends back each sheet as CSV. */
#ifndef PROTO_IMPORT_WORKBOOK_XLS_H
#define PROTO_IMPORT_WORKBOOK_XLS_H

#include "proto/import/workbook/sheet.h"

#define XLS_MAX_BYTES ((size_t) 64 << 20)
#define XLS_MAX_MEMORY ((size_t) 512 << 20)
#define XLS_MAX_CPU_S 10

/* Adds every sheet to 'sheets', which the caller clears on failure too. */
struct error *xls_read(const struct buffer *bytes, const char *path,
                       struct sheet_list *sheets) MUST_CHECK;

#endif
