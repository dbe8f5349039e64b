/* The one place that turns a file, as people save it, into UTF-8. */
#ifndef PROTO_UTIL_TEXT_H
#define PROTO_UTIL_TEXT_H

#include "proto/util/error.h"

/* Adds the file at 'path' to 'text', as UTF-8 with LF line ends and neither
 * byte-order mark nor NUL.  'encoding' is an iconv name, or NULL to tell it
 * from the file.  A file of over 'max_bytes' is refused.  An error names the
 * file. */
struct error *text_load(const char *path, const char *encoding,
                        size_t max_bytes, struct buffer *text) MUST_CHECK;

/* The same.  If the file is in a code page that it does not name, and so
 * Windows-1252 was assumed, sets '*guessed_line' to the first line for which
 * that matters, and otherwise to 0. */
struct error *text_load_guessing(const char *path, const char *encoding,
                                 size_t max_bytes, struct buffer *text,
                                 size_t *guessed_line) MUST_CHECK;

/* Reads the file as it is into 'bytes', which is {0}, for text_decode().  The
 * caller frees them, on failure too. */
struct error *text_read_bytes(const char *path, size_t max_bytes,
                              struct buffer *bytes) MUST_CHECK;

/* Turns the bytes in 'text' into such UTF-8.  Errors call them 'origin'. */
struct error *text_decode(struct buffer *text, const char *origin,
                          const char *encoding, size_t *guessed_line)
    MUST_CHECK;

/* Either may be NULL, which equals only itself. */
static inline bool
text_equal(const char *a, const char *b)
{
    return a && b ? !strcmp(a, b) : a == b;
}

/* Returns the number, from 1, of the line of 'text' that 'at' is in. */
size_t text_line(const char *text, const char *at);

/* Returns the length of 's' without the blanks at either end, no-break and
 * zero-width spaces among them, and moves '*s' past the leading ones. */
size_t text_trim(const char **s, size_t length);

/* 's', cut short if it is too long for a message.  Lasts to the block's end. */
#define TEXT_BRIEF_SIZE 100
#define TEXT_BRIEF(s) text_brief(s, (char[TEXT_BRIEF_SIZE]){0})
const char *text_brief(const char *s, char space[TEXT_BRIEF_SIZE]);

#endif
