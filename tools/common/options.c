#include "tools/common/options.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "proto/json/writer.h"
#include "proto/util/xalloc.h"
#include "tools/common/terminal.h"

void
options_init(struct options *options, int n_words, char *const *words)
{
    *options = (struct options){
        .operands = xcalloc((size_t) n_words + 1, sizeof *options->operands),
        .next = words,
        .end = words + n_words,
    };
}

void
options_clear(struct options *options)
{
    free(options->given);
    free(options->operands);
    *options = (struct options){0};
}

void
options_add(struct options *options, const char *flag, const char *value)
{
    options->given = xreallocarray(options->given, options->n_given + 1,
                                   sizeof *options->given);
    options->given[options->n_given++] = (struct option_value){flag, value};
}

static bool
flag_matches(const struct flag *flag, const char *word)
{
    if (word[1] != '-') {
        return word[1] == flag->letter;
    }

    /* The protocol's spelling, --max_km, is as good as --max-km. */
    const char *name = flag->name;
    for (word += 2; *word && *word != '='; word++) {
        if ((*word == '_' ? '-' : *word) != *name++) {
            return false;
        }
    }
    return !*name;
}

/* 'word' is a dash and at least one more character. */
static const struct flag *
find_flag(const struct flag *flags, const char *word)
{
    while (flags->name && !flag_matches(flags, word)) {
        flags++;
    }
    return flags->name ? flags : NULL;
}

/* A misspelt long flag is no value either, but "-" and "-1" are. */
static bool
looks_like_flag(const struct flag *flags, const char *word)
{
    return word[0] == '-'
           && (word[1] == '-' || (strlen(word) == 2 && find_flag(flags, word)));
}

/* Takes the next word as the value of 'flag'. */
static struct error *
take_value(struct options *options, const struct flag *flags,
           const struct flag *flag, const char **value)
{
    if (options->next == options->end) {
        options->unfinished = flag->name;
        return error_field(flag->name, "--%s needs a value (%s)", flag->name,
                           flag->argument);
    }
    *value = *options->next++;
    if (looks_like_flag(flags, *value)) {
        return error_field(flag->name,
                           "--%s needs a value (%s); if %s is that, write "
                           "--%s=%s",
                           flag->name, flag->argument, *value, flag->name,
                           *value);
    }
    return NULL;
}

static struct error *
take_flag(struct options *options, const struct flag *flags, const char *word)
{
    bool is_long = word[1] == '-';
    size_t length = is_long ? strcspn(word, "=") : 2;
    const struct flag *flag = find_flag(flags, word);
    if (!flag) {
        options->unknown = word;
        return error_new(REASON_INVALID_PARAMS, "there is no option %.*s",
                         (int) strcspn(word, "="), word);
    }

    /* The value is part of the word in --flag=VALUE and in -fVALUE. */
    const char *value = NULL;
    if (word[length]) {
        value = is_long ? word + length + 1 : word + length;
    }
    struct error *error = NULL;
    if (flag->argument && !value) {
        error = take_value(options, flags, flag, &value);
    } else if (!flag->argument && value && !options_request_flag(flag->name)) {
        error = error_field(flag->name, "--%s takes no value", flag->name);
    }
    if (!error) {
        options_add(options, flag->name, value);
    }
    return error;
}

struct error *
options_parse_flags(struct options *options, const struct flag *flags)
{
    struct error *error = NULL;
    while (!error && !options->flags_ended && options->next < options->end
           && (*options->next)[0] == '-' && (*options->next)[1]) {
        const char *word = *options->next++;
        if (!strcmp(word, "--")) {
            options->flags_ended = true;
        } else {
            error = take_flag(options, flags, word);
        }
    }
    return error;
}

struct error *
options_parse(struct options *options, const struct flag *flags)
{
    struct error *error;
    while (!(error = options_parse_flags(options, flags))
           && options->next < options->end) {
        options->operands[options->n_operands++] = *options->next++;
    }
    return error;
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

const struct request_flag *
options_request_flags(void)
{
    static struct request_flag flags[REQUEST_FLAGS_MAX + 1];
    if (!flags[0].field) {
        request_flags_list(flags);
    }
    return flags;
}

const struct request_flag *
options_request_flag(const char *name)
{
    const struct request_flag *flag = options_request_flags();
    while (flag->field && strcmp(flag->name, name) != 0) {
        flag++;
    }
    return flag->field ? flag : NULL;
}

void
options_hint(const struct options *options, const struct error *error)
{
    for (size_t i = 0; i < options->n_given; i++) {
        const struct option_value *given = &options->given[i];
        const struct request_flag *flag = options_request_flag(given->name);
        if (flag && request_flag_split_a_name(flag, given->value, error)) {
            struct buffer list = {0};
            buffer_puts(&list, "[");
            json_add_string(&list, given->value);
            buffer_puts(&list, "]");
            char *word = terminal_quote(list.data);
            terminal_warn(
                "  commas separate names; if that is one name, write --%s %s",
                flag->name, word);
            free(word);
            buffer_free(&list);
            return;
        }
    }
}
