#include "tools/ctl/plan/report.h"

#include <math.h>
#include <stdlib.h>

#include "proto/rpc/answer.h"
#include "proto/util/xalloc.h"
#include "solver/modes.h"
#include "tools/common/table.h"
#include "tools/common/terminal.h"

static const char *const refusal_names[] = {
    [JOINT_NOT_REFUSED] = "placed",  [JOINT_IMPOSSIBLE] = "impossible",
    [JOINT_CROWDED] = "crowded",     [JOINT_DEPENDENT] = "dependent",
    [JOINT_UNDECIDED] = "undecided",
};

static char *
name_missing_reference(const struct plan_report *r, size_t i)
{
    struct ids references = r->matrix->demands[i].diverse_from;
    size_t j = 0;

    while (j + 1 < references.n && references.ids[j] < r->matrix->n
           && !r->result->outcomes[references.ids[j]].refusal) {
        j++;
    }
    const json_t *name = json_array_get(r->matrix->requests[i].diverse_from, j);
    return xasprintf("it must be diverse from %s, which has no path",
                     json_string_value(name));
}

/* Returns why demand 'i' has no paths, for the caller to free. */
static char *
explain(const struct plan_report *r, size_t i)
{
    const struct joint_outcome *outcome = &r->result->outcomes[i];

    if (r->matrix->file->items[i].obstacle) {
        return xstrdup(r->matrix->file->items[i].obstacle);
    }
    if (outcome->refusal == JOINT_IMPOSSIBLE) {
        struct error *error = answer_refusal(
            r->network, &r->matrix->requests[i], &outcome->answer);
        char *why = xstrdup(error->message);

        /* That advice is for one request, and a plan has no such answer. */
        char *advice = strstr(why, "; explain says");
        if (advice) {
            *advice = '\0';
        }
        error_destroy(error);
        return why;
    }
    if (outcome->refusal == JOINT_DEPENDENT) {
        return name_missing_reference(r, i);
    }
    if (outcome->refusal == JOINT_UNDECIDED) {
        return xstrdup("the search ended before it found a place");
    }
    if (outcome->answer.cause == CAUSE_NO_REGENERATOR) {
        return xstrdup("it fits alone, but the others take the regenerators");
    }
    if (outcome->answer.cause != CAUSE_NO_COLOURS
        && r->matrix->demands[i].diverse_from.n) {
        return xstrdup("it fits alone, but not while it is diverse as asked");
    }
    return xstrdup("it fits alone, but the others take the colours");
}

/* A path with a mode is written in full, since its margin is of interest. */
static void
write_path(struct json_writer *w, const struct network *network,
           const struct problem *problem, const struct path *path)
{
    const struct graph *graph = network->graph;

    json_write_object(w, NULL);
    json_write_array(w, "links");
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        json_write_string(w, NULL,
                          network->links[graph->link[path->arcs[i]]].name);
    }
    json_write_end(w);
    json_write_array(w, "colours");
    COLOURS_FOR_EACH (colour, path->colours, graph->n_words) {
        json_write_integer(w, NULL, colour + 1);
    }
    json_write_end(w);
    answer_write_mode(w, network, path);
    answer_write_segments(w, network, path, problem->bidirectional,
                          problem->margin_db);
    json_write_end(w);
}

static void
write_request(struct json_writer *w, const struct plan_report *r, size_t i)
{
    const struct request *request = &r->matrix->requests[i];
    const struct answer *answer = &r->result->outcomes[i].answer;
    const char *key;
    json_t *value;

    json_write_object(w, NULL);
    json_write_string(w, "name", request->name);
    json_object_foreach (request->json, key, value) {
        if (strcmp(key, "name") != 0) {
            json_write_key(w, key);
            json_write_tree(w, NULL, value);
        }
    }
    json_write_array(w, "placement");
    for (unsigned j = 0; j < answer->n_paths; j++) {
        write_path(w, r->network, &request->problem, &answer->paths[j]);
    }
    json_write_end(w);
    json_write_end(w);
}

