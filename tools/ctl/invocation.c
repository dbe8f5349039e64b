#include "tools/ctl/invocation.h"

#include <stdlib.h>

#include "proto/import/import.h"
#include "tools/client/rpc.h"

/* Takes the one or two words that name a command. */
static struct error *
parse_command(struct invocation *invocation)
{
    struct options *options = &invocation->options;
    const char *word = *options->next++;
    if (strcmp(word, "help") == 0) {
        options_add(options, "help", NULL);
        return NULL;
    }

    const char *second = options->next < options->end ? *options->next : "";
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

        options->next += name[length] != '\0';
        invocation->command = *command;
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

static struct error *
unknown_flag(const struct command *command, const char *word)
{
    int length = (int) strcspn(word, "=");
    return command ? misuse("%s takes no %.*s; see \"lightpathctl %s --help\"",
                            command->name, length, word, command->name)
                   : misuse("%.*s is not an option that can come before the "
                            "command; see \"lightpathctl --help\"",
                            length, word);
}

struct error *
invocation_parse(int n_words, char *const *words, struct invocation *invocation)
{
    struct options *options = &invocation->options;
    invocation->command = NULL;
    options_init(options, n_words, words);

    struct error *error = NULL;
    while (!error && options->next < options->end) {
        struct flag *flags = command_flags(invocation->command);
        error = invocation->command ? options_parse(options, flags)
                                    : options_parse_flags(options, flags);
        free(flags);
        if (!error && options->next < options->end) {
            error = parse_command(invocation);
        }
    }
    if (options->unknown) {
        error_destroy(error);
        error = unknown_flag(invocation->command, options->unknown);
    }
    return error;
}

void
invocation_clear(struct invocation *invocation)
{
    options_clear(&invocation->options);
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

    if (invocation->options.n_operands < min) {
        return misuse("%s needs %s; see \"lightpathctl %s --help\"",
                      command->name, command->operands, command->name);
    }
    if (invocation->options.n_operands > max
        && !strstr(command->operands, "...")) {
        return misuse("unexpected \"%s\": %s takes %s",
                      invocation->options.operands[max], command->name,
                      max ? command->operands : "only options");
    }
    return NULL;
}

struct error *
invocation_request(const struct invocation *invocation, json_t *params)
{
    struct error *error = NULL;
    for (size_t i = 0; i < invocation->options.n_given && !error; i++) {
        const struct option_value *given = &invocation->options.given[i];
        const struct request_flag *flag = options_request_flag(given->name);
        if (flag) {
            error = request_flag_apply(flag, given->value, params);
        }
    }
    return error;
}

struct error *
invocation_path_request(const struct invocation *invocation, json_t *params)
{
    const char *const *operands = invocation->options.operands;
    struct error *error = rpc_set_text(params, "source", operands[0]);
    error = error ? error : rpc_set_text(params, "target", operands[1]);
    return error ? error : invocation_request(invocation, params);
}

struct error *
invocation_import_options(const struct invocation *invocation,
                          struct import_options *options)
{
    /* Such a command reads demands as well as a network. */
    if (invocation->command->groups & FLAGS_REQUEST) {
        import_options_share_sheet(options);
    }

    struct error *error = NULL;
    for (size_t i = 0; i < n_import_flags && !error; i++) {
        const char *flag = command_import_flag(invocation->command, i);
        if (invocation_has(invocation, flag)) {
            error = import_options_set(options, import_flags[i].name,
                                       invocation_value(invocation, flag));
        }
    }
    return error;
}

struct error *
invocation_import(const struct invocation *invocation, const char *path,
                  struct network **network)
{
    struct import_options *options = import_options_create();
    struct error *error = invocation_import_options(invocation, options);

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
