#include "tools/sim/sample.h"

#include <math.h>

#include "solver/compiler.h"

/* Welford's update, which loses nothing when the observations are close. */
void
sample_add(struct sample *sample, double x)
{
    double step = x - sample->mean;
    sample->mean += step / (double) ++sample->n;
    sample->squares += step * (x - sample->mean);
}

double
sample_mean(const struct sample *sample)
{
    return sample->n ? sample->mean : NAN;
}

double
sample_deviation(const struct sample *sample)
{
    return sample->n > 1 ? sqrt(sample->squares / (double) (sample->n - 1))
                         : NAN;
}

/* The 97.5% quantile of Student's t.  Past the table, its expansion about the
 * normal quantile is good to four digits. */
static double
student_t(size_t freedom)
{
    static const double table[] = {12.7062, 4.3027, 3.1824, 2.7764, 2.5706,
                                   2.4469,  2.3646, 2.3060, 2.2622, 2.2281};
    if (freedom <= ARRAY_SIZE(table)) {
        return table[freedom - 1];
    }
    double x = 1 / (double) freedom;
    return 1.959964 + x * (2.372271 + x * (2.822499 + x * 2.555850));
}

double
sample_margin(const struct sample *sample)
{
    return sample->n > 1 ? student_t(sample->n - 1) * sample_deviation(sample)
                               / sqrt((double) sample->n)
                         : NAN;
}
