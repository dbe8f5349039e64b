/* Zips the parts of an .xlsx, for its fuzzer and for the import benchmark. */
#ifndef TESTS_FUZZ_MAKE_XLSX_H
#define TESTS_FUZZ_MAKE_XLSX_H

#include <stdlib.h>
#include <zip.h>

#include "proto/util/buffer.h"

/* Adds to 'out' an archive of the parts in 'text', which are in the order of
 * 'names' below, with a form feed between them. */
static inline void
make_xlsx(const char *text, size_t length, bool compress, struct buffer *out)
{
    static const char *const names[] = {
        "xl/workbook.xml", "xl/_rels/workbook.xml.rels",
        "xl/strings.xml",  "xl/s0.xml",
        "xl/styles.xml",   "xl/s1.xml"};
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *zip = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    zip_source_keep(memory);

    const char *end = text + length;
    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        const char *stop = memchr(text, '\f', (size_t) (end - text));
        size_t n = (size_t) ((stop ? stop : end) - text);
        if (zip_file_add(zip, names[i], zip_source_buffer(zip, text, n, 0), 0)
                < 0
            || zip_set_file_compression(
                zip, i, compress ? ZIP_CM_DEFLATE : ZIP_CM_STORE,
                compress ? 1 : 0)) {
            abort();
        }
        text = stop ? stop + 1 : end;
    }
    if (zip_close(zip) || zip_source_open(memory)) {
        abort();
    }

    char chunk[4096];
    for (zip_int64_t n;
         (n = zip_source_read(memory, chunk, sizeof chunk)) > 0;) {
        buffer_add(out, chunk, (size_t) n);
    }
    zip_source_close(memory);
    zip_source_free(memory);
}

#endif
