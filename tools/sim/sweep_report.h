/* The results of a sweep as tables, CSV and a plot. */
#ifndef TOOLS_SIM_SWEEP_REPORT_H
#define TOOLS_SIM_SWEEP_REPORT_H

#include "tools/sim/sweep.h"

struct sweep_report {
    const char *csv, *levels_csv, *svg; /* Paths, or NULL. */
    const char *title;
    enum measure plotted;  /* One of the two kinds of blocking. */
    struct numbers levels; /* Percent. */
};

/* Reads the options that say what to report, and checks that it can be written
 * without harm to 'input'. */
struct error *sweep_report_read(struct sweep_report *, const struct options *,
                                const char *input) MUST_CHECK;

/* Prints the tables, unless standard output takes one of the files, and writes
 * the files. */
struct error *sweep_report_write(const struct sweep_report *,
                                 const struct sweep *) MUST_CHECK;

#endif
