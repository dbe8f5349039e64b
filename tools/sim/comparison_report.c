#include "tools/sim/comparison_report.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/import/number.h"
#include "proto/util/xalloc.h"
#include "tools/common/output.h"
#include "tools/common/table.h"
#include "tools/common/terminal.h"
#include "tools/sim/plot.h"
#include "tools/sim/sample.h"

/* A profile is drawn with about this many steps at most. */
#define PROFILE_STEPS 400

/* The key of the group that has every instance. */
#define EVERY_GROUP UINT32_MAX

/* By enum grouping. */
static const char *const groupings[] = {"nodes", "density", "colours", NULL};

static const struct flag flags[] = {
    {"by", "NAME", "group the table by nodes, density or colours (nodes)", 0},
    {"csv", "FILE", "write the table; - is standard output", 0},
    {"solves-csv", "FILE", "write a row for every solve", 0},
    {"cost-svg", "FILE", "plot the profile of cost (needs gnuplot)", 0},
    {"time-svg", "FILE", "plot the profile of time (needs gnuplot)", 0},
    {"time-axis", "NAME", "ms, or ratio to the fastest (ms)", 0},
};

void
comparison_report_add_flags(struct flag_table *table)
{
    flag_table_add(table, "Results", flags, ARRAY_SIZE(flags));
}

struct error *
comparison_report_read(struct comparison_report *report,
                       const struct options *options)
{
    static const char *const axes[] = {"ms", "ratio", NULL};
    static const char *const files[] = {"csv", "solves-csv", "cost-svg",
                                        "time-svg", NULL};
    size_t grouping = BY_NODES, axis = 0;

    struct error *error = values_choice(options, "by", groupings, &grouping);
    error = error ? error : values_choice(options, "time-axis", axes, &axis);
    error = error ? error : output_check_all(options, files, NULL);
    *report = (struct comparison_report){
        .grouping = (enum grouping) grouping,
        .time_as_ratio = axis == 1,
        .csv = options_text(options, "csv", NULL),
        .solves_csv = options_text(options, "solves-csv", NULL),
        .cost_svg = options_text(options, "cost-svg", NULL),
        .time_svg = options_text(options, "time-svg", NULL),
    };
    if (!error && (report->cost_svg || report->time_svg)) {
        error = plot_check(report->cost_svg ? "cost-svg" : "time-svg");
    }
    return error;
}

static double
cost_ratio(const struct instance *instance, const struct attempt *attempt)
{
    return (double) attempt->cost / (double) instance->best_cost;
}

static uint32_t
group_of(const struct instance *instance, enum grouping grouping)
{
    if (grouping == BY_DENSITY) {
        return instance->density.arc_percent << 8
               | instance->density.colour_percent;
    }
    return grouping == BY_NODES ? instance->n_nodes : instance->colours;
}

/* Returns the least key from 'least' on, which at last is EVERY_GROUP. */
static uint32_t
next_group(const struct comparison *comparison, enum grouping grouping,
           uint32_t least)
{
    uint32_t next = EVERY_GROUP;
    for (size_t i = 0; i < comparison->n_instances; i++) {
        uint32_t key = group_of(&comparison->instances[i], grouping);
        next = key >= least && key < next ? key : next;
    }
    return next;
}

/* One algorithm on one group of instances. */
struct summary {
    size_t n, n_solvable, n_best;
    size_t n_outcomes[OUTCOME_FAILED];
    struct sample cost, ratio, ms;
    double median_ms;
};

static struct summary
summarise(const struct comparison *comparison, size_t algorithm,
          enum grouping grouping, uint32_t group)
{
    double *times = xcalloc(comparison->n_instances, sizeof *times);
    struct summary s = {0};

    for (size_t i = 0; i < comparison->n_instances; i++) {
        const struct instance *instance = &comparison->instances[i];
        const struct attempt *attempt = &instance->attempts[algorithm];
        if (group != EVERY_GROUP && group != group_of(instance, grouping)) {
            continue;
        }
        times[s.n++] = attempt->cpu_ms;
        sample_add(&s.ms, attempt->cpu_ms);
        s.n_solvable += instance->best_cost >= 0;
        s.n_outcomes[attempt->outcome]++;
        if (attempt->outcome == OUTCOME_FOUND) {
            s.n_best += attempt->cost == instance->best_cost;
            sample_add(&s.cost, (double) attempt->cost / WEIGHT_SCALE);
            sample_add(&s.ratio, cost_ratio(instance, attempt));
        }
    }
    s.median_ms = number_median(times, s.n);
    free(times);
    return s;
}

