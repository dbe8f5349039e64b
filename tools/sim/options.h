/* A command line, parsed against tables of flags, and the values in it.
 *
 * Every error is invalid_params and names the flag.  A function that reads a
 * value leaves its result alone if the flag was not given. */
#ifndef TOOLS_SIM_OPTIONS_H
#define TOOLS_SIM_OPTIONS_H

#include "proto/error.h"

#define OPTIONS_MAX_FLAGS 128
#define OPTIONS_MAX_ITEMS 1000 /* In one list. */

struct flag {
    const char *name;     /* Without the dashes. */
    const char *argument; /* For help, or NULL if it takes none. */
    const char *help;
    bool repeats; /* May be given more than once. */
};

struct flag_table {
    struct flag flags[OPTIONS_MAX_FLAGS];
    const char *headings[OPTIONS_MAX_FLAGS]; /* In help, before that flag. */
    size_t n;
};

/* Adds those of 'flags' whose names are new, under 'heading' if it is not
 * NULL.  The strings are borrowed. */
void flag_table_add(struct flag_table *, const char *heading,
                    const struct flag *flags, size_t n);

struct option_value {
    const char *name;
    const char *value; /* NULL if the flag takes none. */
};

/* The strings belong to argv and to the table. */
struct options {
    struct option_value *given; /* In order. */
    size_t n_given;
    const char **operands;
    size_t n_operands;
};

/* Flags and operands may mix, and "--" ends the flags.  Clear 'options' on
 * failure too. */
struct error *options_parse(const struct flag_table *, int n_words,
                            char *const *words, struct options *) MUST_CHECK;
void options_clear(struct options *);

bool options_has(const struct options *, const char *flag);

/* Returns the last value given to 'flag', or 'otherwise'. */
const char *options_text(const struct options *, const char *flag,
                         const char *otherwise);

struct error *options_integer(const struct options *, const char *flag,
                              int64_t min, int64_t max, int64_t *value)
    MUST_CHECK;

/* Stores the index of the flag's value in 'choices', which a NULL ends. */
struct error *options_choice(const struct options *, const char *flag,
                             const char *const *choices, size_t *index)
    MUST_CHECK;

struct words {
    char **items;
    size_t n;
};

/* Adds the pieces of 'text' between 'separator's, empty ones too. */
void words_split(struct words *, const char *text, char separator);
void words_clear(struct words *);

/* Adds the comma-separated items of every use of 'flag', or else of
 * 'otherwise'.  Clear 'words' on failure too. */
struct error *options_words(const struct options *, const char *flag,
                            const char *otherwise, struct words *words)
    MUST_CHECK;

struct numbers {
    double items[OPTIONS_MAX_ITEMS];
    size_t n;
};

/* Reads a list such as 5,10:100:10, in which FIRST:LAST:STEP is a range, into
 * rising order and without repeats.  'otherwise' is the default's text. */
struct error *options_numbers(const struct options *, const char *flag,
                              const char *otherwise, double min, double max,
                              struct numbers *) MUST_CHECK;

/* Reads 'text', which is part of the value of 'flag', as a decimal number. */
struct error *options_parse_number(const char *flag, const char *text,
                                   double min, double max, double *value)
    MUST_CHECK;

#endif
