/* Parses a tool's command line against tables of flags.
 *
 * Flags and operands may mix, and "--" ends the flags.  A flag cannot be
 * abbreviated, so that a new one breaks no script, but _ is as good as - in its
 * name.  Any flag may be repeated: its reader takes the last value, or all of
 * them for a list.  A value follows "=", or is the next word unless that looks
 * like a flag.  A request's boolean, such as --protect, also takes "=false".
 *
 * Every error is invalid_params and names the flag. */
#ifndef TOOLS_COMMON_OPTIONS_H
#define TOOLS_COMMON_OPTIONS_H

#include "proto/rpc/request_flags.h"

/* A row of zeros ends a table of these. */
struct flag {
    const char *name;     /* Without the dashes. */
    const char *argument; /* For help, or NULL if it takes none. */
    const char *help;
    char letter; /* Its short form, or 0. */
};

struct option_value {
    const char *name;
    const char *value; /* NULL if there is none. */
};

/* The strings belong to argv and to the tables. */
struct options {
    struct option_value *given; /* In order. */
    size_t n_given;
    const char **operands; /* Ended by NULL. */
    size_t n_operands;

    /* Why parsing failed, or NULL. */
    const char *unknown;    /* A word that is no flag of the table. */
    const char *unfinished; /* A last flag that lacks its value. */

    /* The words that are still to be read. */
    char *const *next, *const *end;
    bool flags_ended;
};

/* Starts on 'words', with nothing read.  Clear the options afterwards. */
void options_init(struct options *, int n_words, char *const *words);
void options_clear(struct options *);

/* Reads the remaining words, up to any that is wrong. */
struct error *options_parse(struct options *, const struct flag *) MUST_CHECK;

/* The same, but stops with 'next' at the first operand, which may be a command
 * with a table of its own. */
struct error *options_parse_flags(struct options *, const struct flag *)
    MUST_CHECK;

/* Acts as if 'flag' had been given.  'value' may be NULL. */
void options_add(struct options *, const char *flag, const char *value);

bool options_has(const struct options *, const char *flag);

/* Returns the last value given to 'flag', or 'otherwise'. */
const char *options_text(const struct options *, const char *flag,
                         const char *otherwise);

/* Leaves '*value' alone if the flag was not given. */
struct error *options_integer(const struct options *, const char *flag,
                              int64_t min, int64_t max, int64_t *value)
    MUST_CHECK;

/* Every flag of a request; the row after the last has no field. */
const struct request_flag *options_request_flags(void);

/* Returns the one of those that has this name, or NULL. */
const struct request_flag *options_request_flag(const char *name);

/* After 'error' is printed: if it may come of a comma in a name, says on stderr
 * how to write that name. */
void options_hint(const struct options *, const struct error *);

#endif
