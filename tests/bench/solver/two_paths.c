/* Two paths on Gabriel graphs, against one path for the same request. */
#include <math.h>
#include <stdio.h>

#include "proto/import/number.h"
#include "solver/compiler.h"
#include "tests/bench/solver/bench.h"

#define N_FREES 3
#define N_STATES (4 * N_FREES)
#define N_TRIALS (N_STATES * 7 * 50)

static const double frees[N_FREES] = {0.5, 0.7, 0.9};

static const struct kind {
    const char *name;
    unsigned disjoint;
    bool protect;
} kinds[] = {
    {"none", 0, false},
    {"arc", DISJOINT_ARC, false},
    {"link", DISJOINT_ARC | DISJOINT_LINK, false},
    {"node", DISJOINT_ARC | DISJOINT_LINK | DISJOINT_NODE, false},
    {"protect", DISJOINT_ARC | DISJOINT_LINK, true},
};

/* Returns the median time of every 'step'th trial from 'first' on. */
static double
median_us(const struct trial *trials, size_t first, size_t step)
{
    static double us[N_TRIALS];
    size_t n = 0;

    for (size_t i = first; i < N_TRIALS; i += step) {
        us[n++] = trials[i].us;
    }
    return number_median(us, n);
}

/* Prints a row, and lowers '*proved' and raises '*ratio' to its figures. */
static void
run_kind(const struct kind *kind, const struct trial *one, double *proved,
         double *ratio)
{
    static struct trial two[N_TRIALS];
    size_t n_proved = 0, n_found = 0;
    double longest_us = 0;

    for (size_t i = 0; i < N_TRIALS; i++) {
        two[i] = one[i];
        two[i].problem.min_paths = two[i].problem.max_paths = 2;
        two[i].problem.disjoint = kind->disjoint;
        two[i].problem.protect = kind->protect;
    }
    measure("exact", two, N_TRIALS, 3, 1000);
    for (size_t i = 0; i < N_TRIALS; i++) {
        n_proved += two[i].proved;
        n_found += two[i].cost >= 0;
        longest_us = fmax(longest_us, two[i].us);
    }

    double us = median_us(two, 0, 1);
    *proved = fmin(*proved, 100.0 * (double) n_proved / N_TRIALS);
    *ratio = fmax(*ratio, us / median_us(one, 0, 1));
    printf("%-8s %6zu %7zu %8.2f %10.0f %6.1f ", kind->name, n_found, n_proved,
           us, longest_us, us / median_us(one, 0, 1));
    for (size_t f = 0; f < N_FREES; f++) {
        printf(" %7.1f",
               median_us(two, f, N_FREES) / median_us(one, f, N_FREES));
    }
    putchar('\n');
}

void
bench_two_paths(void)
{
    static struct trial one[N_TRIALS];
    struct occupancy *states[N_STATES];
    double proved = 100, ratio = 0;

    for (size_t i = 0; i < N_STATES; i++) {
        states[i] = gabriel_create(i % 2 ? 75 : 100, frees[i % N_FREES], i);
    }
    for (size_t i = 0; i < N_TRIALS; i++) {
        one[i].occupancy = states[i % N_STATES];
        one[i].problem = gabriel_request(one[i].occupancy->graph->n_nodes,
                                         2 + i / N_STATES % 7, i);
    }
    measure("exact", one, N_TRIALS, 3, 1000);

    printf("Two paths on Gabriel graphs of 75 and 100 nodes, 96 colours, k 2 "
           "to 8; %d requests\na row.  Times in microseconds.  The ratio is of "
           "the median to that for one path,\n%.2f us; the last columns split "
           "it by the share of free colours.\n"
           "disjoint  found  proved   median    longest  ratio      0.5     "
           "0.7     0.9\n",
           N_TRIALS, median_us(one, 0, 1));
    for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
        run_kind(&kinds[i], one, &proved, &ratio);
    }
    printf("worst row: %.2f%% proved (target 99.9%%: %s), %.1fx one path "
           "(target 10x: %s)\n",
           proved, verdict(proved >= 99.9), ratio, verdict(ratio <= 10));

    for (size_t i = 0; i < N_STATES; i++) {
        state_destroy(states[i]);
    }
}