static void
add_percent(struct table *table, size_t part, size_t whole)
{
    table_number(table, whole ? 100.0 * (double) part / (double) whole : NAN,
                 1);
}

static void
add_summary(struct table *table, const struct summary *s)
{
    table_number(table, (double) s->n, 0);
    table_number(table, (double) s->n_solvable, 0);
    add_percent(table, s->n_outcomes[OUTCOME_FOUND], s->n);
    add_percent(table, s->n_outcomes[OUTCOME_BLOCKED], s->n);
    add_percent(table, s->n_outcomes[OUTCOME_LIMIT], s->n);
    add_percent(table, s->n_best, s->n_solvable);
    table_number(table, sample_mean(&s->cost), 1);
    table_number(table, sample_margin(&s->cost), 1);
    table_number(table, sample_mean(&s->ratio), 3);
    table_number(table, sample_margin(&s->ratio), 3);
    table_number(table, s->median_ms, 3);
    table_number(table, sample_mean(&s->ms), 3);
    table_number(table, sample_margin(&s->ms), 3);
}

static void
add_group(struct table *table, const struct comparison *comparison,
          enum grouping grouping, uint32_t group)
{
    char name[32] = "all";

    if (group != EVERY_GROUP && grouping == BY_DENSITY) {
        snprintf(name, sizeof name, "%u/%u", group >> 8, group & 0xff);
    } else if (group != EVERY_GROUP) {
        snprintf(name, sizeof name, "%u", group);
    }
    for (size_t i = 0; i < comparison->n_algorithms; i++) {
        struct summary summary = summarise(comparison, i, grouping, group);
        table_text(table, name);
        table_text(table, comparison->algorithms[i]->name);
        add_summary(table, &summary);
    }
}

static void
print_summaries(const struct comparison *comparison, const struct table *table)
{
    struct summary all = summarise(comparison, 0, BY_NODES, EVERY_GROUP);

    terminal_say("%s on %zu random instances, %zu of them solved by some "
                 "algorithm",
                 comparison->name, all.n, all.n_solvable);
    table_print(table);
    puts("\nbest: the share of the solved instances on which it had the least "
         "cost.\ncost, ratio (to the least): means where it found paths.  "
         "Times are CPU times.");
}

static struct error *
write_summaries(const struct comparison_report *report,
                const struct comparison *comparison)
{
    const char *by = groupings[report->grouping];
    const struct column columns[] = {
        {by, by},
        {"algorithm", "algorithm"},
        {NULL, "instances"},
        {NULL, "solvable"},
        {"found %", "found_pct"},
        {NULL, "blocked_pct"},
        {"limit %", "limit_pct"},
        {"best %", "best_pct"},
        {"cost", "mean_cost"},
        {NULL, "mean_cost_ci95"},
        {"ratio", "mean_cost_ratio"},
        {NULL, "mean_cost_ratio_ci95"},
        {"median ms", "median_ms"},
        {"mean ms", "mean_ms"},
        {NULL, "mean_ms_ci95"},
    };
    struct table *table = table_create(columns, ARRAY_SIZE(columns));

    for (uint32_t group = 0; group != EVERY_GROUP;) {
        group = next_group(comparison, report->grouping, group + 1);
        add_group(table, comparison, report->grouping, group);
    }
    if (!output_is_stdout(report->csv) && !output_is_stdout(report->solves_csv)
        && !output_is_stdout(report->cost_svg)
        && !output_is_stdout(report->time_svg)) {
        print_summaries(comparison, table);
    }

    struct error *error =
        report->csv ? table_write_csv(table, report->csv) : NULL;
    table_destroy(table);
    return error;
}

