#include "proto/util/buffer.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

void
buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}

char *
buffer_steal(struct buffer *buffer)
{
    buffer_add(buffer, "", 0);
    char *data = buffer->data;
    *buffer = (struct buffer){0};
    return data;
}

void
buffer_grow(struct buffer *buffer, size_t more)
{
    size_t needed = buffer->length + more + 1;
    buffer->allocated = needed < 128 ? 256 : needed + needed / 2;
    buffer->data = xreallocarray(buffer->data, buffer->allocated, 1);
}

void
buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *s = xvasprintf(format, args);
    va_end(args);
    buffer_puts(buffer, s);
    free(s);
}

void
buffer_fixed(struct buffer *buffer, int64_t value, unsigned decimals)
{
    char digits[24];
    char *end = digits + sizeof digits;
    char *p = end;
    uint64_t rest = value < 0 ? -(uint64_t) value : (uint64_t) value;

    for (unsigned i = 0; i < decimals; i++, rest /= 10) {
        if (p < end || rest % 10) {
            *--p = (char) ('0' + rest % 10);
        }
    }
    if (p < end) {
        *--p = '.';
    }
    do {
        *--p = (char) ('0' + rest % 10);
        rest /= 10;
    } while (rest);
    if (value < 0) {
        *--p = '-';
    }
    buffer_add(buffer, p, (size_t) (end - p));
}

void
buffer_integer(struct buffer *buffer, int64_t value)
{
    buffer_fixed(buffer, value, 0);
}