static void
write_unplaced(struct json_writer *w, const struct plan_report *r, size_t i)
{
    const struct request *request = &r->matrix->requests[i];
    const struct joint_outcome *outcome = &r->result->outcomes[i];
    const struct network_node *nodes = r->network->nodes;
    char *why = explain(r, i);

    json_write_object(w, NULL);
    json_write_string(w, "name", request->name);
    json_write_string(w, "source", nodes[request->problem.source].name);
    json_write_string(w, "target", nodes[request->problem.target].name);
    json_write_string(w, "reason", refusal_names[outcome->refusal]);
    if (outcome->answer.outcome == OUTCOME_BLOCKED) {
        json_write_string(w, "cause", cause_name(outcome->answer.cause));
    }
    json_write_string(w, "message", why);
    json_write_end(w);
    free(why);
}

void
plan_report_print_json(const struct plan_report *r)
{
    struct buffer text = {0};
    struct json_writer w = {.out = &text};

    json_write_object(&w, NULL);
    json_write_array(&w, "requests");
    for (size_t i = 0; i < r->result->n_order; i++) {
        write_request(&w, r, r->result->order[i]);
    }
    json_write_end(&w);
    json_write_array(&w, "unplaced");
    for (size_t i = 0; i < r->matrix->n; i++) {
        if (r->result->outcomes[i].refusal) {
            write_unplaced(&w, r, i);
        }
    }
    json_write_end(&w);
    json_write_integer(&w, "highest_colour", r->result->highest_colour);
    json_write_integer(&w, "lower_bound", r->result->lower_bound);
    json_write_boolean(&w, "optimal", r->result->optimal);
    json_write_end(&w);
    terminal_json_text(text.data);
    buffer_free(&text);
}

/* Adds the colours as "1-3,7". */
static void
add_colours(struct buffer *text, const uint64_t *colours,
            const struct graph *graph)
{
    const char *comma = "";

    for (int first = colours_next(colours, graph->n_words, 0); first >= 0;) {
        size_t end = (size_t) first + 1;
        while (end < graph->n_colours && colours_has(colours, end)) {
            end++;
        }
        buffer_printf(text, "%s%d", comma, first + 1);
        if (end > (size_t) first + 1) {
            buffer_printf(text, "-%zu", end);
        }
        comma = ",";
        first = colours_next(colours, graph->n_words, end);
    }
}

/* What the table shows of one path. */
struct path_cells {
    struct buffer colours, route;
    double km, margin_db;
};

static void
describe_segment(const struct network *network, const struct problem *problem,
                 const struct path *path, unsigned i, struct path_cells *cells)
{
    const struct graph *graph = network->graph;
    struct segment segment = path_segment(path, i, graph->n_words);

    if (i) {
        buffer_puts(&cells->colours, " > ");
        buffer_puts(&cells->route, " (regenerated)");
    }
    add_colours(&cells->colours, segment.colours, graph);
    for (uint32_t j = 0; j < segment.n_arcs; j++) {
        uint32_t arc = segment.arcs[j];
        bool has_km = network->links[graph->link[arc]].has_km;
        buffer_printf(&cells->route, " > %s",
                      network->nodes[graph->head[arc]].name);
        cells->km += has_km ? (double) graph->length_m[arc] / 1000 : NAN;
    }

    const struct mode *mode =
        path->carriers ? &graph->modes->modes[path->mode] : NULL;
    if (mode && mode->noise) {
        struct signal_quality quality =
            mode_signal_quality(graph, mode, segment.arcs, segment.n_arcs,
                                problem->bidirectional, problem->margin_db);
        cells->margin_db = fmin(cells->margin_db, quality.margin_db);
    }
}

/* Adds a row for 'path' of demand 'i', or for why it has none if that is NULL.
 */
static void
add_row(struct table *table, const struct plan_report *r, size_t i,
        const struct path *path)
{
    const struct request *request = &r->matrix->requests[i];
    const struct network *network = r->network;
    const char *source = network->nodes[request->problem.source].name;
    struct path_cells cells = {.km = path ? 0 : NAN, .margin_db = NAN};
    char *why = path ? NULL : explain(r, i);

    buffer_puts(&cells.route, path ? source : why);
    for (unsigned j = 0; path && j < path_n_segments(path); j++) {
        describe_segment(network, &request->problem, path, j, &cells);
    }
    table_text(table, request->name);
    table_text(table, source);
    table_text(table, network->nodes[request->problem.target].name);
    table_text(table, refusal_names[r->result->outcomes[i].refusal]);
    table_text(table, path ? cells.colours.data : "");
    table_number(table, cells.km, 0);

    bool has_mode = path && path->carriers;
    table_text(table,
               has_mode ? network->graph->modes->modes[path->mode].name : "");
    table_number(table, has_mode ? (double) path->carriers : NAN, 0);
    table_number(table, round(cells.margin_db * 100) / 100, 2);
    table_text(table, cells.route.data);
    buffer_free(&cells.colours);
    buffer_free(&cells.route);
    free(why);
}

