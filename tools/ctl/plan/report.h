/* A plan as it is printed: for reserve-all, and for people. */
#ifndef TOOLS_CTL_PLAN_REPORT_H
#define TOOLS_CTL_PLAN_REPORT_H

#include "tools/ctl/plan/matrix.h"

struct plan_report {
    const struct network *network;
    const struct matrix *matrix;
    const struct joint_result *result;
    bool fewest_colours;
};

void plan_report_print_json(const struct plan_report *);

/* Prints a table of the demands, and then the summary. */
void plan_report_print(const struct plan_report *);

/* Writes the table as CSV; "-" is standard output. */
struct error *plan_report_write_csv(const struct plan_report *,
                                    const char *path) MUST_CHECK;

/* Returns a sentence on how good the plan is, for the caller to free. */
char *plan_report_summary(const struct plan_report *) RETURNS_NONNULL;

#endif
