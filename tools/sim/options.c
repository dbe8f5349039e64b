#include "tools/sim/options.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "proto/xalloc.h"

static const struct flag *
find_flag(const struct flag_table *table, const char *name, size_t length)
{
    for (size_t i = 0; i < table->n; i++) {
        const struct flag *flag = &table->flags[i];
        if (!strncmp(flag->name, name, length) && !flag->name[length]) {
            return flag;
        }
    }
    return NULL;
}

void
flag_table_add(struct flag_table *table, const char *heading,
               const struct flag *flags, size_t n)
{
    assert(table->n + n < OPTIONS_MAX_FLAGS);
    if (heading) {
        table->headings[table->n] = heading;
    }
    for (size_t i = 0; i < n; i++) {
        if (!find_flag(table, flags[i].name, strlen(flags[i].name))) {
            table->flags[table->n++] = flags[i];
        }
    }
}

/* Takes the flag at words[*at] and its value, leaving '*at' on the last. */
static struct error *
take_flag(const struct flag_table *table, int n_words, char *const *words,
          int *at, struct options *options)
{
    const char *word = strcmp(words[*at], "-h") ? words[*at] : "--help";
    size_t length = strcspn(word, "=");
    const struct flag *flag =
        word[1] == '-' ? find_flag(table, word + 2, length - 2) : NULL;
    if (!flag) {
        return error_new(REASON_INVALID_PARAMS, "there is no option %.*s",
                         (int) length, word);
    }

    const char *value = word[length] ? word + length + 1 : NULL;
    if (value && !flag->argument) {
        return error_field(flag->name, "--%s takes no value", flag->name);
    }
    if (!value && flag->argument) {
        if (*at + 1 == n_words || !strncmp(words[*at + 1], "--", 2)) {
            return error_field(flag->name, "--%s needs a value (%s)",
                               flag->name, flag->argument);
        }
        value = words[++*at];
    }
    if (!flag->repeats && options_has(options, flag->name)) {
        return error_field(flag->name, "--%s is given twice", flag->name);
    }
    options->given[options->n_given++] =
        (struct option_value){flag->name, value};
    return NULL;
}

struct error *
options_parse(const struct flag_table *table, int n_words, char *const *words,
              struct options *options)
{
    *options = (struct options){
        .given = xcalloc((size_t) n_words + 1, sizeof *options->given),
        .operands = xcalloc((size_t) n_words + 1, sizeof *options->operands),
    };

    bool flags_ended = false;
    struct error *error = NULL;
    for (int i = 0; !error && i < n_words; i++) {
        if (flags_ended || words[i][0] != '-' || !words[i][1]) {
            options->operands[options->n_operands++] = words[i];
        } else if (!strcmp(words[i], "--")) {
            flags_ended = true;
        } else {
            error = take_flag(table, n_words, words, &i, options);
        }
    }
    return error;
}

void
options_clear(struct options *options)
{
    free(options->given);
    free(options->operands);
    *options = (struct options){0};
}

static const struct option_value *
find_last(const struct options *options, const char *flag)
{
    for (size_t i = options->n_given; i--;) {
        if (!strcmp(options->given[i].name, flag)) {
            return &options->given[i];
        }
    }
    return NULL;
}

bool
options_has(const struct options *options, const char *flag)
{
    return find_last(options, flag) != NULL;
}

const char *
options_text(const struct options *options, const char *flag,
             const char *otherwise)
{
    const struct option_value *given = find_last(options, flag);
    return given ? given->value : otherwise;
}

struct error *
options_integer(const struct options *options, const char *flag, int64_t min,
                int64_t max, int64_t *value)
{
    const char *text = options_text(options, flag, NULL);
    if (!text) {
        return NULL;
    }

    char *end;
    errno = 0;
    intmax_t n = strtoimax(text, &end, 10);
    if (errno || end == text || *end || n < min || n > max) {
        return error_field(flag,
                           "--%s takes a whole number from %" PRId64
                           " to %" PRId64 ", not \"%s\"",
                           flag, min, max, text);
    }
    *value = n;
    return NULL;
}

struct error *
options_choice(const struct options *options, const char *flag,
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
                       OPTIONS_MAX_ITEMS);
}

struct error *
options_words(const struct options *options, const char *flag,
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
    return words->n > OPTIONS_MAX_ITEMS ? too_many(flag) : NULL;
}

struct error *
options_parse_number(const char *flag, const char *text, double min, double max,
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
    if (numbers->n == OPTIONS_MAX_ITEMS) {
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
        options_parse_number(flag, parts.items[0], min, max, &first);
    last = first;
    if (!error && parts.n == 3) {
        error = options_parse_number(flag, parts.items[1], min, max, &last);
        error = error
                    ? error
                    : options_parse_number(flag, parts.items[2], 0, max, &step);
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
    if (n_steps >= OPTIONS_MAX_ITEMS) {
        return too_many(flag);
    }
    for (int i = 0; !error && i <= (int) n_steps; i++) {
        error = insert_number(flag, first + i * step, numbers);
    }
    return error;
}

struct error *
options_numbers(const struct options *options, const char *flag,
                const char *otherwise, double min, double max,
                struct numbers *numbers)
{
    struct words words = {0};
    struct error *error = options_words(options, flag, otherwise, &words);

    numbers->n = 0;
    for (size_t i = 0; !error && i < words.n; i++) {
        error = read_range(flag, words.items[i], min, max, numbers);
    }
    words_clear(&words);
    return error;
}
