/* Requests with modes and regenerators on CORONET CONUS, with GNPy's example
 * equipment, against a plain request between the same nodes. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/import/import.h"
#include "proto/import/number.h"
#include "proto/rpc/request.h"
#include "proto/util/xalloc.h"
#include "solver/alternatives.h"
#include "solver/holding.h"
#include "solver/random.h"
#include "tests/bench/solver/bench.h"

#define N_TRIALS 2000
#define LOAD 0.3
#define PROTECTED "\"colours\":4,\"contiguous\":true,\"protect\":true"

struct conus {
    struct network *network;
    struct occupancy *occupancy;
};

struct row {
    const char *name;
    const char *fields; /* JSON. */
    bool has_rate;      /* It asks for 100, 200 or 400 Gb/s, by turns. */

    /* Targets, or 0: the median over that of row 'baseline', and the share of
     * requests that is proved. */
    size_t baseline;
    double ratio, proved_percent;
};

static void
check(struct error *error)
{
    require(!error, error ? error->message : "");
}

/* Decodes request number 'i' of 'row'. */
static void
make_request(const struct network *network, const struct row *row, uint64_t i,
             struct request *request)
{
    static const struct request_rules rules = {.time_limit_ms = 1000,
                                               .max_time_limit_ms = 1000};
    struct problem ends = gabriel_request(network->graph->n_nodes, 1, i);
    json_t *params = xcheck(json_loads(row->fields, 0, NULL));

    json_object_set_new(params, "source",
                        json_string(network->nodes[ends.source].name));
    json_object_set_new(params, "target",
                        json_string(network->nodes[ends.target].name));
    if (row->has_rate) {
        json_object_set_new(params, "gbps", json_integer(100 << i % 3));
    }
    check(request_decode(params, network, &rules, request));
    json_decref(params);
}

static double
share_held(const struct occupancy *o)
{
    double held = 0, usable = 0;

    for (uint32_t arc = 0; arc < o->graph->n_arcs; arc++) {
        held += o->load[arc].n_held;
        usable += o->load[arc].n_usable;
    }
    return held / usable;
}

/* Books regenerated lightpaths until LOAD of the spectrum is held.  A random
 * one leaves for every two that come, so that the spectrum has gaps. */
static void
add_load(struct conus *conus)
{
    static const struct row traffic = {.fields = "{\"max_regenerators\":8}",
                                       .has_rate = true};
    static struct booked {
        struct path path;
        void *block;
    } booked[20000];
    struct occupancy *o = conus->occupancy;
    struct solver *solver = xcheck(solver_create());
    struct random random = {1};
    uint32_t n = 0;

    for (uint64_t i = 0; share_held(o) < LOAD; i++) {
        struct request request;
        struct answer answer;

        require(i < ARRAY_SIZE(booked), "the load cannot be reached");
        make_request(conus->network, &traffic, N_TRIALS + i, &request);
        solver_solve(solver, request.algorithm, o, &request.problem, NULL,
                     &answer);
        request_clear(&request);
        if (answer.outcome != OUTCOME_FOUND) {
            continue;
        }
        struct booked *b = &booked[n++];
        b->path = answer.paths[0];
        b->block = xmalloc(paths_block_size(&b->path, 1, o->graph->n_words));
        paths_move(&b->path, 1, o->graph->n_words, b->block);
        occupancy_hold(o, &(struct holding){.paths = &b->path, .n_paths = 1});

        if (i % 2) {
            b = &booked[random_below(&random, n)];
            occupancy_release(
                o, &(struct holding){.paths = &b->path, .n_paths = 1});
            free(b->block);
            *b = booked[--n];
        }
    }
    while (n) {
        free(booked[--n].block);
    }
    solver_destroy(solver);
}

/* Returns false if the published files are absent. */
static bool
conus_open(struct conus *conus)
{
    const char *root = getenv("LIGHTPATH_SHARED");
    char *inputs = xasprintf("%s/signal/inputs", root ? root : "../shared");
    char *topology = xasprintf("%s/CORONET_CONUS_Topology.json", inputs);
    char *equipment = xasprintf("%s/eqpt_config.json", inputs);
    bool present = !access(topology, R_OK);

    if (present) {
        struct import_options *options = import_options_create();
        struct buffer report = {0};

        check(import_options_set(options, "equipment", equipment));
        check(import_options_set(options, "regenerators", "20"));
        check(import_file(topology, options, &report, &conus->network));
        conus->occupancy = state_create(conus->network->graph);
        add_load(conus);
        buffer_free(&report);
        import_options_destroy(options);
    } else {
        printf("CORONET CONUS is left out: there is no %s\n", topology);
    }
    free(inputs);
    free(topology);
    free(equipment);
    return present;
}

