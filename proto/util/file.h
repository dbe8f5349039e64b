/* A file's very bytes.  proto/util/text.h reads one as text. */
#ifndef PROTO_UTIL_FILE_H
#define PROTO_UTIL_FILE_H

#include "proto/util/buffer.h"

/* Reads the file at 'path', or stdin if that is NULL, into 'bytes', which is
 * {0}.  Returns 0 or an errno value, EFBIG past 'max_bytes'.  The caller frees
 * 'bytes', on failure too. */
int file_read(const char *path, size_t max_bytes, struct buffer *bytes);

#endif
