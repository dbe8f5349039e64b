/* The cells of an .xls that FreeXL does not give: it leaves formulas blank, and
 * reads an error value such as #REF! as the number 1.  This finds their stored
 * values in the workbook's records ([MS-XLS], BIFF5 and BIFF8). */
#ifndef PROTO_IMPORT_WORKBOOK_XLS_FORMULAS_H
#define PROTO_IMPORT_WORKBOOK_XLS_FORMULAS_H

#include "proto/import/workbook/sheet.h"

#define XLS_MAX_CELLS 20000000 /* Within the dimensions of all the sheets. */

struct xls_cell {
    uint32_t sheet, row, column;
    uint32_t text; /* Its offset in 'texts'. */
};

/* Start from {0}. */
struct xls_formulas {
    struct xls_cell *cells; /* In the order of sheets, rows and columns. */
    size_t n_cells, allocated;
    struct buffer texts;

    /* The sheets, in the order of their tabs, as FreeXL has them too. */
    struct {
        uint32_t offset; /* Of its records in the stream. */
        bool hidden;
    } sheets[WORKBOOK_MAX_SHEETS];
    size_t n_sheets;
};

/* Refuses a 'stream' that is encrypted, cut short or too large.  Disables in it
 * the records of charts within sheets, which FreeXL would take for the sheet's
 * own.  The caller clears the result, on failure too. */
struct error *xls_formulas_read(struct buffer *stream, const char *path,
                                struct xls_formulas *) MUST_CHECK;
void xls_formulas_clear(struct xls_formulas *);

/* Returns the value of the cell as text, or NULL if it is not one of these. */
const char *xls_formulas_find(const struct xls_formulas *, uint32_t sheet,
                              uint32_t row, uint32_t column);

#endif
