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
    struct comparison *comparison;
    uint64_t seed;
};

static double
expected_arcs(double n_nodes, struct density density)
{
    return n_nodes * (n_nodes - 1) * density.arc_percent / 100;
}

double
comparison_most_arcs(const struct comparison *comparison)
{
    double largest = comparison->sizes.items[comparison->sizes.n - 1], most = 0;
    for (size_t i = 0; i < comparison->n_densities; i++) {
        most = fmax(most, expected_arcs(largest, comparison->densities[i]));
    }
    return most;
}

struct problem
comparison_request(const struct comparison *comparison, uint32_t n_nodes,
                   uint64_t seed)
{
    struct problem problem = random_graph_request(n_nodes, seed);

    problem.min_paths = problem.max_paths = comparison->paths;
    problem.disjoint = comparison->disjoint;
    problem.objective =
        comparison->unit_weights ? OBJECTIVE_HOPS : OBJECTIVE_WEIGHT;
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
attempt(const struct comparison *comparison, size_t index,
        const struct occupancy *occupancy, const struct problem *problem,
        struct worker *worker, struct instance *instance)
{
    const struct algorithm *algorithm = comparison->algorithms[index];
    struct solve_limits limits =
        worker_limits(worker, algorithm, comparison->time_limit_ms);
    struct answer answer;

    double started_ms = cpu_ms();
    solver_solve(worker->solver, algorithm, occupancy, problem, &limits,
                 &answer);
    double ms = cpu_ms() - started_ms;

    instance->attempts[index] =
        (struct attempt){answer.outcome, answer.proved, answer.cost, ms};
    if (answer.outcome == OUTCOME_FOUND) {
        if (instance->best_cost < 0 || answer.cost < instance->best_cost) {
            instance->best_cost = answer.cost;
        }
        instance->best_ms = fmin(instance->best_ms, ms);
    }
    return answer.outcome == OUTCOME_FAILED
               ? error_new(REASON_INTERNAL, "algorithm %s: %s", algorithm->name,
                           answer.failure)
               : NULL;
}

static uint64_t
steps_in(const struct instance *instance)
{
    return 1 + (uint64_t) expected_arcs(instance->n_nodes, instance->density);
}

/* The first to run finds the graph out of the cache, so they take turns. */
static struct error *
solve_instance(void *run_, size_t index, struct worker *worker)
{
    const struct run *run = run_;
    const struct comparison *comparison = run->comparison;
    struct instance *instance = &comparison->instances[index];
    uint64_t kind =
        ((uint64_t) instance->n_nodes << 8 | instance->density.arc_percent) << 8
        | instance->density.colour_percent;
    uint64_t seed = runner_seed(runner_seed(run->seed, kind), instance->number);

    struct graph *graph =
        xcheck(random_graph(instance->n_nodes, instance->density, seed));
    struct occupancy *occupancy = xcheck(occupancy_create(graph));
    struct problem problem =
        comparison_request(comparison, instance->n_nodes, seed);
    struct error *error = NULL;

    instance->colours = problem.colours;
    for (size_t i = 0; !error && i < comparison->n_algorithms; i++) {
        error = attempt(comparison, (index + i) % comparison->n_algorithms,
                        occupancy, &problem, worker, instance);
    }
    worker_advance(worker, steps_in(instance));
    occupancy_destroy(occupancy);
    graph_destroy(graph);
    return error;
}

/* Each thread holds a graph, and together they keep to half the memory. */
static unsigned
threads_that_fit(const struct comparison *comparison, unsigned n_threads)
{
    double memory = (double) sysconf(_SC_PHYS_PAGES) * getpagesize();
    double fit =
        memory / 2 / (BYTES_PER_ARC * comparison_most_arcs(comparison));
    return (unsigned) fmax(1, fmin(n_threads, fit));
}

struct error *
comparison_run(struct comparison *comparison, const struct common *common)
{
    size_t n_each = (size_t) comparison->n_per_cell;
    size_t n_instances = comparison->sizes.n * comparison->n_densities * n_each;
    struct run run = {comparison, common->seed};
    struct batch batch = {
        .n_jobs = n_instances,
        .n_threads = threads_that_fit(comparison, common->n_threads),
        .job = solve_instance,
        .context = &run,
    };

    comparison->n_instances = n_instances;
    comparison->instances = xcalloc(n_instances, sizeof *comparison->instances);
    comparison->attempts = xcalloc(n_instances * comparison->n_algorithms,
                                   sizeof *comparison->attempts);
    for (size_t i = 0; i < n_instances; i++) {
        size_t cell = i / n_each;
        comparison->instances[i] = (struct instance){
            .n_nodes = (uint32_t) comparison->sizes
                           .items[cell / comparison->n_densities],
            .density = comparison->densities[cell % comparison->n_densities],
            .number = (unsigned) (i % n_each + 1),
            .best_cost = -1,
            .best_ms = INFINITY,
            .attempts = &comparison->attempts[i * comparison->n_algorithms],
        };
        batch.n_steps += steps_in(&comparison->instances[i]);
    }
    return runner_run(&batch);
}

void
comparison_clear(struct comparison *comparison)
{
    free(comparison->instances);
    free(comparison->attempts);
}
