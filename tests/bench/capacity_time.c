/* Times a solve under "capacity" against one under "weight", on the same
 * requests and the same states: those of a network that "capacity" serves.
 *
 * usage: capacity_time NETWORK --colours N --loads ERLANG [--sizes LIST]
 *                      [REQUEST FLAG...]
 * Prints the two mean times in microseconds, weight first. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "proto/import/import.h"
#include "proto/util/xalloc.h"
#include "solver/solver.h"
#include "tools/sim/policy.h"
#include "tools/sim/simulation.h"

#define HOLDING_TIMES_TO_WARM 5
#define N_STATES 40
#define N_REQUESTS 250 /* On each state. */

static void
check(struct error *error)
{
    if (error) {
        fprintf(stderr, "capacity_time: %s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static double
cpu_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double) now.tv_sec * 1e6 + (double) now.tv_nsec / 1e3;
}

static struct problem
pose(const struct policy *policy, const struct arrival *arrival)
{
    struct problem problem = policy->requests[arrival->size].problem;
    problem.source = arrival->source;
    problem.target = arrival->target;
    return problem;
}

static void
serve(struct simulation *simulation, struct solver *solver,
      const struct policy *policy, double holding_times)
{
    for (double until = simulation->now + holding_times;
         simulation->now < until;) {
        struct answer answer;

        simulation_advance(simulation);
        struct problem problem = pose(policy, &simulation->arrival);
        solver_solve(solver, &algorithms[0], simulation->occupancy, &problem,
                     NULL, &answer);
        if (answer.outcome == OUTCOME_FOUND) {
            simulation_admit(simulation, &problem, &answer);
        }
    }
}

static double
time_solves(const struct simulation *simulation, struct solver *solver,
            const struct policy *policy, uint64_t seed)
{
    static struct problem problems[N_REQUESTS];
    struct random random = {seed};
    struct answer answer;

    for (size_t i = 0; i < N_REQUESTS; i++) {
        struct arrival arrival = traffic_draw(simulation->traffic, &random);
        problems[i] = pose(policy, &arrival);
    }

    double start = cpu_us();
    for (size_t i = 0; i < N_REQUESTS; i++) {
        solver_solve(solver, &algorithms[0], simulation->occupancy,
                     &problems[i], NULL, &answer);
    }
    return (cpu_us() - start) / N_REQUESTS;
}

static void
compare(const struct graph *graph, const struct traffic *traffic, double load,
        const struct policy policies[2])
{
    struct solver *solver = xcheck(solver_create());
    struct simulation simulation;
    double us[2] = {0};

    simulation_init(&simulation, graph, traffic, load, 1);
    serve(&simulation, solver, &policies[1], HOLDING_TIMES_TO_WARM);
    for (uint64_t state = 0; state < N_STATES; state++) {
        serve(&simulation, solver, &policies[1], 0.1);
        for (size_t i = 0; i < 2; i++) {
            us[i] += time_solves(&simulation, solver, &policies[i], state);
        }
    }
    printf("%.3f %.3f\n", us[0] / N_STATES, us[1] / N_STATES);
    simulation_clear(&simulation);
    solver_destroy(solver);
}

int
main(int argc, char *argv[])
{
    static const struct flag own[] = {{"colours", "N", "", 0},
                                      {"loads", "ERLANG", "", 0},
                                      {"sizes", "LIST", "", 0}};
    static const char *const objectives[] = {"weight", "capacity"};
    struct import_options *import = import_options_create();
    struct traffic traffic = {.source = NO_ID, .target = NO_ID};
    struct flag_table table = {0};
    struct policy policies[2] = {0};
    struct buffer report = {0};
    struct options options;
    struct numbers loads;
    struct network *network;

    flag_table_add(&table, NULL, own, ARRAY_SIZE(own));
    policy_add_flags(&table);
    options_init(&options, argc - 1, argv + 1);
    check(options_parse(&options, table.flags));
    check(values_numbers(&options, "loads", "", 1, 1e6, &loads));
    check(import_options_set(import, "colours",
                             options_text(&options, "colours", "8")));
    check(import_file(options.n_operands ? options.operands[0] : "", import,
                      &report, &network));
    check(traffic_read_mix(&traffic, &options, network->mbps_per_colour));
    check(traffic_set_ends(&traffic, network->graph->n_nodes, NULL));
    for (size_t i = 0; i < 2; i++) {
        check(policy_read(&policies[i], objectives[i], &options));
        check(policy_decode(&policies[i], network, &traffic));
    }

    compare(network->graph, &traffic, loads.items[0], policies);

    policy_clear(&policies[0]);
    policy_clear(&policies[1]);
    traffic_clear(&traffic);
    network_unref(network);
    buffer_free(&report);
    options_clear(&options);
    import_options_destroy(import);
    return EXIT_SUCCESS;
}
