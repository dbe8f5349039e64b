/* lightpath-sim: picks the command, parses its options and reports errors. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/common/terminal.h"
#include "tools/sim/command.h"
#include "tools/sim/runner.h"

#define EXIT_USAGE 2

static const struct command *const commands[] = {
    &blocking_command,
    &compare_command,
};

static const struct flag common_flags[] = {
    {"seed", "N", "the same seed gives the same result (1)", 0},
    {"threads", "N", "how many work at once (one for each core)", 0},
    {"help", NULL, "show this and exit", 'h'},
};

static void
print_overview(void)
{
    puts("usage: lightpath-sim COMMAND [OPTION...]\n\n"
         "Runs experiments on the solver that lightpathd uses.\n");
    for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
        printf("  %-10s %s\n", commands[i]->name, commands[i]->summary);
    }
    puts("\n'lightpath-sim COMMAND --help' gives options and examples.");
}

static void
print_help(const struct command *command, const struct flag_table *table)
{
    printf("usage: lightpath-sim %s%s%s [OPTION...]\n\n%s\n", command->name,
           command->operand ? " " : "",
           command->operand ? command->operand : "", command->summary);
    for (size_t i = 0; i < table->n; i++) {
        const struct flag *flag = &table->flags[i];
        if (table->headings[i]) {
            printf("\n%s:\n", table->headings[i]);
        }
        int width = printf("  --%s %s", flag->name,
                           flag->argument ? flag->argument : "");
        printf("%*s%s\n", width < 25 ? 26 - width : 1, "", flag->help);
    }
    printf("\nExamples:\n%s", command->examples);
}

static struct error *
run_parsed(const struct command *command, const struct options *options)
{
    size_t n_operands = command->operand != NULL;
    if (options->n_operands < n_operands) {
        return error_new(REASON_INVALID_PARAMS, "%s needs a %s", command->name,
                         command->operand);
    }
    if (options->n_operands > n_operands) {
        return error_new(REASON_INVALID_PARAMS, "%s does not expect \"%s\"",
                         command->name, options->operands[n_operands]);
    }

    int64_t seed = 1, n_threads = runner_cores();
    struct error *error = options_integer(options, "seed", 0, INT64_MAX, &seed);
    error = error ? error
                  : options_integer(options, "threads", 1, RUNNER_MAX_THREADS,
                                    &n_threads);
    struct common common = {(uint64_t) seed, (unsigned) n_threads};
    return error ? error : command->run(options, &common);
}

static struct error *
run_command(const struct command *command, struct options *options)
{
    struct flag_table table = {0};

    command->add_flags(&table);
    flag_table_add(&table, "General", common_flags, ARRAY_SIZE(common_flags));
    struct error *error = options_parse(options, table.flags);
    if (!error && options_has(options, "help")) {
        print_help(command, &table);
    } else if (!error) {
        error = run_parsed(command, options);
    }
    return error;
}

static struct error *
dispatch(int argc, char *argv[], struct options *options)
{
    if (argc < 2) {
        return error_new(REASON_INVALID_PARAMS,
                         "name a command; --help lists them");
    }
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h")) {
        print_overview();
        return NULL;
    }
    if (!strcmp(argv[1], "--version")) {
        puts("lightpath-sim " PACKAGE_VERSION);
        return NULL;
    }
    for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
        if (!strcmp(argv[1], commands[i]->name)) {
            options_init(options, argc - 2, argv + 2);
            return run_command(commands[i], options);
        }
    }
    return error_new(REASON_INVALID_PARAMS,
                     "there is no command \"%s\"; --help lists them", argv[1]);
}

int
main(int argc, char *argv[])
{
    json_object_seed(0);

    struct options options = {0};
    struct error *error = dispatch(argc, argv, &options);
    if (!error && (fflush(stdout) || ferror(stdout))) {
        error = error_new(REASON_STORAGE, "cannot write the results: %s",
                          strerror(errno));
    }

    int status = EXIT_SUCCESS;
    if (error) {
        status =
            error->reason == REASON_INVALID_PARAMS ? EXIT_USAGE : EXIT_FAILURE;
        terminal_warn("%s", error->message);
        options_hint(&options, error);
    }
    error_destroy(error);
    options_clear(&options);
    return status;
}
