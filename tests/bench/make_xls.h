/* Writes an .xls of one sheet, for the import benchmark: BIFF8 records in a
 * compound file.  It can hold about 7 MB, and needs a little-endian machine. */
#ifndef TESTS_BENCH_MAKE_XLS_H
#define TESTS_BENCH_MAKE_XLS_H

#include <stdlib.h>

#include "proto/util/buffer.h"

#define SECTOR 512
#define END_OF_CHAIN 0xfffffffe
#define NO_SECTOR 0xffffffff

/* Adds the values as an array of 'type'. */
#define ADD(out, type, ...)                                                    \
    buffer_add(out, (type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__}))

static inline void
pad(struct buffer *out, size_t multiple, char byte)
{
    while (out->length % multiple) {
        buffer_add(out, &byte, 1);
    }
}

/* 'csv' has rows of three ASCII cells, without quotes. */
static inline void
add_records(char *csv, uint16_t n_rows, struct buffer *out)
{
    ADD(out, uint16_t, 0x809, 16, 0x600, 5, 0, 0, 0, 0, 0, 0); /* BOF */
    ADD(out, uint16_t, 0x42, 2, 1200);                         /* Code page */
    ADD(out, uint16_t, 0x85, 10, 44, 0, 0, 0x101, 'L');        /* The sheet */
    ADD(out, uint16_t, 0x0a, 0);                               /* EOF */

    ADD(out, uint16_t, 0x809, 16, 0x600, 0x10, 0, 0, 0, 0, 0, 0);
    ADD(out, uint16_t, 0x200, 14, 0, 0, n_rows, 0, 0, 3, 0); /* Dimensions */
    for (uint16_t row = 0; row < n_rows; row++) {
        for (uint16_t column = 0; column < 3; column++) {
            const char *cell = strsep(&csv, ",\n");
            uint16_t n = (uint16_t) strlen(cell);
            if (row && column == 2) {
                ADD(out, uint16_t, 0x203, 14, row, column, 0);
                ADD(out, double, strtod(cell, NULL));
            } else {
                ADD(out, uint16_t, 0x204, 9 + n, row, column, 0, n);
                buffer_add(out, "", 1);
                buffer_puts(out, cell);
            }
        }
    }
    ADD(out, uint16_t, 0x0a, 0);
}

static inline void
add_directory_entry(const char *name, bool root, uint32_t first, size_t length,
                    struct buffer *out)
{
    for (const char *p = name; *p; p++) {
        ADD(out, uint16_t, *p);
    }
    pad(out, 64, 0);
    ADD(out, uint16_t, 2 * strlen(name) + 2, root ? 0x105 : 0x102);
    ADD(out, uint32_t, NO_SECTOR, NO_SECTOR, root ? 1 : NO_SECTOR, 0, 0, 0, 0,
        0, 0, 0, 0, 0, first, length, 0);
}

/* The sectors are the records, the directory, and then the FAT. */
static inline void
make_xls(char *csv, uint16_t n_rows, struct buffer *out)
{
    struct buffer records = {0};
    add_records(csv, n_rows, &records);
    pad(&records, 4096, 0);
    uint32_t directory = (uint32_t) (records.length / SECTOR);
    uint32_t n_fat = directory / (SECTOR / 4 - 1) + 1;

    ADD(out, uint32_t, 0xe011cfd0, 0xe11ab1a1, 0, 0, 0, 0);
    ADD(out, uint16_t, 0x3e, 3, 0xfffe, 9, 6, 0, 0, 0);
    ADD(out, uint32_t, 0, n_fat, directory, 0, 4096, END_OF_CHAIN, 0,
        END_OF_CHAIN, 0);
    for (uint32_t i = 1; i <= n_fat; i++) {
        ADD(out, uint32_t, directory + i);
    }
    pad(out, SECTOR, '\xff');

    buffer_add(out, records.data, records.length);
    add_directory_entry("Root Entry", true, END_OF_CHAIN, 0, out);
    add_directory_entry("Workbook", false, 0, records.length, out);
    pad(out, SECTOR, 0);
    for (uint32_t i = 0; i <= directory + n_fat; i++) {
        ADD(out, uint32_t, i + 1 < directory ? i + 1 : END_OF_CHAIN);
    }
    pad(out, SECTOR, '\xff');
    buffer_free(&records);
}

#endif
