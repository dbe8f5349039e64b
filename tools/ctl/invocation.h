/* A command line, parsed: the command, its operands and its flags. */
#ifndef TOOLS_CTL_INVOCATION_H
#define TOOLS_CTL_INVOCATION_H

#include "tools/ctl/command.h"

struct invocation {
    const struct command *command; /* NULL if none was named. */
    struct options options;
};

/* Parses the words after the program's name, up to any that is wrong.  Clear
 * 'invocation' on failure too. */
struct error *invocation_parse(int n_words, char *const *words,
                               struct invocation *) MUST_CHECK;
void invocation_clear(struct invocation *);

/* Checks that the command has the operands that it needs, and no more. */
struct error *invocation_check_operands(const struct invocation *) MUST_CHECK;

static inline bool
invocation_has(const struct invocation *invocation, const char *flag)
{
    return options_has(&invocation->options, flag);
}

/* Returns the last value given to 'flag', or NULL. */
static inline const char *
invocation_value(const struct invocation *invocation, const char *flag)
{
    return options_text(&invocation->options, flag, NULL);
}

/* Adds to 'params' what the request flags say. */
struct error *invocation_request(const struct invocation *, json_t *params)
    MUST_CHECK;

/* The same, and the operands SOURCE and TARGET. */
struct error *invocation_path_request(const struct invocation *, json_t *params)
    MUST_CHECK;

/* Applies the import flags to 'options'. */
struct import_options;
struct error *invocation_import_options(const struct invocation *,
                                        struct import_options *) MUST_CHECK;

/* Reads the network at 'path' as the import flags say, and reports on stderr
 * what was read. */
struct error *invocation_import(const struct invocation *, const char *path,
                                struct network **) MUST_CHECK;

#endif
