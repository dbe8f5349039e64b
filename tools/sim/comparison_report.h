/* What a comparison showed: tables, and the performance profiles of Dolan and
 * More
 * ("Benchmarking optimization software with performance profiles", 2002). */
#ifndef TOOLS_SIM_COMPARISON_REPORT_H
#define TOOLS_SIM_COMPARISON_REPORT_H

#include "tools/sim/comparison.h"

enum grouping {
    BY_NODES,
    BY_DENSITY,
    BY_COLOURS,
};

struct comparison_report {
    enum grouping grouping;
    bool time_as_ratio;
    const char *csv, *solves_csv, *cost_svg, *time_svg; /* Or NULL. */
};

void comparison_report_add_flags(struct flag_table *);

/* Reads the options and checks that the files can be made. */
struct error *comparison_report_read(struct comparison_report *,
                                     const struct options *) MUST_CHECK;

struct error *comparison_report_write(const struct comparison_report *,
                                      const struct comparison *) MUST_CHECK;

#endif
