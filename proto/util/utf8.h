/* UTF-8 text from users: checking it, comparing it whichever way its accents
 * are written, and escaping it for a terminal or a log. */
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

/* Unicode can write an accented letter as one character, or as a letter and a
 * combining mark.  This joins, in place, each ASCII letter and a common accent
 * after it.
 *
 * It decides how a network's names are spelt, and stored lightpaths use that
 * spelling, so it must never join more or less than it does now.  To compare
 * names, use utf8_normalise(). */
void utf8_compose_latin(char *s);

/* Returns 's' in Unicode's normal form C, for the caller to free; or NULL if it
 * is in that form already, or is not UTF-8. */
char *utf8_normalise(const char *s);

/* Returns the ASCII letter under an accented one, or 0 for any other 'code'. */
char utf8_base_letter(uint32_t code);

#endif
