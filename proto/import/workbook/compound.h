/* Takes the workbook's stream out of a compound file ([MS-CFB]), the small file
 * system that an .xls is.  FreeXL does not hand that stream out. */
#ifndef PROTO_IMPORT_WORKBOOK_COMPOUND_H
#define PROTO_IMPORT_WORKBOOK_COMPOUND_H

#include "proto/util/error.h"

/* Start from {0}. */
struct compound_stream {
    struct buffer bytes;

    /* The numbers of its sectors, as in the file.  Empty for a stream so short
     * that it lies within another. */
    struct buffer sectors;
    size_t sector_size;
};

/* Refuses a file that is damaged, or is an encrypted .xlsx, or is no workbook.
 * The caller clears the stream, on failure too.  Time and memory are in
 * proportion to the file. */
struct error *compound_read_workbook(const struct buffer *file,
                                     const char *path, struct compound_stream *)
    MUST_CHECK;
void compound_stream_clear(struct compound_stream *);

/* Copies the stream's bytes, which the caller has changed, back to their places
 * in 'file'.  Does nothing if it has no sectors of its own. */
void compound_write_back(const struct compound_stream *, struct buffer *file);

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
