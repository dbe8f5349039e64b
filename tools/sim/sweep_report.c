#include "tools/sim/sweep_report.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "tools/common/output.h"
#include "tools/common/table.h"
#include "tools/common/terminal.h"
#include "tools/sim/plot.h"

/* By enum measure. */
static const char *const blocking_names[] = {"bandwidth", "requests", NULL};

struct error *
sweep_report_read(struct sweep_report *report, const struct options *options,
                  const char *input)
{
    static const char *const files[] = {"csv", "levels-csv", "svg", NULL};
    size_t plotted = MEASURE_BANDWIDTH;
    struct error *error =
        values_choice(options, "plot", blocking_names, &plotted);

    report->plotted = (enum measure) plotted;
    report->csv = options_text(options, "csv", NULL);
    report->levels_csv = options_text(options, "levels-csv", NULL);
    report->svg = options_text(options, "svg", NULL);
    report->title = options_text(options, "title", basename(input));
    error = error ? error
                  : values_numbers(options, "levels", "0.1,1", 1e-6, 99,
                                   &report->levels);
    error = error ? error : output_check_all(options, files, input);
    return error || !report->svg ? error : plot_check("svg");
}

static bool
any_policy_moves(const struct sweep *sweep)
{
    for (size_t i = 0; i < sweep->n_policies; i++) {
        if (sweep->policies[i].requests[0].max_moves) {
            return true;
        }
    }
    return false;
}

#define MAX_COLUMNS 24

/* Fills in the columns of the table of points, and returns their number. */
static size_t
list_columns(const struct sweep *sweep, struct column columns[MAX_COLUMNS])
{
    static const struct column always[] = {
        {"policy", "policy"},
        {"Erlang", "load_erlang"},
        {NULL, "runs"},
        {NULL, "requests"},
        {NULL, "blocked"},
        {"requests %", "request_blocking_pct"},
        {"+-", "request_blocking_ci95"},
        {NULL, "request_blocking_sd"},
        {"bandwidth %", "bandwidth_blocking_pct"},
        {"+-", "bandwidth_blocking_ci95"},
        {NULL, "bandwidth_blocking_sd"},
        {NULL, "carried_erlang"},
        {"used %", "utilisation_pct"},
        {"hops", "mean_hops"},
        {"km", "mean_km"},
        {NULL, "limited"},
    };
    static const struct column with_modes[] = {
        {"no signal %", "no_signal_pct"},
        {"no regenerator %", "no_regenerator_pct"},
        {"regenerators", "mean_regenerators"},
        {"pools %", "pool_utilisation_pct"},
    };

    struct column *next = mempcpy(columns, always, sizeof always);
    if (sweep_has_modes(sweep)) {
        next = mempcpy(next, with_modes, sizeof with_modes);
    }
    if (any_policy_moves(sweep)) {
        *next++ = (struct column){"moves", "mean_moves"};
    }
    return (size_t) (next - columns);
}

/* The table borrows 'columns'. */
static struct table *
tabulate_points(const struct sweep *sweep, struct column columns[MAX_COLUMNS])
{
    struct table *table = table_create(columns, list_columns(sweep, columns));
    double n_requests = (double) (sweep->n_runs * sweep->n_requests);

    for (size_t i = 0; i < sweep->n_policies * sweep->loads.n; i++) {
        const struct point *point = &sweep->points[i];
        const struct sample *measures = point->measures;
        const struct sample *blocking[] = {&measures[MEASURE_REQUESTS],
                                           &measures[MEASURE_BANDWIDTH]};
        double load = sweep->loads.items[i % sweep->loads.n];

        table_text(table, sweep->policies[i / sweep->loads.n].label);
        table_number(table, load, -1);
        table_number(table, (double) sweep->n_runs, 0);
        table_number(table, n_requests, 0);
        table_number(table, (double) point->n_blocked, 0);
        for (size_t j = 0; j < ARRAY_SIZE(blocking); j++) {
            table_number(table, sample_mean(blocking[j]), 3);
            table_number(table, sample_margin(blocking[j]), 3);
            table_number(table, sample_deviation(blocking[j]), 3);
        }
        table_number(table, load * (1 - sample_mean(blocking[0]) / 100), 1);
        table_number(table, sample_mean(&measures[MEASURE_UTILISATION]), 1);
        table_number(table, sample_mean(&measures[MEASURE_HOPS]), 2);
        table_number(table, sample_mean(&measures[MEASURE_KM]), 0);
        table_number(table, (double) point->n_limited, 0);
        if (sweep_has_modes(sweep)) {
            table_number(table, 100 * (double) point->n_no_signal / n_requests,
                         3);
            table_number(
                table, 100 * (double) point->n_no_regenerator / n_requests, 3);
            table_number(table, sample_mean(&measures[MEASURE_REGENERATORS]),
                         2);
            table_number(table, sample_mean(&measures[MEASURE_POOLS]), 1);
        }
        if (any_policy_moves(sweep)) {
            table_number(table, sample_mean(&measures[MEASURE_MOVES]), 3);
        }
    }
    return table;
}

