/* lightpathctl plan: places a whole file of demands, and books nothing. */
#include <stdlib.h>
#include <unistd.h>

#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "tools/common/output.h"
#include "tools/ctl/interrupt.h"
#include "tools/ctl/invocation.h"
#include "tools/ctl/plan/report.h"

#define DEFAULT_TIME_LIMIT_MS 10000
#define MAX_TIME_LIMIT_MS 86400000
#define MEMORY_BYTES ((size_t) 2 << 30)

#define PROGRESS_EVERY_NS 100000000

struct planning {
    const struct invocation *invocation;
    int64_t time_limit_ms;
    json_t *defaults; /* The request flags. */
    struct import_options *import;

    struct live_state state;
    struct demand_file file;
    struct matrix matrix;

    int64_t started_ns, drawn_ns; /* Of the search, and of its progress. */
};

static struct error *
read_flags(struct planning *p)
{
    const struct invocation *invocation = p->invocation;
    const char *csv = invocation_value(invocation, "csv");

    if (invocation_has(invocation, "name")) {
        return misuse("demands cannot share a --name; give the file a column "
                      "\"name\"");
    }
    if (invocation_has(invocation, "placement")) {
        return misuse("plan chooses the placement itself");
    }
    if (output_is_stdout(csv) && invocation_has(invocation, "json")) {
        return misuse("--json and --csv - cannot both have standard output");
    }

    static const char *const outputs[] = {"csv", NULL};
    const struct options *options = &invocation->options;
    struct error *error = options_integer(options, "time-limit-ms", 1,
                                          MAX_TIME_LIMIT_MS, &p->time_limit_ms);
    error = error ? error
                  : output_check_all(options, outputs, options->operands[0]);
    error = error ? error
                  : output_check_all(options, outputs,
                                     invocation_value(invocation, "topology"));
    error = error ? error : invocation_request(invocation, p->defaults);
    json_object_del(p->defaults, "time_limit_ms");
    return error ? error : invocation_import_options(invocation, p->import);
}

static struct error *
load_state(struct planning *p)
{
    const char *path = invocation_value(p->invocation, "topology");
    struct error *error;

    if (path) {
        struct network *network;
        error = invocation_import(p->invocation, path, &network);
        if (!error) {
            live_state_init_idle(&p->state, network);
        }
        return error;
    }

    /* Of the import flags, only those for reading the demands are of use. */
    for (size_t i = 0; i < n_import_flags; i++) {
        const char *name = command_import_flag(p->invocation->command, i);
        if (invocation_has(p->invocation, name) && strcmp(name, "encoding") != 0
            && strcmp(name, "decimal") != 0 && strcmp(name, "sheet") != 0) {
            return misuse("--%s needs --topology", name);
        }
    }

    struct client *client;
    error = client_create(&p->invocation->options, &client);
    error = error ? error : live_state_load(client, &p->state);
    error = error ? error : live_state_load_lightpaths(client, &p->state);
    client_destroy(client);
    return error;
}

static void
draw_progress(const struct joint_progress *progress, void *planning)
{
    struct planning *p = planning;
    int64_t now_ns = clock_monotonic_ns();

    if (now_ns - p->drawn_ns >= PROGRESS_EVERY_NS) {
        p->drawn_ns = now_ns;
        fprintf(stderr,
                "\r\033[K%.1f s: %zu of %zu placed, up to colour %u, bound %u "
                "(Ctrl-C stops)",
                (double) (now_ns - p->started_ns) / 1e9, progress->n_placed,
                p->matrix.n, progress->highest_colour, progress->lower_bound);
    }
}

static struct joint_result *
search(struct planning *p)
{
    struct joint_options options = {
        .fewest_colours = invocation_has(p->invocation, "fewest-colours"),
        .progress = isatty(STDERR_FILENO) ? draw_progress : NULL,
        .aux = p,
    };
    struct solve_limits limits = {
        .time_us = p->time_limit_ms * 1000,
        .memory_bytes = MEMORY_BYTES,
        .cancel = interrupt_catch(),
    };
    struct solver *solver = xcheck(solver_create());

    p->started_ns = p->drawn_ns = clock_monotonic_ns();
    struct joint_result *result =
        xcheck(joint_plan(solver, p->state.occupancy, p->matrix.demands,
                          p->matrix.n_demands, &options, &limits));
    if (p->drawn_ns != p->started_ns) {
        fputs("\r\033[K", stderr);
    }
    solver_destroy(solver);
    return result;
}

static struct error *
print_plan(const struct planning *p, const struct joint_result *result)
{
    const char *csv = invocation_value(p->invocation, "csv");
    struct plan_report report = {
        .network = p->state.network,
        .matrix = &p->matrix,
        .result = result,
        .fewest_colours = invocation_has(p->invocation, "fewest-colours"),
    };

    if (invocation_has(p->invocation, "json")) {
        plan_report_print_json(&report);
    }
    if (invocation_has(p->invocation, "json") || csv) {
        char *summary = plan_report_summary(&report);
        fprintf(stderr, "%s\n", summary);
        free(summary);
    } else {
        plan_report_print(&report);
    }

    struct error *error = csv ? plan_report_write_csv(&report, csv) : NULL;
    if (!error && report.fewest_colours && result->n_unplaced) {
        bool blocked = result->cannot_all_fit || !result->limit;
        fflush(stdout);
        error =
            error_new(blocked ? REASON_BLOCKED : REASON_TIME_LIMIT,
                      "--fewest-colours is for all the demands, and %zu did "
                      "not fit",
                      result->n_unplaced);
    }
    return error;
}

static struct error *
run_plan(const struct invocation *invocation)
{
    struct planning p = {
        .invocation = invocation,
        .time_limit_ms = DEFAULT_TIME_LIMIT_MS,
        .defaults = xcheck(json_object()),
        .import = import_options_create(),
    };

    struct error *error = read_flags(&p);
    error = error ? error : load_state(&p);
    error = error ? error
                  : matrix_read(invocation->options.operands[0],
                                p.state.network, p.import, &p.file);
    error =
        error ? error : matrix_decode(&p.matrix, &p.file, p.defaults, &p.state);
    if (!error) {
        struct joint_result *result = search(&p);
        error = print_plan(&p, result);
        joint_result_destroy(result);
    }

    matrix_clear(&p.matrix);
    demands_clear(&p.file);
    live_state_clear(&p.state);
    import_options_destroy(p.import);
    json_decref(p.defaults);
    return error;
}

const struct command plan_command = {
    .name = "plan",
    .operands = "DEMANDS",
    .summary = "place a whole file of demands jointly, and book nothing",
    .examples = "plan demands.csv\n"
                "plan demands.csv --topology network.json --fewest-colours\n"
                "plan demands.csv --contiguous --json > plan.json",
    .flags =
        (const struct flag[]){
            {"topology", "FILE",
             "plan on this network, empty, not on the daemon's state", 0},
            {"fewest-colours", NULL,
             "place all the demands under the lowest highest colour", 0},
            {"csv", "FILE", "write the table as CSV; - is standard output", 0},
            {0},
        },
    .groups = FLAGS_CALL | FLAGS_IMPORT | FLAGS_REQUEST | FLAGS_RESERVE,
    .run = run_plan,
};
