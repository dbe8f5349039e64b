/* Users' text: checking it, and showing it where it could pass for more. */
#ifndef PROTO_UTIL_UTF8_H
#define PROTO_UTIL_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "proto/util/buffer.h"

/* Decodes the character at 's', which a NUL ends.  Returns its length in bytes,
 * or 0 if it is not well-formed UTF-8. */
size_t utf8_decode(const char *s, uint32_t *code);

static inline bool
utf8_is_printable_ascii(char c)
{
    return c >= ' ' && c <= '~';
}

/* True if 's' is UTF-8 without C0 or C1 control characters. */
bool utf8_is_plain(const char *s);

/* Adds 's' for a terminal or a log line: control characters, marks that reorder
 * or break a line, and stray bytes become \xNN or \uNNNN. */
void utf8_add_printable(struct buffer *, const char *s);

#endif
