/* One path on Gabriel graphs, against Boost. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "solver/compiler.h"
#include "tests/bench/solver/bench.h"
#include "tests/bench/solver/boost.h"

#define N_GRAPHS 5
#define MAX_TRIALS 200
#define N_PASSES 3
#define CUT_OFF_MS 1000

/* A cell takes no more requests once Boost has spent this long on it. */
#define CELL_US 5e6

struct networks {
    uint32_t n_nodes;
    double free;
    struct occupancy *occupancies[N_GRAPHS];
    struct boost_graph *graphs[N_GRAPHS];
};

struct summary {
    unsigned n_cells;
    double log_ratios, least_ratio;
    double least_slow_ratio; /* Of the cells where Boost takes over 1 ms. */
    size_t n_unproved;
};

/* Runs Boost on trial 'i', and keeps its least time. */
static void
time_boost(const struct networks *networks, struct trial *trials, size_t i)
{
    const struct problem *p = &trials[i].problem;
    struct stopwatch watch = stopwatch_start();

    trials[i].cost = boost_solve(networks->graphs[i % N_GRAPHS], p->source,
                                 p->target, p->colours, CUT_OFF_MS);
    trials[i].us = fmin(stopwatch_us(watch), trials[i].us);
}

/* Fills 'trials' and runs Boost on them.  Returns how many there are. */
static size_t
run_boost(const struct networks *networks, unsigned k, struct trial *trials)
{
    double spent_us = 0;
    size_t n = 0;

    for (; n < MAX_TRIALS && spent_us < CELL_US; n++) {
        trials[n] = (struct trial){
            .occupancy = networks->occupancies[n % N_GRAPHS],
            .problem = gabriel_request(networks->n_nodes, k, 1000 * k + n),
            .us = CUT_OFF_MS * 1000,
        };
        time_boost(networks, trials, n);
        spent_us += trials[n].us;
    }
    for (size_t i = 0; i < (N_PASSES - 1) * n; i++) {
        if (trials[i % n].us < 1000) {
            time_boost(networks, trials, i % n);
        }
    }
    return n;
}

static double
mean_us(const struct trial *trials, size_t n)
{
    double total = 0;
    for (size_t i = 0; i < n; i++) {
        total += trials[i].us;
    }
    return total / (double) n;
}

/* Runs the exact search on Boost's trials.  Returns how many it does not prove.
 */
static size_t
run_exact(const struct trial *boost, struct trial *trials, size_t n)
{
    size_t n_unproved = 0;

    memcpy(trials, boost, n * sizeof *trials);
    measure("exact", trials, n, N_PASSES, 1000);
    for (size_t i = 0; i < n; i++) {
        require(boost[i].cost == BOOST_CUT_OFF || !trials[i].proved
                    || boost[i].cost == trials[i].cost,
                "Boost and exact disagree");
        if (!trials[i].proved) {
            n_unproved++;
        }
    }
    return n_unproved;
}

/* A cut-off hides how long Boost would have taken, so this leaves those out. */
static double
ratio_where_boost_finishes(const struct trial *boost, const struct trial *exact,
                           size_t n)
{
    double boost_us = 0, exact_us = 0;

    for (size_t i = 0; i < n; i++) {
        if (boost[i].cost != BOOST_CUT_OFF) {
            boost_us += boost[i].us;
            exact_us += exact[i].us;
        }
    }
    return boost_us / exact_us;
}

static void
run_cell(const struct networks *networks, unsigned k, struct summary *summary)
{
    static struct trial trials[MAX_TRIALS], exact[MAX_TRIALS];
    size_t n = run_boost(networks, k, trials);
    size_t n_blocked = 0, n_cut_off = 0,
           n_unproved = run_exact(trials, exact, n);

    for (size_t i = 0; i < n; i++) {
        n_blocked += trials[i].cost == BOOST_NO_PATH;
        n_cut_off += trials[i].cost == BOOST_CUT_OFF;
    }
    double boost_us = mean_us(trials, n);
    double exact_us = mean_us(exact, n);
    double ratio = boost_us / exact_us;
    printf("%5u %5.1f %3u %9zu %8zu %8zu %11.1f %9.2f %9.1f %9zu",
           networks->n_nodes, networks->free, k, n, n_blocked, n_cut_off,
           boost_us, exact_us, ratio, n_unproved);
    if (n_cut_off) {
        printf("  (%.1fx where Boost finishes)",
               ratio_where_boost_finishes(trials, exact, n));
    }
    putchar('\n');

    summary->n_cells++;
    summary->log_ratios += log(ratio);
    summary->n_unproved += n_unproved;
    summary->least_ratio = fmin(summary->least_ratio, ratio);
    if (boost_us > 1000) {
        summary->least_slow_ratio = fmin(summary->least_slow_ratio, ratio);
    }
}

static void
run_row(uint32_t n_nodes, double free, struct summary *summary)
{
    struct networks networks = {.n_nodes = n_nodes, .free = free};

    for (size_t i = 0; i < N_GRAPHS; i++) {
        struct occupancy *o = gabriel_create(n_nodes, free, n_nodes + i);
        const struct graph *g = o->graph;
        networks.occupancies[i] = o;
        networks.graphs[i] = boost_graph_create(g->n_nodes, g->n_arcs, g->tail,
                                                g->head, g->weight, o->free);
    }
    for (unsigned k = 2; k <= 16; k *= 2) {
        run_cell(&networks, k, summary);
    }
    for (size_t i = 0; i < N_GRAPHS; i++) {
        state_destroy(networks.occupancies[i]);
        boost_graph_destroy(networks.graphs[i]);
    }
}

void
bench_boost(void)
{
    static const uint32_t sizes[] = {75, 500};
    static const double frees[] = {0.5, 0.7, 0.9};
    struct summary summary = {.least_ratio = INFINITY,
                              .least_slow_ratio = INFINITY};

    puts("One path on Gabriel graphs, 96 colours: Boost's r_c_shortest_paths, "
         "cut off at 1 s.\nMean microseconds a request.  Both have a table of "
         "all distances, which is not timed.\n"
         "nodes  free   k  requests  blocked  cut off       Boost     exact "
         "    ratio  unproved");
    for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
        for (size_t j = 0; j < ARRAY_SIZE(frees); j++) {
            run_row(sizes[i], frees[j], &summary);
        }
    }

    double mean = exp(summary.log_ratios / summary.n_cells);
    printf("geometric mean %.1fx (target 15x: %s)\n", mean,
           verdict(mean >= 15));
    printf("worst cell %.1fx (target 4x: %s)\n", summary.least_ratio,
           verdict(summary.least_ratio >= 4));
    printf("worst cell where Boost takes over 1 ms %.1fx (target 100x: %s)\n",
           summary.least_slow_ratio, verdict(summary.least_slow_ratio >= 100));
    printf("%zu requests not proved in 1 s (target 0: %s)\n",
           summary.n_unproved, verdict(!summary.n_unproved));
}
