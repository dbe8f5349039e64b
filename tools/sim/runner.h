/* Runs numbered jobs on all cores, with a progress bar if stderr is a terminal.
 *
 * A job draws its random numbers from runner_seed() and stores its result under
 * its own number, so nothing depends on which thread ran it or when. */
#ifndef TOOLS_SIM_RUNNER_H
#define TOOLS_SIM_RUNNER_H

#include "proto/util/error.h"
#include "solver/solver.h"

#define RUNNER_MAX_THREADS 1024

/* What a job has to work with. */
struct worker {
    struct solver *solver;     /* Its thread's own. */
    const atomic_bool *cancel; /* Set once a job has failed. */
    atomic_uint_fast64_t *steps_done;
};

struct batch {
    size_t n_jobs;
    uint64_t n_steps; /* What the jobs will report to worker_advance(). */
    unsigned n_threads;
    struct error *(*job)(void *context, size_t index, struct worker *);
    void *context;
};

/* Starts the jobs in order.  Stops at the first error, and returns it. */
struct error *runner_run(const struct batch *) MUST_CHECK;

/* Moves the progress bar.  Returns false if the job should give up. */
bool worker_advance(struct worker *, uint64_t n_steps);

/* Returns the limits for a solve of 'time_limit_ms'.  The time is counted in
 * the solver's units of work, so a busy machine changes no result.  Only an
 * algorithm that runs another program is held to the clock. */
struct solve_limits worker_limits(const struct worker *,
                                  const struct algorithm *,
                                  int64_t time_limit_ms);

/* Returns the seed of stream number 'stream', unrelated to the others. */
uint64_t runner_seed(uint64_t seed, uint64_t stream);

/* Returns the number of cores that this process may use. */
unsigned runner_cores(void);

#endif
