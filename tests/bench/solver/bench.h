/* What the parts of the solver's benchmark share. */
#ifndef TESTS_BENCH_SOLVER_BENCH_H
#define TESTS_BENCH_SOLVER_BENCH_H

#include "solver/solver.h"

/* One request and what became of it. */
struct trial {
    const struct occupancy *occupancy;
    struct problem problem;
    double us;    /* The least time of its runs. */
    int64_t cost; /* -1 if nothing was found. */
    bool proved;
};

struct stopwatch {
    int64_t cpu_ns, wall_ns;
};

/* measure.c */

struct stopwatch stopwatch_start(void);

/* Returns the lesser of the thread's CPU time, which leaves out waits for the
 * processor, and the wall-clock time, which is finer. */
double stopwatch_us(struct stopwatch);

/* Runs 'algorithm' on each trial under the daemon's default limit on memory and
 * 'time_limit_ms'.  It times all of solver_solve(), so the answer's check and a
 * refusal's cause count.  It goes through all the trials 'n_passes' times. */
void measure(const char *algorithm, struct trial *trials, size_t n,
             unsigned n_passes, int time_limit_ms);

const char *verdict(bool met);

/* Exits with 'message' unless 'condition' holds. */
void require(bool condition, const char *message);

/* Returns a new occupancy of 'graph', which may be NULL for want of memory. */
struct occupancy *state_create(struct graph *graph);

/* Frees an occupancy and its graph. */
void state_destroy(struct occupancy *);

/* gabriel.c */

#define GABRIEL_COLOURS 96

/* Returns the Gabriel graph of random points in a square.  Links weigh their
 * length, and each colour of each arc is free with the chance given. */
struct occupancy *gabriel_create(uint32_t n_nodes, double free, uint64_t seed);

/* Returns a request for one path between two random nodes. */
struct problem gabriel_request(uint32_t n_nodes, unsigned k, uint64_t seed);

/* The parts. */
void bench_boost(void);
void bench_thesis(void);
void bench_cbc(void);
void bench_large(void);
void bench_two_paths(void);
void bench_hard(void);
void bench_via(void);
void bench_modes(void);
void bench_alternatives(void);

#endif
