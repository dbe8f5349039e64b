#include "tools/ctl/invocation.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#include "proto/import/import.h"
#include "proto/xalloc.h"
#include "tools/ctl/rpc.h"

struct parser {
    char *const *next, *const *end;
    struct invocation *invocation;
    struct flag *flags; /* Those allowed at this point. */
};

static bool
flag_matches(const struct flag *flag, const char *word, size_t length)
{
    if (word[1] != '-') {
        return word[1] == flag->letter;
    }

    /* The protocol's spelling, --max_km, is as good as --max-km. */
    const char *name = flag->name;
    for (size_t i = 2; i < length; i++) {
        if ((word[i] == '_' ? '-' : word[i]) != *name++) {
            return false;
        }
    }
    return !*name;
}

static bool
is_request_flag(const char *name)
{
    const struct request_flag *flag = invocation_request_flags();
    while (flag->field && strcmp(flag->name, name) != 0) {
        flag++;
    }
    return flag->field != NULL;
}

static struct error *
parse_flag(struct parser *parser, const char *word)
{
    struct invocation *invocation = parser->invocation;
    const struct command *command = invocation->command;
    bool is_long = word[1] == '-';
    size_t length = is_long ? strcspn(word, "=") : 2;

    const struct flag *flag = parser->flags;
    while (flag->name && !flag_matches(flag, word, length)) {
        flag++;
    }
    if (!flag->name) {
        return command
                   ? misuse("%s takes no %.*s; see \"lightpathctl %s "
                            "--help\"",
                            command->name, (int) length, word, command->name)
                   : misuse("%.*s is not an option that can come before "
                            "the command; see \"lightpathctl --help\"",
                            (int) length, word);
    }

    const char *value = word[length] ? word + length + is_long : NULL;
    if (flag->argument && !value) {
        if (parser->next == parser->end) {
            invocation->unfinished = flag->name;
            return misuse("%s needs %s", word, flag->argument);
        }
        value = *parser->next++;
    } else if (!flag->argument && value && !is_request_flag(flag->name)) {
        return misuse("--%s takes no value", flag->name);
    }
    invocation->flags[invocation->n_flags++] =
        (struct given_flag){flag->name, value};
    return NULL;
}

static struct error *
parse_command(struct parser *parser, const char *word)
{
    const char *second = parser->next < parser->end ? *parser->next : "";
    struct buffer choices = {0};

    for (const struct command *const *command = commands; *command; command++) {
        const char *name = (*command)->name;
        size_t length = strcspn(name, " ");
        if (strncmp(word, name, length) != 0 || word[length]) {
            continue;
        }
        if (name[length] && strcmp(second, name + length + 1) != 0) {
            buffer_printf(&choices, "%s\"%s\"", choices.length ? " or " : "",
                          name);
            continue;
        }

        parser->next += name[length] != '\0';
        parser->invocation->command = *command;
        free(parser->flags);
        parser->flags = command_flags(*command);
        buffer_free(&choices);
        return NULL;
    }

    struct error *error =
        choices.length
            ? misuse("say %s", choices.data)
            : misuse("unknown command \"%s\"; see \"lightpathctl --help\"",
                     word);
    buffer_free(&choices);
    return error;
}

struct error *
invocation_parse(int n_words, char *const *words, struct invocation *invocation)
{
    *invocation = (struct invocation){
        .operands = xcalloc((size_t) n_words + 1, sizeof(char *)),
        .flags = xcalloc((size_t) n_words + 1, sizeof(struct given_flag)),
    };
    struct parser parser = {words, words + n_words, invocation,
                            command_flags(NULL)};

    struct error *error = NULL;
    bool flags_ended = false;
    while (!error && parser.next < parser.end) {
        const char *word = *parser.next++;
        if (!flags_ended && strcmp(word, "--") == 0) {
            flags_ended = true;
        } else if (!flags_ended && word[0] == '-' && word[1]) {
            error = parse_flag(&parser, word);
        } else if (invocation->command) {
            invocation->operands[invocation->n_operands++] = word;
        } else if (strcmp(word, "help") == 0) {
            error = parse_flag(&parser, "--help");
        } else {
            error = parse_command(&parser, word);
        }
    }
    free(parser.flags);
    return error;
}

