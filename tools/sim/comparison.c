#include "tools/sim/comparison.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "proto/util/xalloc.h"
#include "solver/thesis/ilp/cbc.h"
#include "tools/sim/runner.h"

/* What a graph and its occupancy take. */
#define BYTES_PER_ARC 90

struct run {
    struct contest *contest;
    uint64_t seed;
};

static double
expected_arcs(double n_nodes, struct density density)
{
    return n_nodes * (n_nodes - 1) * density.arc_percent / 100;
}

double
contest_most_arcs(const struct contest *contest)
{
    double largest = contest->sizes.items[contest->sizes.n - 1], most = 0;
    for (size_t i = 0; i < contest->n_densities; i++) {
        most = fmax(most, expected_arcs(largest, contest->densities[i]));
    }
    return most;
}

struct problem
contest_request(const struct contest *contest, uint32_t n_nodes, uint64_t seed)
{
    struct problem problem = random_graph_request(n_nodes, seed);

    problem.min_paths = problem.max_paths = contest->paths;
    problem.disjoint = contest->disjoint;
    problem.objective =
        contest->unit_weights ? OBJECTIVE_HOPS : OBJECTIVE_WEIGHT;
    problem.seed = runner_seed(seed, 0);
    return problem;
}

/* Other threads and programs do not count, but this thread's cbc does. */
static double
cpu_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double) now.tv_sec * 1e3
           + (double) (now.tv_nsec + cbc_cpu_ns()) / 1e6;
}

static struct error *
attempt(const struct contest *contest, size_t index,
        const struct occupancy *occupancy, const struct problem *problem,
        struct worker *worker, struct round *round)
{
    const struct algorithm *algorithm = contest->algorithms[index];
    struct solve_limits limits =
        worker_limits(worker, algorithm, contest->time_limit_ms);
    struct answer answer;

    double started_ms = cpu_ms();
    solver_solve(worker->solver, algorithm, occupancy, problem, &limits,
                 &answer);
    double ms = cpu_ms() - started_ms;

    round->attempts[index] =
        (struct attempt){answer.outcome, answer.proved, answer.cost, ms};
    if (answer.outcome == OUTCOME_FOUND) {
        if (round->best_cost < 0 || answer.cost < round->best_cost) {
            round->best_cost = answer.cost;
        }
        round->best_ms = fmin(round->best_ms, ms);
    }
    return answer.outcome == OUTCOME_FAILED
               ? error_new(REASON_INTERNAL, "algorithm %s: %s", algorithm->name,
                           answer.failure)
               : NULL;
}

static uint64_t
steps_in(const struct round *round)
{
    return 1 + (uint64_t) expected_arcs(round->n_nodes, round->density);
}

/* The first to run finds the graph out of the cache, so they take turns. */
static struct error *
play_round(void *run_, size_t index, struct worker *worker)
{
    const struct run *run = run_;
    const struct contest *contest = run->contest;
    struct round *round = &contest->rounds[index];
    uint64_t kind =
        ((uint64_t) round->n_nodes << 8 | round->density.arc_percent) << 8
        | round->density.colour_percent;
    uint64_t seed = runner_seed(runner_seed(run->seed, kind), round->number);

    struct graph *graph =
        xcheck(random_graph(round->n_nodes, round->density, seed));
    struct occupancy *occupancy = xcheck(occupancy_create(graph));
    struct problem problem = contest_request(contest, round->n_nodes, seed);
    struct error *error = NULL;

    round->colours = problem.colours;
    for (size_t i = 0; !error && i < contest->n_algorithms; i++) {
        error = attempt(contest, (index + i) % contest->n_algorithms, occupancy,
                        &problem, worker, round);
    }
    worker_advance(worker, steps_in(round));
    occupancy_destroy(occupancy);
    graph_destroy(graph);
    return error;
}

/* Each thread holds a graph, and together they keep to half the memory. */
static unsigned
threads_that_fit(const struct contest *contest, unsigned n_threads)
{
    double memory = (double) sysconf(_SC_PHYS_PAGES) * getpagesize();
    double fit = memory / 2 / (BYTES_PER_ARC * contest_most_arcs(contest));
    return (unsigned) fmax(1, fmin(n_threads, fit));
}

struct error *
contest_run(struct contest *contest, const struct common *common)
{
    size_t n_each = (size_t) contest->n_instances;
    size_t n_rounds = contest->sizes.n * contest->n_densities * n_each;
    struct run run = {contest, common->seed};
    struct batch batch = {
        .n_jobs = n_rounds,
        .n_threads = threads_that_fit(contest, common->n_threads),
        .job = play_round,
        .context = &run,
    };

    contest->n_rounds = n_rounds;
    contest->rounds = xcalloc(n_rounds, sizeof *contest->rounds);
    contest->attempts =
        xcalloc(n_rounds * contest->n_algorithms, sizeof *contest->attempts);
    for (size_t i = 0; i < n_rounds; i++) {
        size_t cell = i / n_each;
        contest->rounds[i] = (struct round){
            .n_nodes =
                (uint32_t) contest->sizes.items[cell / contest->n_densities],
            .density = contest->densities[cell % contest->n_densities],
            .number = (unsigned) (i % n_each + 1),
            .best_cost = -1,
            .best_ms = INFINITY,
            .attempts = &contest->attempts[i * contest->n_algorithms],
        };
        batch.n_steps += steps_in(&contest->rounds[i]);
    }
    return runner_run(&batch);
}

void
contest_clear(struct contest *contest)
{
    free(contest->rounds);
    free(contest->attempts);
}