static void
add_level(struct table *table, const struct sweep *sweep, size_t policy,
          enum measure measure, double percent)
{
    const struct numbers *loads = &sweep->loads;
    double offered = sweep_load_at(sweep, policy, measure, percent);

    table_text(table, sweep->policies[policy].label);
    table_number(table, percent, -1);
    table_text(table, blocking_names[measure]);
    if (isfinite(offered)) {
        table_number(table, offered, 1);
        table_number(table, offered * (1 - percent / 100), 1);
        return;
    }
    table_unknown(table, "%s %.10g", offered < 0 ? "under" : "over",
                  loads->items[offered < 0 ? 0 : loads->n - 1]);
    table_number(table, NAN, 1);
}

static struct table *
tabulate_levels(const struct sweep *sweep, const struct numbers *levels)
{
    static const struct column columns[] = {
        {"policy", "policy"},
        {"blocking %", "blocking_pct"},
        {"of", "measure"},
        {"offered Erlang", "offered_erlang"},
        {"carried Erlang", "carried_erlang"},
    };
    static const enum measure kinds[] = {MEASURE_REQUESTS, MEASURE_BANDWIDTH};
    struct table *table = table_create(columns, ARRAY_SIZE(columns));

    for (size_t i = 0; i < levels->n; i++) {
        for (size_t kind = 0; kind < ARRAY_SIZE(kinds); kind++) {
            for (size_t policy = 0; policy < sweep->n_policies; policy++) {
                add_level(table, sweep, policy, kinds[kind], levels->items[i]);
            }
        }
    }
    return table;
}

static struct error *
write_plot(const struct sweep_report *report, const struct sweep *sweep)
{
    size_t n_points = sweep->n_policies * sweep->loads.n;
    struct plot_style style = {
        .title = report->title,
        .x_label = "offered load (Erlang)",
        .y_label = report->plotted == MEASURE_BANDWIDTH
                       ? "bandwidth blocked (%)"
                       : "requests blocked (%)",
    };
    for (size_t i = 0; i < n_points; i++) {
        style.log_y |= sweep->points[i].n_blocked > 0;
    }

    struct plot *plot = plot_create(&style);
    for (size_t i = 0; i < n_points; i++) {
        const struct sample *y = &sweep->points[i].measures[report->plotted];
        if (i % sweep->loads.n == 0) {
            plot_curve(plot, sweep->policies[i / sweep->loads.n].label);
        }
        plot_point(plot, sweep->loads.items[i % sweep->loads.n], sample_mean(y),
                   sample_margin(y));
    }
    struct error *error = plot_write(plot, report->svg);
    plot_destroy(plot);
    return error;
}

static void
warn_of_limits(const struct sweep *sweep)
{
    for (size_t policy = 0; policy < sweep->n_policies; policy++) {
        uint64_t n = 0;
        for (size_t load = 0; load < sweep->loads.n; load++) {
            n += sweep_point(sweep, policy, load)->n_limited;
        }
        if (n) {
            terminal_warn("policy %s: a limit cut %" PRIu64 " solves short; "
                          "those without an answer count as blocked",
                          sweep->policies[policy].label, n);
        }
    }
}

struct error *
sweep_report_write(const struct sweep_report *report, const struct sweep *sweep)
{
    struct column columns[MAX_COLUMNS];
    struct table *points = tabulate_points(sweep, columns);
    struct table *levels = tabulate_levels(sweep, &report->levels);
    struct error *error = NULL;

    if (!output_is_stdout(report->csv) && !output_is_stdout(report->levels_csv)
        && !output_is_stdout(report->svg)) {
        terminal_say("Blocking over %" PRId64 " x %" PRId64
                     " requests, with 95%% confidence intervals",
                     sweep->n_runs, sweep->n_requests);
        table_print(points);
        if (sweep->loads.n > 1) {
            puts("\nLoad at a given blocking");
            table_print(levels);
        }
    }
    warn_of_limits(sweep);

    if (report->csv) {
        error = table_write_csv(points, report->csv);
    }
    if (!error && report->levels_csv) {
        error = table_write_csv(levels, report->levels_csv);
    }
    if (!error && report->svg) {
        error = write_plot(report, sweep);
    }
    table_destroy(points);
    table_destroy(levels);
    return error;
}
