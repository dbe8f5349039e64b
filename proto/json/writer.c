#include "proto/json/writer.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/util/utf8.h"

void
json_add_string(struct buffer *buffer, const char *s)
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

static int
add_dumped(const char *data, size_t length, void *buffer)
{
    buffer_add(buffer, data, length);
    return 0;
}

/* jansson's own dump costs several times as much, mostly in looking for cycles,
 * so it is left only the reals and the literals. */
void
json_add_tree(struct buffer *buffer, const json_t *json)
{
    const char *key;
    json_t *item;
    size_t index = 0;

    if (json_is_object(json)) {
        buffer_puts(buffer, "{");
        json_object_foreach ((json_t *) json, key, item) {
            if (index++) {
                buffer_puts(buffer, ",");
            }
            json_add_string(buffer, key);
            buffer_puts(buffer, ":");
            json_add_tree(buffer, item);
        }
        buffer_puts(buffer, "}");
    } else if (json_is_array(json)) {
        buffer_puts(buffer, "[");
        json_array_foreach (json, index, item) {
            if (index) {
                buffer_puts(buffer, ",");
            }
            json_add_tree(buffer, item);
        }
        buffer_puts(buffer, "]");
    } else if (json_is_string(json)) {
        json_add_string(buffer, json_string_value(json));
    } else if (json_is_integer(json)) {
        buffer_integer(buffer, json_integer_value(json));
    } else {
        json_dump_callback(json, add_dumped, buffer,
                           JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    }
}

static void
start_line(struct json_writer *w)
{
    buffer_printf(w->out, "\n%*s", (int) (2 * w->depth), "");
    w->needs_newline = false;
}

/* Writes what parts the next member or item from the one before. */
static inline void
separate(struct json_writer *w)
{
    if (w->needs_comma) {
        buffer_puts(w->out, ",");
    }
    if (w->needs_newline) {
        start_line(w);
    } else if (w->pretty && w->needs_comma) {
        buffer_puts(w->out, " ");
    }
}

/* Writes all that comes before a value. */
static inline void
start_value(struct json_writer *w, const char *key)
{
    separate(w);
    w->needs_comma = true;
    if (key) {
        assert(w->objects & 1);
        buffer_puts(w->out, "\"");
        buffer_puts(w->out, key);
        buffer_puts(w->out, "\":");
        if (w->pretty) {
            buffer_puts(w->out, " ");
        }
    }
}

static void
open_container(struct json_writer *w, const char *key, bool is_object)
{
    assert(w->depth < JSON_WRITER_MAX_DEPTH);
    start_value(w, key);
    buffer_add(w->out, is_object ? "{" : "[", 1);
    w->depth++;
    w->objects = w->objects << 1 | is_object;
    w->needs_comma = false;
}

void
json_write_object(struct json_writer *w, const char *key)
{
    open_container(w, key, true);
}

void
json_write_array(struct json_writer *w, const char *key)
{
    open_container(w, key, false);
}

void
json_write_end(struct json_writer *w)
{
    assert(w->depth);
    w->depth--;
    if (w->needs_newline) {
        start_line(w);
    }
    buffer_add(w->out, w->objects & 1 ? "}" : "]", 1);
    w->objects >>= 1;
    w->needs_comma = true;
}

void
json_write_key(struct json_writer *w, const char *key)
{
    assert(w->objects & 1);
    separate(w);
    json_add_string(w->out, key);
    buffer_puts(w->out, w->pretty ? ": " : ":");
    w->needs_comma = false;
}

void
json_write_string(struct json_writer *w, const char *key, const char *s)
{
    start_value(w, key);
    json_add_string(w->out, s);
}

void
json_write_integer(struct json_writer *w, const char *key, int64_t value)
{
    json_write_fixed(w, key, value, 0);
}

void
json_write_boolean(struct json_writer *w, const char *key, bool value)
{
    start_value(w, key);
    buffer_puts(w->out, value ? "true" : "false");
}

void
json_write_null(struct json_writer *w, const char *key)
{
    json_write_string(w, key, NULL);
}

void
json_write_fixed(struct json_writer *w, const char *key, int64_t value,
                 unsigned decimals)
{
    start_value(w, key);
    buffer_fixed(w->out, value, decimals);
}

void
json_write_real(struct json_writer *w, const char *key, double value)
{
    char text[32] = "null";

    for (int digits = DBL_DIG; isfinite(value) && digits <= DBL_DECIMAL_DIG;
         digits++) {
        (void) snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value) {
            break;
        }
    }
    json_write_raw(w, key, text, strlen(text));
}

void
json_write_tree(struct json_writer *w, const char *key, const json_t *json)
{
    start_value(w, key);
    json_add_tree(w->out, json);
}

void
json_write_raw(struct json_writer *w, const char *key, const char *text,
               size_t length)
{
    start_value(w, key);
    buffer_add(w->out, text, length);
}

void
json_write_newline(struct json_writer *w)
{
    w->needs_newline = w->pretty;
}
