/* What a contest showed: tables, and the performance profiles of Dolan and More
 * ("Benchmarking optimization software with performance profiles", 2002). */
#ifndef TOOLS_SIM_COMPARISON_REPORT_H
#define TOOLS_SIM_COMPARISON_REPORT_H

#include "tools/sim/comparison.h"

enum grouping {
    BY_NODES,
    BY_DENSITY,
    BY_COLOURS,
};

struct contest_report {
    enum grouping grouping;
    bool time_as_ratio;
    const char *csv, *solves_csv, *cost_svg, *time_svg; /* Or NULL. */
};

void contest_report_add_flags(struct flag_table *);

/* Reads the options and checks that the files can be made. */
struct error *contest_report_read(struct contest_report *,
                                  const struct options *) MUST_CHECK;

struct error *contest_report_write(const struct contest_report *,
                                   const struct contest *) MUST_CHECK;

#endif
