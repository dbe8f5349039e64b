/* A string that grows as text is added to it. */
#ifndef PROTO_UTIL_BUFFER_H
#define PROTO_UTIL_BUFFER_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "solver/compiler.h"

/* Start from {0}.  After any addition 'data' ends in a NUL. */
struct buffer {
    char *data;
    size_t length, allocated;
};

/* Frees the contents, leaving the buffer empty and usable. */
void buffer_free(struct buffer *);

/* Returns the contents, which the caller frees, and empties the buffer. */
char *buffer_steal(struct buffer *) RETURNS_NONNULL;

/* Makes room for 'more' bytes; for buffer_add(). */
void buffer_grow(struct buffer *, size_t more);

/* Inline, as most pieces are a few bytes whose number the compiler knows. */
static inline void
buffer_add(struct buffer *buffer, const void *data, size_t length)
{
    if (!buffer->data || buffer->length + length >= buffer->allocated) {
        buffer_grow(buffer, length);
    }

    char *end = buffer->data + buffer->length;
    buffer->length += length;
    if (length) {
        memcpy(end, data, length);
    }
    end[length] = '\0';
}

void buffer_printf(struct buffer *, const char *format, ...)
    PRINTF_FORMAT(2, 3);

static inline void
buffer_puts(struct buffer *buffer, const char *s)
{
    buffer_add(buffer, s, strlen(s));
}

void buffer_integer(struct buffer *, int64_t);

/* Adds value / 10^decimals without trailing zeros; 'decimals' is at most 18. */
void buffer_fixed(struct buffer *, int64_t value, unsigned decimals);

#endif
