/* The choices, lists and ranges that the simulator's flags take.
 *
 * Every error is invalid_params and names the flag.  A function that reads a
 * value leaves its result alone if the flag was not given. */
#ifndef TOOLS_SIM_VALUES_H
#define TOOLS_SIM_VALUES_H

#include "tools/common/options.h"

#define VALUES_MAX_ITEMS 1000 /* In one list. */

/* Stores the index of the flag's value in 'choices', which a NULL ends. */
struct error *values_choice(const struct options *, const char *flag,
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
struct error *values_words(const struct options *, const char *flag,
                           const char *otherwise, struct words *words)
    MUST_CHECK;

struct numbers {
    double items[VALUES_MAX_ITEMS];
    size_t n;
};

/* Reads a list such as 5,10:100:10, in which FIRST:LAST:STEP is a range, into
 * rising order and without repeats.  'otherwise' is the default's text. */
struct error *values_numbers(const struct options *, const char *flag,
                             const char *otherwise, double min, double max,
                             struct numbers *) MUST_CHECK;

/* Reads 'text', which is part of the value of 'flag', as a decimal number. */
struct error *values_parse_number(const char *flag, const char *text,
                                  double min, double max, double *value)
    MUST_CHECK;

#endif
