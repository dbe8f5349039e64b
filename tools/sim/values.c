#include "tools/sim/values.h"

#include <math.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"

struct error *
values_choice(const struct options *options, const char *flag,
              const char *const *choices, size_t *index)
{
    const char *text = options_text(options, flag, NULL);
    if (!text) {
        return NULL;
    }
    for (size_t i = 0; choices[i]; i++) {
        if (!strcmp(choices[i], text)) {
            *index = i;
            return NULL;
        }
    }

    struct buffer list = {0};
    for (size_t i = 0; choices[i]; i++) {
        const char *before = choices[i + 1] ? ", " : " or ";
        buffer_printf(&list, "%s%s", i ? before : "", choices[i]);
    }
    struct error *error =
        error_field(flag, "--%s takes %s, not \"%s\"", flag, list.data, text);
    buffer_free(&list);
    return error;
}

void
words_split(struct words *words, const char *text, char separator)
{
    const char *end;
    do {
        end = strchrnul(text, separator);
        words->items =
            xreallocarray(words->items, words->n + 1, sizeof *words->items);
        words->items[words->n++] = xstrndup(text, (size_t) (end - text));
        text = end + 1;
    } while (*end);
}

void
words_clear(struct words *words)
{
    for (size_t i = 0; i < words->n; i++) {
        free(words->items[i]);
    }
    free(words->items);
    *words = (struct words){0};
}

static struct error *
too_many(const char *flag)
{
    return error_field(flag, "--%s takes at most %d values", flag,
                       VALUES_MAX_ITEMS);
}

struct error *
values_words(const struct options *options, const char *flag,
             const char *otherwise, struct words *words)
{
    for (size_t i = 0; i < options->n_given; i++) {
        if (!strcmp(options->given[i].name, flag)) {
            words_split(words, options->given[i].value, ',');
        }
    }
    if (!words->n) {
        words_split(words, otherwise, ',');
    }

    for (size_t i = 0; i < words->n; i++) {
        if (!words->items[i][0]) {
            return error_field(flag, "--%s has an empty item", flag);
        }
    }
    return words->n > VALUES_MAX_ITEMS ? too_many(flag) : NULL;
}

struct error *
values_parse_number(const char *flag, const char *text, double min, double max,
                    double *value)
{
    char *end;
    *value = strtod(text, &end);
    if (end == text || *end || text[strspn(text, "0123456789.eE+-")]
        || *value < min || *value > max) {
        return error_field(flag,
                           "--%s takes numbers from %.10g to %.10g, not \"%s\"",
                           flag, min, max, text);
    }
    return NULL;
}

/* Inserts 'x' in order, unless it is there but for a rounding error. */
static struct error *
insert_number(const char *flag, double x, struct numbers *numbers)
{
    double slack = fabs(x) * 1e-12;
    size_t at = 0;
    while (at < numbers->n && numbers->items[at] < x - slack) {
        at++;
    }
    if (at < numbers->n && numbers->items[at] <= x + slack) {
        return NULL;
    }
    if (numbers->n == VALUES_MAX_ITEMS) {
        return too_many(flag);
    }
    memmove(&numbers->items[at + 1], &numbers->items[at],
            (numbers->n++ - at) * sizeof x);
    numbers->items[at] = x;
    return NULL;
}

static struct error *
read_range(const char *flag, const char *text, double min, double max,
           struct numbers *numbers)
{
    struct words parts = {0};
    double first = 0, last = 0, step = 1;

    words_split(&parts, text, ':');
    struct error *error =
        values_parse_number(flag, parts.items[0], min, max, &first);
    last = first;
    if (!error && parts.n == 3) {
        error = values_parse_number(flag, parts.items[1], min, max, &last);
        error = error
                    ? error
                    : values_parse_number(flag, parts.items[2], 0, max, &step);
    }
    if (!error && (parts.n == 2 || parts.n > 3 || last < first || step <= 0)) {
        error = error_field(flag,
                            "--%s: a range is FIRST:LAST:STEP and rises, as in "
                            "10:100:10, not \"%s\"",
                            flag, text);
    }
    words_clear(&parts);
    if (error) {
        return error;
    }

    double n_steps = (last - first) / step + 1e-9;
    if (n_steps >= VALUES_MAX_ITEMS) {
        return too_many(flag);
    }
    for (int i = 0; !error && i <= (int) n_steps; i++) {
        error = insert_number(flag, first + i * step, numbers);
    }
    return error;
}

struct error *
values_numbers(const struct options *options, const char *flag,
               const char *otherwise, double min, double max,
               struct numbers *numbers)
{
    struct words words = {0};
    struct error *error = values_words(options, flag, otherwise, &words);

    numbers->n = 0;
    for (size_t i = 0; !error && i < words.n; i++) {
        error = read_range(flag, words.items[i], min, max, numbers);
    }
    words_clear(&words);
    return error;
}
