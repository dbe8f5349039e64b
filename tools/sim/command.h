/* The commands of lightpath-sim: a new one is a file and a row in main.c. */
#ifndef TOOLS_SIM_COMMAND_H
#define TOOLS_SIM_COMMAND_H

#include "tools/sim/flag_table.h"
#include "tools/sim/values.h"

/* What every command takes. */
struct common {
    uint64_t seed;      /* --seed */
    unsigned n_threads; /* --threads */
};

struct command {
    const char *name;
    const char *operand; /* The one that it needs, or NULL for none. */
    const char *summary;
    const char *examples; /* Whole lines, for help. */

    void (*add_flags)(struct flag_table *);

    /* Checks all the options before it starts any work.  The program exits
     * with 2 after an invalid_params error, and with 1 after any other. */
    struct error *(*run)(const struct options *, const struct common *);
};

extern const struct command blocking_command;
extern const struct command compare_command;

#endif
