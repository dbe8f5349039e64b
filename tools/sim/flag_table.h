/* The flags of one command, gathered under the headings of its help. */
#ifndef TOOLS_SIM_FLAG_TABLE_H
#define TOOLS_SIM_FLAG_TABLE_H

#include "tools/common/options.h"

#define FLAG_TABLE_MAX 128

/* Start from {0}. */
struct flag_table {
    struct flag flags[FLAG_TABLE_MAX];    /* Ended by a row of zeros. */
    const char *headings[FLAG_TABLE_MAX]; /* In help, before that flag. */
    size_t n;
};

/* Adds those of 'flags' whose names are new, under 'heading' if it is not
 * NULL.  The strings are borrowed. */
void flag_table_add(struct flag_table *, const char *heading,
                    const struct flag *flags, size_t n);

#endif