static struct error *
write_solves(const struct comparison *comparison, const char *path)
{
    static const char *const outcomes[] = {"found", "blocked", "limit"};
    static const struct column columns[] = {
        {NULL, "nodes"},
        {NULL, "arc_density_pct"},
        {NULL, "colour_density_pct"},
        {NULL, "instance"},
        {NULL, "colours"},
        {NULL, "algorithm"},
        {NULL, "outcome"},
        {NULL, "proved"},
        {NULL, "cost"},
        {NULL, "cpu_ms"},
    };
    struct table *table = table_create(columns, ARRAY_SIZE(columns));

    for (size_t i = 0; i < comparison->n_instances * comparison->n_algorithms;
         i++) {
        const struct instance *instance =
            &comparison->instances[i / comparison->n_algorithms];
        const struct attempt *attempt = &comparison->attempts[i];
        bool found = attempt->outcome == OUTCOME_FOUND;

        table_number(table, instance->n_nodes, 0);
        table_number(table, instance->density.arc_percent, 0);
        table_number(table, instance->density.colour_percent, 0);
        table_number(table, instance->number, 0);
        table_number(table, instance->colours, 0);
        table_text(table,
                   comparison->algorithms[i % comparison->n_algorithms]->name);
        table_text(table, outcomes[attempt->outcome]);
        table_number(table, attempt->proved, 0);
        table_number(table, found ? (double) attempt->cost / WEIGHT_SCALE : NAN,
                     0);
        table_number(table, attempt->cpu_ms, 3);
    }

    struct error *error = table_write_csv(table, path);
    table_destroy(table);
    return error;
}

/* What a profile shows of an attempt that found paths. */
typedef double measure_func(const struct instance *, const struct attempt *);

static double
time_ms(const struct instance *instance UNUSED, const struct attempt *attempt)
{
    return attempt->cpu_ms;
}

static double
time_ratio(const struct instance *instance, const struct attempt *attempt)
{
    return attempt->cpu_ms / instance->best_ms;
}

/* Draws the share of the solved instances on which an algorithm's measure is at
 * most x, and goes on level to 'last_x'. */
static void
add_profile(struct plot *plot, const struct comparison *comparison,
            size_t algorithm, measure_func *measure, double last_x)
{
    double *xs = xcalloc(comparison->n_instances, sizeof *xs);
    size_t n = 0, n_solvable = 0, drawn = 0;

    for (size_t i = 0; i < comparison->n_instances; i++) {
        const struct instance *instance = &comparison->instances[i];
        n_solvable += instance->best_cost >= 0;
        if (instance->attempts[algorithm].outcome == OUTCOME_FOUND) {
            xs[n++] = measure(instance, &instance->attempts[algorithm]);
        }
    }
    number_sort(xs, n);

    plot_curve(plot, comparison->algorithms[algorithm]->name);
    for (size_t i = 1; i <= n; i++) {
        bool due = !drawn || i - drawn > n / PROFILE_STEPS;
        if (i == n || (due && xs[i] > xs[i - 1])) {
            plot_point(plot, xs[i - 1],
                       100.0 * (double) i / (double) n_solvable, 0);
            drawn = i;
        }
    }
    if (n) {
        plot_point(plot, last_x, 100.0 * (double) n / (double) n_solvable, 0);
    }
    free(xs);
}

static struct error *
write_profiles(const struct comparison *comparison, measure_func *measure,
               const char *x_label, const char *path)
{
    double last_x = measure == time_ms ? 0 : 10;
    for (size_t i = 0; i < comparison->n_instances * comparison->n_algorithms;
         i++) {
        const struct instance *instance =
            &comparison->instances[i / comparison->n_algorithms];
        if (comparison->attempts[i].outcome == OUTCOME_FOUND) {
            last_x = fmax(last_x, measure(instance, &comparison->attempts[i]));
        }
    }

    char *title = xasprintf("%s on %zu random instances", comparison->name,
                            comparison->n_instances);
    struct plot *plot = plot_create(&(struct plot_style){
        .title = title,
        .x_label = x_label,
        .y_label = "solvable instances solved within x (%)",
        .log_x = true,
        .steps = true,
        .y_max = 100,
    });
    for (size_t i = 0; i < comparison->n_algorithms; i++) {
        add_profile(plot, comparison, i, measure, pow(10, ceil(log10(last_x))));
    }

    struct error *error = plot_write(plot, path);
    plot_destroy(plot);
    free(title);
    return error;
}

struct error *
comparison_report_write(const struct comparison_report *report,
                        const struct comparison *comparison)
{
    struct error *error = write_summaries(report, comparison);

    if (!error && report->solves_csv) {
        error = write_solves(comparison, report->solves_csv);
    }
    if (!error && report->cost_svg) {
        error = write_profiles(comparison, cost_ratio, "cost / least cost",
                               report->cost_svg);
    }
    if (!error && report->time_svg) {
        bool ratio = report->time_as_ratio;
        error = write_profiles(comparison, ratio ? time_ratio : time_ms,
                               ratio ? "CPU time / least CPU time"
                                     : "CPU time (ms)",
                               report->time_svg);
    }
    return error;
}
