/* A command line, parsed: the command, its operands and its flags. */
#ifndef TOOLS_CTL_INVOCATION_H
#define TOOLS_CTL_INVOCATION_H

#include "proto/request_flags.h"
#include "tools/ctl/command.h"

struct given_flag {
    const char *name;
    const char *value; /* NULL if it takes none. */
};

/* The strings belong to argv and to the tables. */
struct invocation {
    const struct command *command; /* NULL if none was named. */
    const char **operands;         /* Ended by NULL. */
    size_t n_operands;
    struct given_flag *flags; /* In the order given. */
    size_t n_flags;           /* There is room for one more. */
    const char *unfinished;   /* A last flag that lacks its value, or NULL. */
};

/* Parses the words after the program's name, up to any that is wrong.  Flags
 * and operands may mix, and "--" ends the flags.  A flag cannot be abbreviated,
 * so that a new one breaks no script.  Clear 'invocation' on failure too. */
struct error *invocation_parse(int n_words, char *const *words,
                               struct invocation *) MUST_CHECK;
void invocation_clear(struct invocation *);

/* Checks that the command has the operands that it needs, and no more. */
struct error *invocation_check_operands(const struct invocation *) MUST_CHECK;

bool invocation_has(const struct invocation *, const char *flag);

/* Returns the last value given to 'flag', or NULL. */
const char *invocation_value(const struct invocation *, const char *flag);

/* Leaves '*value' alone if the flag was not given. */
struct error *invocation_integer(const struct invocation *, const char *flag,
                                 int64_t min, int64_t max, int64_t *value)
    MUST_CHECK;

/* Every flag of a request; the row after the last has no field. */
const struct request_flag *invocation_request_flags(void);

/* Adds to 'params' what the request flags say. */
struct error *invocation_request(const struct invocation *, json_t *params)
    MUST_CHECK;

/* The same, and the operands SOURCE and TARGET. */
struct error *invocation_path_request(const struct invocation *, json_t *params)
    MUST_CHECK;

/* Reads the network at 'path' as the import flags say, and reports on stderr
 * what was read. */
struct error *invocation_import(const struct invocation *, const char *path,
                                struct network **) MUST_CHECK;

#endif