#define N_COLUMNS 10

/* The demands that have no paths come last, where the eye ends up. */
static struct table *
make_table(const struct plan_report *r, struct column columns[N_COLUMNS])
{
    bool modes = false;
    for (size_t i = 0; i < r->matrix->n; i++) {
        modes |= r->matrix->requests[i].problem.n_choices > 0;
    }

    const struct column all[N_COLUMNS] = {
        {"NAME", "name"},
        {"SOURCE", "source"},
        {"TARGET", "target"},
        {r->result->n_unplaced ? "STATUS" : NULL, "status"},
        {"COLOURS", "colours"},
        {"KM", "km"},
        {modes ? "MODE" : NULL, "mode"},
        {modes ? "CARRIERS" : NULL, "carriers"},
        {modes ? "MARGIN_DB" : NULL, "margin_db"},
        {"ROUTE", "route"},
    };
    memcpy(columns, all, sizeof all);

    struct table *table = table_create(columns, N_COLUMNS);
    for (size_t i = 0; i < r->matrix->n; i++) {
        const struct answer *answer = &r->result->outcomes[i].answer;
        for (unsigned j = 0; j < answer->n_paths; j++) {
            add_row(table, r, i, &answer->paths[j]);
        }
    }
    for (size_t i = 0; i < r->matrix->n; i++) {
        if (r->result->outcomes[i].refusal) {
            add_row(table, r, i, NULL);
        }
    }
    return table;
}

static void
add_verdict(struct buffer *text, const struct plan_report *r)
{
    const struct joint_result *result = r->result;
    unsigned n_colours = r->network->graph->n_colours;

    if (result->optimal && r->fewest_colours) {
        buffer_puts(text, ", which is optimal");
    } else if (result->optimal && result->n_unplaced) {
        buffer_puts(text, "; no plan places more");
    } else if (result->lower_bound > n_colours) {
        buffer_printf(text, "; they cannot all fit in %u colours", n_colours);
    } else if (result->lower_bound) {
        buffer_printf(text, "; %s at least %u",
                      result->n_unplaced ? "to place the rest takes"
                                         : "any plan needs",
                      result->lower_bound);
    }
}

char *
plan_report_summary(const struct plan_report *r)
{
    const struct joint_result *result = r->result;
    struct buffer text = {0};

    buffer_printf(&text, "Placed %zu of %zu demand%s", result->n_order,
                  r->matrix->n, r->matrix->n == 1 ? "" : "s");
    if (result->n_order) {
        buffer_printf(&text, ", up to colour %u", result->highest_colour);
        add_verdict(&text, r);
    }
    buffer_puts(&text, ".");
    if (!result->optimal && result->limit == LIMIT_TIME) {
        buffer_puts(&text, " A longer --time-limit-ms may do better.");
    } else if (!result->optimal && result->limit == LIMIT_CANCELLED) {
        buffer_puts(&text, " The search was interrupted.");
    } else if (!result->optimal && result->limit == LIMIT_MEMORY) {
        buffer_puts(&text, " The search reached its memory limit.");
    }
    return buffer_steal(&text);
}

void
plan_report_print(const struct plan_report *r)
{
    struct column columns[N_COLUMNS];
    struct table *table = make_table(r, columns);
    char *summary = plan_report_summary(r);

    table_print(table);
    putchar('\n');
    terminal_say("%s", summary);
    free(summary);
    table_destroy(table);
}

struct error *
plan_report_write_csv(const struct plan_report *r, const char *path)
{
    struct column columns[N_COLUMNS];
    struct table *table = make_table(r, columns);
    struct error *error = table_write_csv(table, path);

    table_destroy(table);
    return error;
}
