/* lightpath-sim blocking: from the command line to a sweep. */
#include <stdio.h>
#include <stdlib.h>

#include "proto/import/import.h"
#include "proto/util/xalloc.h"
#include "tools/sim/sweep_report.h"

/* Section 7.2 of the thesis. */
#define DEFAULT_COLOURS 8
#define DEFAULT_REQUESTS 10000

#define DEFAULT_RUNS 10
#define MAX_REQUESTS 1000000000
#define MAX_LOAD_ERLANG 1e7

static const struct flag experiment_flags[] = {
    {"policies", "LIST", "what to compare, as in exact,ksp-ff:ksp-k=50", 0},
    {"loads", "LIST", "in Erlang (10:100:10 for each 8 colours)", 0},
    {"sizes", "LIST", "COLOURS[:SHARE],... (1 to 5, with shares 1/k)", 0},
    {"gbps", "LIST", "RATE[:SHARE],...; on modes, if the network has any", 0},
    {"requests", "N", "counted in each run (10000)", 0},
    {"warm-up", "N", "served first and not counted (0)", 0},
    {"runs", "N", "for each policy and load (10)", 0},
    {"source", "NODE", "where every request starts (any node)", 0},
    {"target", "NODE", "where every request ends (any node)", 0},
};

static const struct flag result_flags[] = {
    {"levels", "LIST", "find the load at this blocking, in % (0.1,1)", 0},
    {"csv", "FILE", "write the blocking table; - is standard output", 0},
    {"levels-csv", "FILE", "write the table of loads at each level", 0},
    {"svg", "FILE", "plot blocking against load (needs gnuplot)", 0},
    {"plot", "NAME", "which blocking: bandwidth or requests (bandwidth)", 0},
    {"title", "TEXT", "of the plot (the network's file)", 0},
};

static void
add_flags(struct flag_table *table)
{
    static const struct flag colours = {
        "colours", "N", "colours on each fibre (the file's, or 8)", 0};

    flag_table_add(table, "The experiment", experiment_flags,
                   ARRAY_SIZE(experiment_flags));
    flag_table_add(table, "Results", result_flags, ARRAY_SIZE(result_flags));
    policy_add_flags(table);
    flag_table_add(table, "Reading the network", &colours, 1);
    for (size_t i = 0; i < n_import_flags; i++) {
        const struct import_flag *flag = &import_flags[i];
        struct flag row = {flag->name, flag->argument, flag->help, 0};
        flag_table_add(table, NULL, &row, 1);
    }
}

static bool
is_import_flag(const char *name)
{
    for (size_t i = 0; i < n_import_flags; i++) {
        if (!strcmp(import_flags[i].name, name)) {
            return true;
        }
    }
    return false;
}

static struct error *
read_network(struct sweep *sweep, const struct options *options)
{
    struct import_options *import = import_options_create();
    struct buffer report = {0};
    struct error *error = NULL;

    import_options_default_colours(import, DEFAULT_COLOURS);
    for (size_t i = 0; !error && i < options->n_given; i++) {
        const struct option_value *given = &options->given[i];
        if (is_import_flag(given->name)) {
            error = import_options_set(import, given->name, given->value);
        }
    }
    if (!error) {
        error =
            import_file(options->operands[0], import, &report, &sweep->network);
    }
    if (!error && report.length) {
        fputs(report.data, stderr);
    }
    buffer_free(&report);
    import_options_destroy(import);
    return error;
}

static struct error *
read_counts(struct sweep *sweep, const struct options *options)
{
    sweep->n_runs = DEFAULT_RUNS;
    sweep->n_requests = DEFAULT_REQUESTS;

    struct error *error =
        options_integer(options, "runs", 1, SWEEP_MAX_RUNS, &sweep->n_runs);
    error = error ? error
                  : options_integer(options, "requests", 1, MAX_REQUESTS,
                                    &sweep->n_requests);
    return error ? error
                 : options_integer(options, "warm-up", 0, MAX_REQUESTS,
                                   &sweep->n_warm_up);
}

