/* lightpath-sim compare: from the command line to a comparison. */
#include <math.h>

#include "proto/util/xalloc.h"
#include "solver/solver.h"
#include "tools/sim/comparison_report.h"

/* Section 7.1 of the thesis, but for its three largest sizes. */
#define DEFAULT_NODES "100,250,500"
#define DEFAULT_INSTANCES 30
#define DEFAULT_TIME_LIMIT_MS 120000

#define MAX_NODES 100000
#define MAX_TIME_LIMIT_MS 3600000

static const struct flag experiment_flags[] = {
    {"problem", "NAME", "smp, or with two paths mmp or ammp (smp)", 0},
    {"algorithms", "LIST", "(all that can, but for ilp and ilp-original)", 0},
    {"nodes", "LIST", "the sizes of the graphs (" DEFAULT_NODES ")", 0},
    {"densities", "LIST", "ARCS/COLOURS in %, as in 10/40 (table 7.1)", 0},
    {"unit-weights", NULL, "every arc weighs 1, not 1 to 100", 0},
    {"instances", "N", "for each size and density (30)", 0},
    {"time-limit-ms", "N", "for each solve (120000)", 0},
};

static void
add_flags(struct flag_table *table)
{
    flag_table_add(table, "The experiment", experiment_flags,
                   ARRAY_SIZE(experiment_flags));
    comparison_report_add_flags(table);
}

static struct error *
read_problem(struct comparison *comparison, const struct options *options)
{
    static const char *const choices[] = {"smp", "mmp", "ammp", NULL};
    static const char *const names[] = {"SMP", "MMP", "AMMP"};
    size_t choice = 0;
    struct error *error = values_choice(options, "problem", choices, &choice);

    comparison->name = names[choice];
    comparison->unit_weights = options_has(options, "unit-weights");
    comparison->paths = choice ? 2 : 1;
    comparison->disjoint = choice == 2 ? DISJOINT_ARC : 0;
    return error;
}

static bool
can_solve(const struct comparison *comparison,
          const struct algorithm *algorithm)
{
    struct problem problem = comparison_request(comparison, 2, 0);
    return !algorithm_refuses(algorithm, &problem);
}

/* Tries an algorithm that needs another program on the smallest instance. */
static struct error *
check_installed(const struct comparison *comparison,
                const struct algorithm *algorithm)
{
    struct graph *graph =
        xcheck(random_graph(2, (struct density){100, 100}, 0));
    struct occupancy *occupancy = xcheck(occupancy_create(graph));
    struct solver *solver = xcheck(solver_create());
    struct problem problem = comparison_request(comparison, 2, 0);
    struct solve_limits limits = {.time_us = comparison->time_limit_ms * 1000};
    struct answer answer;

    solver_solve(solver, algorithm, occupancy, &problem, &limits, &answer);
    struct error *error = answer.outcome == OUTCOME_FAILED
                              ? error_field("algorithms", "--algorithms %s: %s",
                                            algorithm->name, answer.failure)
                              : NULL;
    solver_destroy(solver);
    occupancy_destroy(occupancy);
    graph_destroy(graph);
    return error;
}

static struct error *
add_algorithm(struct comparison *comparison, const char *name)
{
    const struct algorithm *algorithm = algorithm_find(name);
    if (!algorithm) {
        struct buffer known = {0};
        for (size_t i = 0; i < n_algorithms; i++) {
            buffer_printf(&known, "%s%s", i ? ", " : "", algorithms[i].name);
        }
        struct error *error =
            error_field("algorithms", "--algorithms: \"%s\" is none of %s",
                        name, known.data);
        buffer_free(&known);
        return error;
    }
    if (!can_solve(comparison, algorithm)) {
        return error_field("algorithms", "--algorithms: %s cannot solve %s",
                           name, comparison->name);
    }
    for (size_t i = 0; i < comparison->n_algorithms; i++) {
        if (comparison->algorithms[i] == algorithm) {
            return error_field("algorithms", "--algorithms has %s twice", name);
        }
    }
    comparison->algorithms[comparison->n_algorithms++] = algorithm;
    return algorithm->external ? check_installed(comparison, algorithm) : NULL;
}

static struct error *
read_list(struct comparison *comparison, const struct options *options,
          const char *flag,
          struct error *(*add)(struct comparison *, const char *item))
{
    struct words words = {0};
    struct error *error = values_words(options, flag, "", &words);

    for (size_t i = 0; !error && i < words.n; i++) {
        error = add(comparison, words.items[i]);
    }
    words_clear(&words);
    return error;
}

static struct error *
read_algorithms(struct comparison *comparison, const struct options *options)
{
    if (options_has(options, "algorithms")) {
        return read_list(comparison, options, "algorithms", add_algorithm);
    }
    for (size_t i = 0; i < n_algorithms; i++) {
        if (!algorithms[i].external && can_solve(comparison, &algorithms[i])) {
            comparison->algorithms[comparison->n_algorithms++] = &algorithms[i];
        }
    }
    return NULL;
}

