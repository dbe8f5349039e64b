/* One path on the random graphs of section 7.1 of the thesis, against its best
 * heuristic and its integer program. */
#include <math.h>
#include <stdio.h>
#include <sys/resource.h>

#include "proto/import/number.h"
#include "solver/compiler.h"
#include "solver/thesis/ilp/cbc.h"
#include "solver/thesis/random_graph.h"
#include "tests/bench/solver/bench.h"

#define N_REQUESTS 10 /* On each graph. */
#define N_LARGE_REQUESTS 24
#define LARGE_NODES 10000
#define CBC_LIMIT_S 2

static void
make_trials(const struct occupancy *occupancy, uint64_t seed,
            struct trial *trials, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        trials[i] = (struct trial){
            .occupancy = occupancy,
            .problem =
                random_graph_request(occupancy->graph->n_nodes, 100 * seed + i),
        };
    }
}

/* Runs both algorithms on 'n' requests in a new graph. */
static void
race(uint32_t n_nodes, struct density density, uint64_t seed, size_t n,
     struct trial *exact, struct trial *heuristic)
{
    struct occupancy *site = state_create(random_graph(n_nodes, density, seed));

    make_trials(site, seed, exact, n);
    make_trials(site, seed, heuristic, n);
    measure("exact", exact, n, 2, 1000);
    measure("dijkstra-x", heuristic, n, 2, 120000);
    for (size_t i = 0; i < n; i++) {
        require(
            !exact[i].proved || heuristic[i].cost < 0
                || (exact[i].cost >= 0 && exact[i].cost <= heuristic[i].cost),
            "dijkstra-x beat a proved answer");
    }
    state_destroy(site);
}

/* Prints a row, and returns the ratio of the median times. */
static double
run_size(uint32_t n_nodes)
{
    enum {
        N = N_THESIS_DENSITIES * N_REQUESTS
    };
    static struct trial exact[N], heuristic[N];
    double exact_us[N], heuristic_us[N];
    size_t n_proved = 0, n_better = 0;

    for (size_t i = 0; i < N_THESIS_DENSITIES; i++) {
        race(n_nodes, thesis_densities[i], n_nodes + i, N_REQUESTS,
             exact + i * N_REQUESTS, heuristic + i * N_REQUESTS);
    }
    for (size_t i = 0; i < N; i++) {
        exact_us[i] = exact[i].us;
        heuristic_us[i] = heuristic[i].us;
        n_proved += exact[i].proved;
        n_better += exact[i].cost >= 0 && exact[i].cost != heuristic[i].cost;
    }
    double ours = number_median(exact_us, N),
           theirs = number_median(heuristic_us, N);
    printf("%5u %9d %7zu %7zu %11.1f %9.1f %8.1f\n", n_nodes, N, n_proved,
           n_better, theirs, ours, theirs / ours);
    return theirs / ours;
}

void
bench_thesis(void)
{
    static const uint32_t sizes[] = {100, 250, 500, 750, 1000, 2500};
    double least = INFINITY;

    puts("One path on the thesis's random graphs, all densities: dijkstra-x.\n"
         "Median microseconds a request; 'better' counts cheaper answers from "
         "exact.\n"
         "nodes  requests  proved  better  dijkstra-x     exact    ratio");
    for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
        least = fmin(least, run_size(sizes[i]));
    }
    printf("worst size %.1fx (target 1x: %s)\n", least, verdict(least >= 1));
}

void
bench_cbc(void)
{
    enum {
        N = N_THESIS_DENSITIES
    };
    struct occupancy *states[N];
    struct trial exact[N];
    double exact_us[N], cbc_us[N];
    unsigned n_cut_off = 0;

    for (size_t i = 0; i < N; i++) {
        states[i] = state_create(random_graph(100, thesis_densities[i], i));
        make_trials(states[i], i, &exact[i], 1);
    }
    measure("exact", exact, N, 2, 1000);
    for (size_t i = 0; i < N; i++) {
        struct trial ilp = exact[i];
        int64_t before_ns = cbc_cpu_ns();
        measure("ilp", &ilp, 1, 1, CBC_LIMIT_S * 1000);
        require(!ilp.proved || ilp.cost == exact[i].cost,
                "cbc and exact disagree");
        exact_us[i] = exact[i].us;
        cbc_us[i] = (double) (cbc_cpu_ns() - before_ns) / 1000;
        n_cut_off += !ilp.proved;
        state_destroy(states[i]);
    }

    double ours = number_median(exact_us, N), theirs = number_median(cbc_us, N);
    printf("ILP.2 by cbc at 100 nodes, a request at each of %d densities; %u "
           "cut off at %d s.\nMedian CPU time: cbc %.0f us, exact %.1f us: "
           "%.0fx (target 10000x: %s)\n",
           N, n_cut_off, CBC_LIMIT_S, theirs, ours, theirs / ours,
           verdict(theirs / ours >= 10000));
}

void
bench_large(void)
{
    enum {
        N = N_LARGE_REQUESTS
    };
    struct trial exact[N], heuristic[N];
    bool all_proved = true;
    double worst = 0;

    puts("10,000 nodes at 10% arc density.  Mean microseconds a request, and "
         "the greatest\nratio of exact's time to dijkstra-x's on any one.\n"
         "colours  requests  proved  dijkstra-x      exact  greatest ratio");
    for (size_t d = 0; d < N_THESIS_DENSITIES; d++) {
        struct density density = thesis_densities[d];
        double exact_us = 0, heuristic_us = 0, greatest = 0;
        size_t n_proved = 0;

        if (density.arc_percent != 10) {
            continue;
        }
        race(LARGE_NODES, density, d, N, exact, heuristic);
        for (size_t i = 0; i < N; i++) {
            exact_us += exact[i].us / N;
            heuristic_us += heuristic[i].us / N;
            greatest = fmax(greatest, exact[i].us / heuristic[i].us);
            n_proved += exact[i].proved;
        }
        printf("%6u%% %9d %7zu %11.0f %10.0f %15.3f\n", density.colour_percent,
               N, n_proved, heuristic_us, exact_us, greatest);
        all_proved &= n_proved == N;
        worst = fmax(worst, greatest);
    }

    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    long peak_mib = usage.ru_maxrss / 1024;
    printf("all proved: %s; at most %.2fx dijkstra-x's time (target 2x: %s)\n"
           "peak memory of this process %ld MiB (target 1024: %s)\n",
           verdict(all_proved), worst, verdict(worst <= 2), peak_mib,
           verdict(peak_mib <= 1024));
}
