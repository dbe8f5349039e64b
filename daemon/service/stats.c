#include "daemon/service/stats.h"

const int64_t histogram_bounds_ns[HISTOGRAM_BOUNDS] = {
    2500,    10000,   25000,    100000,   250000,    500000,     1000000,
    2500000, 5000000, 10000000, 25000000, 100000000, 1000000000, 10000000000,
};

void
histogram_add(struct histogram *histogram, int64_t elapsed_ns)
{
    size_t i = 0;
    while (i < HISTOGRAM_BOUNDS && elapsed_ns > histogram_bounds_ns[i]) {
        i++;
    }
    histogram->buckets[i]++;
    histogram->sum_ns += elapsed_ns;
}
