#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "tests/bench/solver/bench.h"

static int64_t
read_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t) now.tv_sec * 1000000000 + now.tv_nsec;
}

struct stopwatch
stopwatch_start(void)
{
    struct stopwatch watch = {.cpu_ns = read_ns(CLOCK_THREAD_CPUTIME_ID)};
    watch.wall_ns = read_ns(CLOCK_MONOTONIC);
    return watch;
}

double
stopwatch_us(struct stopwatch watch)
{
    int64_t wall_ns = read_ns(CLOCK_MONOTONIC) - watch.wall_ns;
    int64_t cpu_ns = read_ns(CLOCK_THREAD_CPUTIME_ID) - watch.cpu_ns;
    return (double) (wall_ns < cpu_ns ? wall_ns : cpu_ns) / 1000;
}

void
measure(const char *name, struct trial *trials, size_t n, unsigned n_passes,
        int time_limit_ms)
{
    const struct algorithm *algorithm = algorithm_find(name);
    struct solver *solver = solver_create();
    struct solve_limits limits = {
        .time_us = time_limit_ms * INT64_C(1000),
        .memory_bytes = (size_t) 256 << 20,
    };

    require(algorithm && solver, "no such algorithm, or no memory");
    for (unsigned pass = 0; pass < n_passes; pass++) {
        for (struct trial *trial = trials; trial < trials + n; trial++) {
            struct answer answer;
            if (pass && trial->us > 100000) {
                continue;
            }
            struct stopwatch watch = stopwatch_start();
            solver_solve(solver, algorithm, trial->occupancy, &trial->problem,
                         &limits, &answer);
            double us = stopwatch_us(watch);

            require(answer.outcome != OUTCOME_FAILED, answer.failure);
            trial->us = pass ? fmin(us, trial->us) : us;
            trial->cost = answer.outcome == OUTCOME_FOUND ? answer.cost : -1;
            trial->proved = answer.proved;
        }
    }
    solver_destroy(solver);
}

const char *
verdict(bool met)
{
    return met ? "met" : "MISSED";
}

void
require(bool condition, const char *message)
{
    if (!condition) {
        fprintf(stderr, "bench_solver: %s\n", message);
        exit(1);
    }
}

struct occupancy *
state_create(struct graph *graph)
{
    struct occupancy *occupancy = graph ? occupancy_create(graph) : NULL;
    require(occupancy, "out of memory");
    return occupancy;
}

void
state_destroy(struct occupancy *occupancy)
{
    struct graph *graph = (struct graph *) occupancy->graph;
    occupancy_destroy(occupancy);
    graph_destroy(graph);
}
