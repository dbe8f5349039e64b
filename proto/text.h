/* The one place that turns a file, as people save it, into UTF-8. */
#ifndef PROTO_TEXT_H
#define PROTO_TEXT_H

#include "proto/error.h"

/* Adds the file at 'path' to 'text', as UTF-8 with LF line ends and neither
 * byte-order mark nor NUL.  'encoding' is an iconv name, or NULL to tell it
 * from the file.  A file of over 'max_bytes' is refused.  An error names the
 * file. */
struct error *text_load(const char *path, const char *encoding,
                        size_t max_bytes, struct buffer *text) MUST_CHECK;

#endif
