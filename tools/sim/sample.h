/* The mean of independent observations, and how far to trust it. */
#ifndef TOOLS_SIM_SAMPLE_H
#define TOOLS_SIM_SAMPLE_H

#include <stddef.h>

/* Start from {0}. */
struct sample {
    size_t n;
    double mean;
    double squares; /* The sum of squared deviations from the mean. */
};

void sample_add(struct sample *, double x);

/* NAN without an observation. */
double sample_mean(const struct sample *);

/* The standard deviation, and half the width of the mean's 95% confidence
 * interval by Student's t.  Both are NAN without two observations. */
double sample_deviation(const struct sample *);
double sample_margin(const struct sample *);

#endif
