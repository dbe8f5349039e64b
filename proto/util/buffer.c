#include "proto/util/buffer.h"

#include <stdlib.h>

#include "proto/util/utf8.h"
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
buffer_comma(struct buffer *buffer)
{
    if (buffer->length && buffer->data[buffer->length - 1] != '['
        && buffer->data[buffer->length - 1] != '{') {
        buffer_add(buffer, ",", 1);
    }
}

void
buffer_key(struct buffer *buffer, const char *key)
{
    buffer_comma(buffer);
    buffer_add(buffer, "\"", 1);
    buffer_puts(buffer, key);
    buffer_add(buffer, "\":", 2);
}

void
buffer_string(struct buffer *buffer, const char *s)
{
    if (!s) {
        buffer_puts(buffer, "null");
        return;
    }

    const char *run = s;
    buffer_add(buffer, "\"", 1);
    while (*s) {
        if (utf8_is_printable_ascii(*s) && *s != '"' && *s != '\\') {
            s++;
            continue;
        }

        uint32_t c = 0;
        size_t n = utf8_decode(s, &c);
        if (n && c >= 0x7f) {
            s += n;
            continue;
        }

        buffer_add(buffer, run, (size_t) (s - run));
        if (n && c >= 0x20) {
            buffer_add(buffer, c == '"' ? "\\\"" : "\\\\", 2);
        } else {
            buffer_printf(buffer, "\\u%04x", n ? c : 0xfffd);
        }
        run = ++s;
    }
    buffer_add(buffer, run, (size_t) (s - run));
    buffer_add(buffer, "\"", 1);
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

void
buffer_boolean(struct buffer *buffer, bool value)
{
    buffer_puts(buffer, value ? "true" : "false");
}

static int
add_piece(const char *data, size_t length, void *buffer)
{
    buffer_add(buffer, data, length);
    return 0;
}

/* jansson's own dump costs several times as much, mostly in looking for cycles,
 * so it is left the reals and the literals. */
void
buffer_json(struct buffer *buffer, const json_t *json)
{
    const char *key;
    json_t *item;
    size_t index;

    if (json_is_object(json)) {
        buffer_puts(buffer, "{");
        json_object_foreach ((json_t *) json, key, item) {
            buffer_comma(buffer);
            buffer_string(buffer, key);
            buffer_puts(buffer, ":");
            buffer_json(buffer, item);
        }
        buffer_puts(buffer, "}");
    } else if (json_is_array(json)) {
        buffer_puts(buffer, "[");
        json_array_foreach (json, index, item) {
            buffer_comma(buffer);
            buffer_json(buffer, item);
        }
        buffer_puts(buffer, "]");
    } else if (json_is_string(json)) {
        buffer_string(buffer, json_string_value(json));
    } else if (json_is_integer(json)) {
        buffer_integer(buffer, json_integer_value(json));
    } else {
        json_dump_callback(json, add_piece, buffer,
                           JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    }
}
