#include "proto/network/colour_list.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/util/text.h"
#include "solver/colours.h"

#define EN_DASH "\u2013"

/* Reads a number and the spaces around it.  Returns what follows, or NULL. */
static const char *
read_number(const char *s, double *number)
{
    s += strspn(s, " ");
    if (!isdigit((unsigned char) *s)) {
        return NULL;
    }
    char *end;
    *number = (double) strtoull(s, &end, 10);
    return end + strspn(end, " ");
}

static bool
read_range(const json_t *item, double *first, double *last)
{
    if (json_is_number(item)) {
        *first = *last = json_number_value(item);
        return *first == floor(*first);
    }

    const char *s = json_string_value(item);
    s = s ? read_number(s, first) : NULL;
    *last = *first;
    if (s && *s == '-') {
        s = read_number(s + 1, last);
    } else if (s && !strncmp(s, EN_DASH, strlen(EN_DASH))) {
        s = read_number(s + strlen(EN_DASH), last);
    }
    return s && !*s;
}

static struct error *
add_item(const json_t *item, unsigned n_colours, uint64_t *set)
{
    double first = 0;
    double last = 0;
    bool read = read_range(item, &first, &last);
    if (read && first >= 1 && first <= last && last <= n_colours) {
        uint64_t below[COLOURS_MAX_WORDS] = {0};
        uint64_t range[COLOURS_MAX_WORDS] = {0};
        colours_fill(below, (size_t) first - 1);
        colours_fill(range, (size_t) last);
        colours_minus(range, range, below, colours_words(n_colours));
        colours_or(set, set, range, colours_words(n_colours));
        return NULL;
    }

    struct buffer text = {0};
    json_add_tree(&text, item);
    const char *shown = TEXT_BRIEF(text.data);
    struct error *error;
    if (!read) {
        error = error_new(REASON_INVALID_PARAMS,
                          "%s is neither a colour, such as 44, nor a range, "
                          "such as \"1-40\"",
                          shown);
    } else if (first > last) {
        error = error_new(REASON_INVALID_PARAMS, "the range %s runs backwards",
                          shown);
    } else {
        error = error_new(REASON_INVALID_PARAMS,
                          "%s is out of range: the colours are 1 to %u", shown,
                          n_colours);
    }
    buffer_free(&text);
    return error;
}

struct error *
colour_list_parse(const json_t *list, unsigned n_colours, uint64_t *set)
{
    if (!json_is_array(list)) {
        return error_new(REASON_INVALID_PARAMS,
                         "expected a list of colours, such as [\"1-40\", 44]");
    }

    struct error *error = NULL;
    memset(set, 0, colours_words(n_colours) * sizeof *set);
    for (size_t i = 0; !error && i < json_array_size(list); i++) {
        error = add_item(json_array_get(list, i), n_colours, set);
    }
    return error;
}

void
colour_list_write(struct json_writer *w, const char *key, const uint64_t *set,
                  size_t n_words)
{
    json_write_array(w, key);
    for (int first = colours_next(set, n_words, 0); first >= 0;) {
        size_t end = (size_t) first + 1;
        while (end < 64 * n_words && colours_has(set, end)) {
            end++;
        }

        if (end == (size_t) first + 1) {
            json_write_integer(w, NULL, first + 1);
        } else {
            char range[48];
            (void) snprintf(range, sizeof range, "%d-%zu", first + 1, end);
            json_write_string(w, NULL, range);
        }
        first = colours_next(set, n_words, end);
    }
    json_write_end(w);
}