static struct error *
check_whole(const char *flag, double number)
{
    return number == floor(number)
               ? NULL
               : error_field(flag, "--%s: %g is not a whole number", flag,
                             number);
}

static struct error *
add_density(struct comparison *comparison, const char *text)
{
    struct words parts = {0};
    double percents[2] = {0};
    struct error *error = NULL;

    words_split(&parts, text, '/');
    if (parts.n != 2) {
        error = error_field("densities",
                            "--densities: \"%s\" is not ARCS/COLOURS, as in "
                            "10/40",
                            text);
    } else if (comparison->n_densities == COMPARISON_MAX_DENSITIES) {
        error = error_field("densities", "--densities takes at most %d",
                            COMPARISON_MAX_DENSITIES);
    }
    for (size_t i = 0; !error && i < 2; i++) {
        error = values_parse_number("densities", parts.items[i], 1, 100,
                                    &percents[i]);
        error = error ? error : check_whole("densities", percents[i]);
    }
    words_clear(&parts);

    struct density density = {0};
    if (!error) {
        density =
            (struct density){(unsigned) percents[0], (unsigned) percents[1]};
    }
    for (size_t i = 0; !error && i < comparison->n_densities; i++) {
        if (!memcmp(&comparison->densities[i], &density, sizeof density)) {
            error = error_field("densities", "--densities has %s twice", text);
        }
    }
    if (!error) {
        comparison->densities[comparison->n_densities++] = density;
    }
    return error;
}

static struct error *
read_densities(struct comparison *comparison, const struct options *options)
{
    if (options_has(options, "densities")) {
        return read_list(comparison, options, "densities", add_density);
    }
    memcpy(comparison->densities, thesis_densities, sizeof thesis_densities);
    comparison->n_densities = N_THESIS_DENSITIES;
    return NULL;
}

static struct error *
read_sizes(struct comparison *comparison, const struct options *options)
{
    struct error *error = values_numbers(options, "nodes", DEFAULT_NODES, 2,
                                         MAX_NODES, &comparison->sizes);

    for (size_t i = 0; !error && i < comparison->sizes.n; i++) {
        error = check_whole("nodes", comparison->sizes.items[i]);
    }
    if (!error && comparison_most_arcs(comparison) > COMPARISON_MAX_ARCS) {
        error =
            error_field("nodes",
                        "--nodes and --densities make a graph of %.0f arcs; "
                        "the most is %d",
                        comparison_most_arcs(comparison), COMPARISON_MAX_ARCS);
    }
    return error;
}

static struct error *
read_counts(struct comparison *comparison, const struct options *options)
{
    int64_t n_cells = (int64_t) (comparison->sizes.n * comparison->n_densities);

    comparison->n_per_cell = DEFAULT_INSTANCES;
    comparison->time_limit_ms = DEFAULT_TIME_LIMIT_MS;
    struct error *error =
        options_integer(options, "instances", 1, COMPARISON_MAX_INSTANCES,
                        &comparison->n_per_cell);
    if (!error && comparison->n_per_cell * n_cells > COMPARISON_MAX_INSTANCES) {
        error = error_field("instances",
                            "sizes x densities x --instances is over %d",
                            COMPARISON_MAX_INSTANCES);
    }
    return error
               ? error
               : options_integer(options, "time-limit-ms", 1, MAX_TIME_LIMIT_MS,
                                 &comparison->time_limit_ms);
}

static struct error *
run(const struct options *options, const struct common *common)
{
    static struct error *(*const steps[])(struct comparison *,
                                          const struct options *) = {
        read_problem, read_densities, read_sizes, read_counts, read_algorithms,
    };
    struct comparison comparison = {0};
    struct comparison_report report;

    struct error *error = comparison_report_read(&report, options);
    for (size_t i = 0; !error && i < ARRAY_SIZE(steps); i++) {
        error = steps[i](&comparison, options);
    }
    error = error ? error : comparison_run(&comparison, common);
    error = error ? error : comparison_report_write(&report, &comparison);
    comparison_clear(&comparison);
    return error;
}

const struct command compare_command = {
    .name = "compare",
    .summary = "Compare the algorithms' cost and time on random graphs.",
    .examples =
        "  lightpath-sim compare --cost-svg cost.svg --time-svg time.svg\n"
        "  lightpath-sim compare --problem ammp --nodes 100,1000 --by density\n"
        "  lightpath-sim compare --algorithms exact,ilp,ilp-original \\\n"
        "      --nodes 25 --instances 2 --time-limit-ms 5000 --csv -\n",
    .add_flags = add_flags,
    .run = run,
};