static struct error *
read_policies(struct sweep *sweep, const struct options *options)
{
    if (!options_has(options, "policies")) {
        return policy_read(&sweep->policies[sweep->n_policies++], NULL,
                           options);
    }

    struct words texts = {0};
    struct error *error = values_words(options, "policies", "", &texts);
    if (!error && texts.n > SWEEP_MAX_POLICIES) {
        error = error_field("policies", "--policies takes at most %d",
                            SWEEP_MAX_POLICIES);
    }
    for (size_t i = 0; !error && i < texts.n; i++) {
        error = policy_read(&sweep->policies[sweep->n_policies++],
                            texts.items[i], options);
    }
    words_clear(&texts);
    return error;
}

static struct error *
read_loads(struct sweep *sweep, const struct options *options)
{
    struct numbers *loads = &sweep->loads;
    struct error *error = values_numbers(options, "loads", "10:100:10", 0.001,
                                         MAX_LOAD_ERLANG, loads);
    if (error) {
        return error;
    }

    for (size_t i = 0; !options_has(options, "loads") && i < loads->n; i++) {
        loads->items[i] *=
            (double) sweep->network->graph->n_colours / DEFAULT_COLOURS;
    }
    if (sweep->n_policies * loads->n * (size_t) sweep->n_runs
        > SWEEP_MAX_RUNS) {
        return error_field("runs", "policies x loads x --runs is over %d",
                           SWEEP_MAX_RUNS);
    }
    return NULL;
}

static struct error *
read_end(const struct sweep *sweep, const struct options *options,
         const char *flag, uint32_t *node)
{
    const char *name = options_text(options, flag, NULL);
    *node = NO_ID;
    return name ? error_wrap(network_match_node(sweep->network, name, node),
                             "--%s", flag)
                : NULL;
}

static struct error *
read_ends(struct sweep *sweep, const struct options *options)
{
    struct traffic *traffic = &sweep->traffic;
    struct error *error = read_end(sweep, options, "source", &traffic->source);
    error =
        error ? error : read_end(sweep, options, "target", &traffic->target);
    if (error) {
        return error;
    }

    uint32_t n_nodes = sweep->network->graph->n_nodes;
    bool *spared = xcalloc(n_nodes + 1, sizeof *spared);
    for (size_t i = 0; i < sweep->n_policies; i++) {
        policy_mark_nodes(&sweep->policies[i], sweep->network, spared);
    }
    error = traffic_set_ends(traffic, n_nodes, spared);
    free(spared);
    return error;
}

static struct error *
read_requests(struct sweep *sweep, const struct options *options)
{
    struct error *error = traffic_read_mix(&sweep->traffic, options,
                                           sweep->network->mbps_per_colour);
    for (size_t i = 0; !error && i < sweep->n_policies; i++) {
        error =
            policy_decode(&sweep->policies[i], sweep->network, &sweep->traffic);
    }
    return error;
}

static struct error *
run(const struct options *options, const struct common *common)
{
    static struct error *(*const steps[])(struct sweep *,
                                          const struct options *) = {
        read_counts, read_policies, read_network,
        read_loads,  read_ends,     read_requests,
    };
    struct sweep sweep = {0};
    struct sweep_report report;

    struct error *error =
        sweep_report_read(&report, options, options->operands[0]);
    for (size_t i = 0; !error && i < ARRAY_SIZE(steps); i++) {
        error = steps[i](&sweep, options);
    }
    error = error ? error : sweep_run(&sweep, common);
    error = error ? error : sweep_report_write(&report, &sweep);
    sweep_clear(&sweep);
    return error;
}

const struct command blocking_command = {
    .name = "blocking",
    .operand = "NETWORK",
    .summary = "Offer random traffic to a network and count what is refused.",
    .examples =
        "  lightpath-sim blocking grid.json --policies exact,capacity\n"
        "  lightpath-sim blocking grid.json --paths 2 --disjoint arc \\\n"
        "      --policies bnb,mmpmin --loads 10:50:10 --svg ammp.svg\n"
        "  lightpath-sim blocking backbone.gml --colours 80 --contiguous \\\n"
        "      --bidirectional --sizes 1:70,2:15,3:10,4:5 --warm-up 3000 \\\n"
        "      --policies capacity,ksp-ff:ksp-k=50:ksp-order=hops --csv -\n",
    .add_flags = add_flags,
    .run = run,
};