void
invocation_clear(struct invocation *invocation)
{
    free(invocation->operands);
    free(invocation->flags);
}

struct error *
invocation_check_operands(const struct invocation *invocation)
{
    const struct command *command = invocation->command;
    size_t min = 0, max = 0;
    for (const char *word = command->operands; *word;) {
        min += *word != '[';
        max++;
        word += strcspn(word, " ");
        word += *word == ' ';
    }

    if (invocation->n_operands < min) {
        return misuse("%s needs %s; see \"lightpathctl %s --help\"",
                      command->name, command->operands, command->name);
    }
    if (invocation->n_operands > max && !strstr(command->operands, "...")) {
        return misuse("unexpected \"%s\": %s takes %s",
                      invocation->operands[max], command->name,
                      max ? command->operands : "only options");
    }
    return NULL;
}

static const struct given_flag *
find_last(const struct invocation *invocation, const char *name)
{
    for (size_t i = invocation->n_flags; i-- > 0;) {
        if (strcmp(invocation->flags[i].name, name) == 0) {
            return &invocation->flags[i];
        }
    }
    return NULL;
}

bool
invocation_has(const struct invocation *invocation, const char *flag)
{
    return find_last(invocation, flag) != NULL;
}

const char *
invocation_value(const struct invocation *invocation, const char *flag)
{
    const struct given_flag *given = find_last(invocation, flag);
    return given ? given->value : NULL;
}

struct error *
invocation_integer(const struct invocation *invocation, const char *flag,
                   int64_t min, int64_t max, int64_t *value)
{
    const char *text = invocation_value(invocation, flag);
    if (!text) {
        return NULL;
    }

    char *end;
    int64_t number = strtoll(text, &end, 10);
    if (!isdigit((unsigned char) *text) || *end || number < min
        || number > max) {
        return misuse("--%s takes a whole number from %" PRId64 " to %" PRId64
                      ", not \"%s\"",
                      flag, min, max, text);
    }
    *value = number;
    return NULL;
}

const struct request_flag *
invocation_request_flags(void)
{
    static struct request_flag flags[REQUEST_FLAGS_MAX + 1];
    if (!flags[0].field) {
        request_flags_list(true, flags);
    }
    return flags;
}

struct error *
invocation_request(const struct invocation *invocation, json_t *params)
{
    struct error *error = NULL;
    for (size_t i = 0; i < invocation->n_flags && !error; i++) {
        const struct given_flag *given = &invocation->flags[i];
        for (const struct request_flag *flag = invocation_request_flags();
             flag->field && !error; flag++) {
            if (strcmp(flag->name, given->name) == 0) {
                error = request_flag_apply(flag, given->value, params);
            }
        }
    }
    return error;
}

struct error *
invocation_path_request(const struct invocation *invocation, json_t *params)
{
    const char *const *operands = invocation->operands;
    struct error *error = rpc_set_text(params, "source", operands[0]);
    error = error ? error : rpc_set_text(params, "target", operands[1]);
    return error ? error : invocation_request(invocation, params);
}

struct error *
invocation_import(const struct invocation *invocation, const char *path,
                  struct network **network)
{
    struct import_options *options = import_options_create();
    struct error *error = NULL;
    for (size_t i = 0; i < n_import_flags && !error; i++) {
        const struct given_flag *given =
            find_last(invocation, import_flags[i].name);
        if (given) {
            error = import_options_set(options, given->name, given->value);
        }
    }

    struct buffer report = {0};
    if (!error) {
        error = import_file(path, options, &report, network);
    }
    if (report.length) {
        fputs(report.data, stderr);
    }
    buffer_free(&report);
    import_options_destroy(options);
    return error;
}
