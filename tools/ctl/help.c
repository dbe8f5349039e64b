#include "tools/ctl/help.h"

#include <stdlib.h>

#define LINE_WIDTH 79
#define HELP_COLUMN 29

/* Continues a line that has reached 'column' with 'text' in the help column. */
static void
print_description(int column, const char *text, FILE *out)
{
    bool first = true;
    while (*text) {
        int length = (int) strcspn(text, " ");
        if (first ? column > HELP_COLUMN - 2 : column + length >= LINE_WIDTH) {
            fputc('\n', out);
            column = 0;
        }
        int gap = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
        column += fprintf(out, "%*s%.*s", gap, "", length, text);
        text += length + (text[length] == ' ');
        first = false;
    }
    fputc('\n', out);
}

static void
print_flags(const struct command *command, FILE *out)
{
    fputs("\nOptions:\n", out);
    struct flag *flags = command_flags(command);
    for (const struct flag *flag = flags; flag->name; flag++) {
        int column = flag->letter ? fprintf(out, "  -%c, ", flag->letter)
                                  : fprintf(out, "  ");
        column += fprintf(out, "--%s", flag->name);
        if (flag->argument) {
            column += fprintf(out, " %s", flag->argument);
        }
        print_description(column, flag->help, out);
    }
    free(flags);
}

static void
print_examples(const char *lines, FILE *out)
{
    fputs("\nExamples:\n", out);
    while (*lines) {
        int length = (int) strcspn(lines, "\n");
        fprintf(out, "  lightpathctl %.*s\n", length, lines);
        lines += length + (lines[length] == '\n');
    }
}

static void
print_overview(FILE *out)
{
    fputs("Usage: lightpathctl [OPTION...] COMMAND [ARGUMENT...]\n"
          "Sets up lightpathd, and reserves and inspects its lightpaths.\n"
          "\nCommands:\n",
          out);
    for (const struct command *const *command = commands; *command; command++) {
        int column =
            fprintf(out, "  %s %s", (*command)->name, (*command)->operands);
        print_description(column, (*command)->summary, out);
    }
    print_flags(NULL, out);
    print_examples("init site --topology network.json\n"
                   "-d site reserve Lyon Prague --colours 3\n"
                   "reserve --help",
                   out);
    fputs("\nExit status: 0 done, 1 failed, 2 misuse or bad input, 3 blocked,\n"
          "4 no daemon reached, 5 forbidden, 6 not found, 7 time limit.\n",
          out);
}

void
help_print(const struct command *command, FILE *out)
{
    if (!command) {
        print_overview(out);
        return;
    }
    fprintf(out, "Usage: lightpathctl %s %s%s[OPTION...]\nTo %s.\n",
            command->name, command->operands, *command->operands ? " " : "",
            command->summary);
    print_flags(command, out);
    print_examples(command->examples, out);
}