/* Prints the row, and stores its median time. */
static void
run_row(const struct conus *conus, const struct row *rows, size_t which,
        double *medians_us)
{
    static struct request requests[N_TRIALS];
    static struct trial trials[N_TRIALS];
    static double us[N_TRIALS];
    const struct row *row = &rows[which];
    size_t n_found = 0, n_proved = 0;
    double total_us = 0, longest_us = 0;

    for (size_t i = 0; i < N_TRIALS; i++) {
        make_request(conus->network, row, i, &requests[i]);
        trials[i] = (struct trial){.occupancy = conus->occupancy,
                                   .problem = requests[i].problem};
    }
    measure("exact", trials, N_TRIALS, 2, 1000);
    for (size_t i = 0; i < N_TRIALS; i++) {
        n_found += trials[i].cost >= 0;
        n_proved += trials[i].proved;
        total_us += us[i] = trials[i].us;
        longest_us = fmax(longest_us, us[i]);
        request_clear(&requests[i]);
    }

    medians_us[which] = number_median(us, N_TRIALS);
    double ratio = medians_us[which] / medians_us[row->baseline];
    double proved = 100.0 * (double) n_proved / N_TRIALS;
    printf("%-26s %5zu %7.2f %7.1f %7.1f %8.0f %6.1f", row->name, n_found,
           proved, medians_us[which], total_us / N_TRIALS, longest_us, ratio);
    if (row->ratio) {
        printf("  %gx: %s", row->ratio, verdict(ratio <= row->ratio));
    }
    if (row->proved_percent) {
        printf("  %g%%: %s", row->proved_percent,
               verdict(proved >= row->proved_percent));
    }
    putchar('\n');
}

void
bench_modes(void)
{
    static const struct row rows[] = {
        {"plain, 4 adjacent slots", "{\"colours\":4,\"contiguous\":true}",
         .ratio = 0},
        {"auto", "{}", true, .ratio = 10},
        {"auto, 8 regenerators", "{\"max_regenerators\":8}", true, .ratio = 50,
         .proved_percent = 99.9},
        {"the same, protected", "{\"max_regenerators\":8,\"protect\":true}",
         true, .proved_percent = 99},
        {"4 slots, protected", "{" PROTECTED "}", .ratio = 0},
        {"the same, allow_shared", "{" PROTECTED ",\"allow_shared\":true}",
         .baseline = 4, .ratio = 1.5},
        {"the same, same_colours", "{" PROTECTED ",\"same_colours\":true}",
         .baseline = 4},
    };
    double medians_us[ARRAY_SIZE(rows)];
    struct conus conus;

    if (!conus_open(&conus)) {
        return;
    }
    printf("CORONET CONUS with GNPy's example equipment and 20 regenerators a "
           "node, %.0f%% full;\n%d requests a row, for 100, 200 and 400 Gb/s.  "
           "Times in microseconds.  The ratio\nis of the median to that of the "
           "first row, or in the last two rows to\nthat of 4 slots, "
           "protected.\n%-26s "
           "found proved%%  median    mean  longest  ratio  "
           "targets\n",
           100 * LOAD, N_TRIALS, "request");
    for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
        run_row(&conus, rows, i, medians_us);
    }
    occupancy_destroy(conus.occupancy);
    network_unref(conus.network);
}

#define N_ALTERNATIVES 20

/* Returns the time to find the best answer and 'n' more, the least of three. */
static double
time_alternatives(struct solver *solver, const struct occupancy *o,
                  const struct problem *problem, unsigned n, unsigned *n_found)
{
    double least_us = INFINITY;

    for (int pass = 0; pass < 3; pass++) {
        struct stopwatch watch = stopwatch_start();
        struct alternatives found = {0};
        struct answer answer;

        solver_solve(solver, &algorithms[0], o, problem, NULL, &answer);
        if (n && answer.outcome == OUTCOME_FOUND) {
            size_t n_words = o->graph->n_words;
            void *block = xmalloc(paths_block_size(answer.paths, 1, n_words));
            paths_move(answer.paths, 1, n_words, block);
            alternatives_find(&found, solver, o, problem, answer.paths, n,
                              &(struct solve_limits){0});
            free(block);
        }
        require(!found.failed && !found.limit, "an alternative failed");
        *n_found = found.n;
        alternatives_clear(&found);
        least_us = fmin(least_us, stopwatch_us(watch));
    }
    return least_us;
}

static void
run_alternatives_row(const struct conus *conus, const struct row *row)
{
    enum {
        N = N_TRIALS / 4
    };
    static double one_us[N], all_us[N];
    struct solver *solver = xcheck(solver_create());
    double one_total = 0, all_total = 0, n_total = 0;

    for (size_t i = 0; i < N; i++) {
        struct request request;
        unsigned n;

        make_request(conus->network, row, i, &request);
        one_total += one_us[i] = time_alternatives(solver, conus->occupancy,
                                                   &request.problem, 0, &n);
        all_total += all_us[i] = time_alternatives(
            solver, conus->occupancy, &request.problem, N_ALTERNATIVES, &n);
        n_total += n;
        request_clear(&request);
    }
    solver_destroy(solver);

    double one = number_median(one_us, N), all = number_median(all_us, N);
    printf("%-26s %5.1f %7.1f %8.1f %7.1f %7.1f  %gx: %s\n", row->name,
           n_total / N, one, all, all / one, all_total / one_total, row->ratio,
           verdict(all / one <= row->ratio));
}

void
bench_alternatives(void)
{
    static const struct row rows[] = {
        {"1 slot", "{}", .ratio = 100},
        {"4 adjacent slots", "{\"colours\":4,\"contiguous\":true}",
         .ratio = 100},
        {"auto, 8 regenerators", "{\"max_regenerators\":8}", true,
         .ratio = 100},
    };
    struct conus conus;

    if (!conus_open(&conus)) {
        return;
    }
    printf("The best answer and %d alternatives on CORONET CONUS, %.0f%% full, "
           "against "
           "the best\nalone.  Median times in microseconds; the ratio of "
           "those, and of the means.\n"
           "%-26s found     one      all  median    mean  target\n",
           N_ALTERNATIVES, 100 * LOAD, "request");
    for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
        run_alternatives_row(&conus, &rows[i]);
    }
    occupancy_destroy(conus.occupancy);
    network_unref(conus.network);
}
