#include "tools/sim/runner.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>

#include "proto/util/xalloc.h"
#include "solver/random.h"
#include "tools/common/progress.h"

#define WORK_PER_MS 100000
#define SOLVE_MEMORY_BYTES ((size_t) 256 << 20)
#define REDRAW_NS 100000000

struct runner {
    const struct batch *batch;
    atomic_size_t next_job;
    atomic_uint_fast64_t steps_done;
    atomic_bool cancel;
    struct error *error; /* Set by the thread that sets 'cancel'. */
};

static void *
work(void *runner_)
{
    struct runner *runner = runner_;
    const struct batch *batch = runner->batch;
    struct worker worker = {xcheck(solver_create()), &runner->cancel,
                            &runner->steps_done};
    size_t index;

    while (!runner->cancel && (index = runner->next_job++) < batch->n_jobs) {
        struct error *error = batch->job(batch->context, index, &worker);
        if (error && !atomic_exchange(&runner->cancel, true)) {
            runner->error = error;
        } else {
            error_destroy(error);
        }
        solver_trim(worker.solver);
    }
    solver_destroy(worker.solver);
    return NULL;
}

static void
join_drawing(pthread_t thread, struct runner *runner, struct progress *progress)
{
    for (;;) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + REDRAW_NS) / 1000000000;
        until.tv_nsec = (until.tv_nsec + REDRAW_NS) % 1000000000;
        if (!pthread_timedjoin_np(thread, NULL, &until)) {
            return;
        }
        progress_draw(progress, (double) runner->steps_done
                                    / (double) runner->batch->n_steps);
    }
}

struct error *
runner_run(const struct batch *batch)
{
    struct runner runner = {.batch = batch};
    pthread_t threads[RUNNER_MAX_THREADS];
    size_t n = 0;

    while (n < batch->n_threads && n < batch->n_jobs
           && !pthread_create(&threads[n], NULL, work, &runner)) {
        n++;
    }
    if (!n) {
        work(&runner);
    }

    struct progress progress = progress_start();
    for (size_t i = 0; i < n; i++) {
        join_drawing(threads[i], &runner, &progress);
    }
    progress_erase(&progress);
    return runner.error;
}

bool
worker_advance(struct worker *worker, uint64_t n_steps)
{
    *worker->steps_done += n_steps;
    return !*worker->cancel;
}

struct solve_limits
worker_limits(const struct worker *worker, const struct algorithm *algorithm,
              int64_t time_limit_ms)
{
    struct solve_limits limits = {.memory_bytes = SOLVE_MEMORY_BYTES,
                                  .cancel = worker->cancel};
    if (algorithm->external) {
        limits.time_us = time_limit_ms * 1000;
    } else {
        limits.work = (uint64_t) time_limit_ms * WORK_PER_MS;
    }
    return limits;
}

uint64_t
runner_seed(uint64_t seed, uint64_t stream)
{
    struct random random = {seed};
    random.state = random_next(&random) ^ stream;
    return random_next(&random);
}

unsigned
runner_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores)
               ? 1
               : (unsigned) CPU_COUNT(&cores);
}
