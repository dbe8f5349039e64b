/* The pieces that the printers build their lines from. */
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "proto/json/writer.h"
#include "proto/util/xalloc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/print/print.h"

void
print_field(const char *label, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *value = xvasprintf(format, args);
    va_end(args);
    terminal_say("%-12s %s", label, value);
    free(value);
}

void
print_text_field(const char *label, struct buffer *text)
{
    if (text->length) {
        print_field(label, "%s", text->data);
    }
    buffer_free(text);
}

void
print_add_joined(struct buffer *out, const json_t *array, const char *separator)
{
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        buffer_puts(out, i ? separator : "");
        if (json_is_string(item)) {
            buffer_puts(out, json_string_value(item));
        } else {
            json_add_tree(out, item);
        }
    }
}

void
print_add_colours(struct buffer *out, const json_t *colours)
{
    for (size_t i = 0; i < json_array_size(colours);) {
        buffer_puts(out, i ? "," : "");
        json_int_t first = json_integer_value(json_array_get(colours, i++));
        json_int_t last = first;
        while (json_integer_value(json_array_get(colours, i)) - 1 == last) {
            last++;
            i++;
        }
        buffer_integer(out, first);
        if (last > first) {
            buffer_puts(out, "-");
            buffer_integer(out, last);
        }
    }
}

void
print_add_number(struct buffer *out, const json_t *number)
{
    if (json_is_number(number)) {
        buffer_printf(out, "%.15g", json_number_value(number));
    } else {
        buffer_puts(out, "-");
    }
}

void
print_add_duration(struct buffer *out, int64_t seconds)
{
    static const struct {
        int64_t seconds;
        char symbol;
    } units[] = {{86400, 'd'}, {3600, 'h'}, {60, 'm'}, {1, 's'}};

    seconds = seconds < 0 ? 0 : seconds;
    size_t i = 0;
    while (i + 1 < ARRAY_SIZE(units) && seconds < units[i].seconds) {
        i++;
    }
    buffer_printf(out, "%" PRId64 "%c", seconds / units[i].seconds,
                  units[i].symbol);
    if (i + 1 < ARRAY_SIZE(units)) {
        buffer_printf(out, " %" PRId64 "%c",
                      seconds % units[i].seconds / units[i + 1].seconds,
                      units[i + 1].symbol);
    }
}

void
print_add_time(struct buffer *out, int64_t unix_ms)
{
    time_t seconds = (time_t) (unix_ms / 1000);
    struct tm local;
    char text[64];
    if (localtime_r(&seconds, &local)
        && strftime(text, sizeof text, "%F %T", &local)) {
        buffer_puts(out, text);
    }
}
