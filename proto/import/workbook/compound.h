/* Takes the workbook's stream out of a compound file ([MS-CFB]), the small file
 * system that an .xls is.  FreeXL does not hand that stream out. */
#ifndef PROTO_IMPORT_WORKBOOK_COMPOUND_H
#define PROTO_IMPORT_WORKBOOK_COMPOUND_H

#include "proto/util/error.h"

/* Adds the stream to 'stream', which the caller frees on failure too.  Refuses
 * a file that is damaged, or is an encrypted .xlsx, or is no workbook.  Time
 * and memory are in proportion to the file. */
struct error *compound_read_workbook(const struct buffer *file,
                                     const char *path, struct buffer *stream)
    MUST_CHECK;

/* Little-endian numbers. */
static inline uint32_t
read_16(const char *p)
{
    return (uint32_t) (uint8_t) p[0] | (uint32_t) (uint8_t) p[1] << 8;
}

static inline uint32_t
read_32(const char *p)
{
    return read_16(p) | read_16(p + 2) << 16;
}

#endif
