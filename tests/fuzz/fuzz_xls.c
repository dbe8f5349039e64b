/* Our own part of reading an .xls: its compound file, and its formulas.  FreeXL
 * runs in a child process, which a fuzzer cannot follow. */
#include <stdlib.h>

#include "proto/import/workbook/compound.h"
#include "proto/import/workbook/xls_formulas.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
read_formulas(struct buffer *stream)
{
    struct xls_formulas formulas = {0};
    struct error *error = xls_formulas_read(stream, "input", &formulas);
    for (size_t i = 0; !error && i < formulas.n_cells; i++) {
        const struct xls_cell *cell = &formulas.cells[i];
        if (!xls_formulas_find(&formulas, cell->sheet, cell->row,
                               cell->column)) {
            abort();
        }
    }
    error_destroy(error);
    xls_formulas_clear(&formulas);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer file = {0};
    struct compound_stream stream = {0};
    buffer_add(&file, data, size);

    struct error *error = compound_read_workbook(&file, "input", &stream);
    read_formulas(error ? &file : &stream.bytes);
    if (!error) {
        compound_write_back(&stream, &file);
    }
    error_destroy(error);
    compound_stream_clear(&stream);
    buffer_free(&file);
    return 0;
}
