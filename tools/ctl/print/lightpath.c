/* A lightpath, or an answer, in full. */
#include <math.h>

#include "proto/json/writer.h"
#include "proto/util/clock.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/common/text_table.h"
#include "tools/ctl/print/print.h"

static void
add_spectrum(struct buffer *out, const json_t *runs)
{
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        buffer_printf(out, "%s%.15g-%.15g THz", i ? ", " : "",
                      rpc_number(run, "from_thz"), rpc_number(run, "to_thz"));
        if (json_object_get(run, "m")) {
            buffer_printf(out, " (n %.0f, m %.0f)", rpc_number(run, "n"),
                          rpc_number(run, "m"));
        }
    }
}

static void
print_colours(const json_t *segment)
{
    struct buffer text = {0};
    print_add_colours(&text, json_object_get(segment, "colours"));
    print_text_field("  colours", &text);
    add_spectrum(&text, json_object_get(segment, "spectrum"));
    print_text_field("  spectrum", &text);
}

double
print_margin_of(const json_t *segment)
{
    const json_t *margin = json_object_get(segment, "margin_db");
    if (!margin) {
        return INFINITY;
    }
    return json_is_number(margin) ? json_number_value(margin) : -INFINITY;
}

static void
print_signal(const json_t *segment)
{
    double margin_db = print_margin_of(segment);
    if (margin_db == INFINITY) {
        return;
    }

    struct buffer text = {0};
    buffer_printf(&text, "GSNR %.2f dB, ", rpc_number(segment, "gsnr_db"));
    if (isfinite(margin_db)) {
        buffer_printf(&text, "margin %.2f dB", margin_db);
    } else {
        buffer_puts(&text, "too distorted");
    }
    if (json_is_true(json_object_get(segment, "estimated"))) {
        buffer_puts(&text, " (estimated)");
    }
    if (margin_db < 0) {
        buffer_puts(&text, "  (short of margin)");
    }
    print_text_field("  signal", &text);
    print_field("  distortion", "CD %.0f ps/nm, PMD %.1f ps, PDL %.1f dB",
                rpc_number(segment, "cd_ps_nm"), rpc_number(segment, "pmd_ps"),
                rpc_number(segment, "pdl_db"));
}

static void
print_segments(const json_t *segments)
{
    struct buffer text = {0};
    for (size_t i = 1; i < json_array_size(segments); i++) {
        const json_t *nodes =
            json_object_get(json_array_get(segments, i), "nodes");
        const char *site = json_string_value(json_array_get(nodes, 0));
        buffer_printf(&text, "%s%s", i > 1 ? ", " : "regenerated at ",
                      site ? site : "");
    }
    print_text_field("  sites", &text);

    for (size_t i = 0; i < json_array_size(segments); i++) {
        const json_t *segment = json_array_get(segments, i);
        char label[32];
        snprintf(label, sizeof label, " segment %zu", i + 1);
        print_add_joined(&text, json_object_get(segment, "nodes"), " > ");
        if (json_is_number(json_object_get(segment, "km"))) {
            buffer_printf(&text, " (%.15g km)", rpc_number(segment, "km"));
        }
        print_text_field(label, &text);
        print_colours(segment);
        print_signal(segment);
    }
}

static void
print_path(const json_t *path, size_t number)
{
    char label[32];
    snprintf(label, sizeof label, "path %zu", number);
    struct buffer text = {0};
    print_add_joined(&text, json_object_get(path, "nodes"), " > ");
    if (json_is_true(json_object_get(path, "broken"))) {
        bool off_grid = json_is_true(json_object_get(path, "off_grid"));
        buffer_puts(&text,
                    off_grid ? "  (broken: off the grid)" : "  (broken)");
    }
    print_text_field(label, &text);

    print_add_joined(&text, json_object_get(path, "links"), ", ");
    print_text_field("  links", &text);

    const json_t *segments = json_object_get(path, "segments");
    bool regenerated = json_array_size(segments) > 1;
    if (!regenerated) {
        print_colours(path);
    }

    size_t hops = json_array_size(json_object_get(path, "links"));
    if (json_is_number(json_object_get(path, "km"))) {
        buffer_printf(&text, "%.15g km, ", rpc_number(path, "km"));
    }
    buffer_printf(&text, "%zu hop%s, weight ", hops, hops == 1 ? "" : "s");
    print_add_number(&text, json_object_get(path, "weight"));
    print_text_field("  length", &text);

    if (regenerated) {
        print_segments(segments);
    } else {
        print_signal(json_array_get(segments, 0));
    }
}

/* Adds the fields of the request that the other lines do not show. */
static void
add_request(struct buffer *out, json_t *request)
{
    const char *key;
    json_t *value;
    json_object_foreach (request, key, value) {
        if (strcmp(key, "name") == 0 || strcmp(key, "source") == 0
            || strcmp(key, "target") == 0) {
            continue;
        }
        buffer_printf(out, "%s%s", out->length ? ", " : "", key);
        if (json_is_string(value)) {
            buffer_printf(out, " %s", json_string_value(value));
        } else if (!strcmp(key, "mode")) {
            buffer_puts(out, " ");
            print_add_joined(out, value, " or ");
        } else if (!json_is_true(value)) {
            buffer_puts(out, " ");
            json_add_tree(out, value);
        }
    }
}

void
print_add_lease_left(struct buffer *out, const json_t *expires_ms)
{
    int64_t left_ms = json_integer_value(expires_ms) - clock_unix_ms();
    print_add_duration(out, (left_ms + 500) / 1000);
}

void
print_add_mode(struct buffer *out, const json_t *answer)
{
    if (rpc_number(answer, "carriers") > 1) {
        buffer_printf(out, "%.0f x ", rpc_number(answer, "carriers"));
    }
    buffer_puts(out, rpc_string(answer, "mode"));
}

/* Prints what the paths of a request with allow_shared have in common. */
static void
print_shared(const json_t *shared)
{
    static const char *const kinds[] = {"links", "nodes", "srlgs"};
    struct buffer text = {0};

    for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
        const json_t *names = json_object_get(shared, kinds[i]);
        if (json_array_size(names)) {
            buffer_printf(&text, "%s%s ", text.length ? "; " : "", kinds[i]);
            print_add_joined(&text, names, ", ");
        }
    }
    if (shared && !text.length) {
        buffer_puts(&text, "nothing");
    }
    print_text_field("shared", &text);
}

/* Prints on a line each the other lightpaths that move to make room. */
static void
print_moves(const json_t *moves)
{
    for (size_t i = 0; i < json_array_size(moves); i++) {
        const json_t *move = json_array_get(moves, i);
        struct buffer text = {0};
        char label[32];

        snprintf(label, sizeof label, "move %zu", i + 1);
        buffer_printf(&text, "%s to", rpc_string(move, "name"));
        print_add_paths(&text, json_object_get(move, "paths"));
        print_text_field(label, &text);
    }
}

/* Prints a table of the next best answers, numbered on from the best. */
static void
print_alternatives(const json_t *alternatives)
{
    if (!json_array_size(alternatives)) {
        print_field("alternatives", "none");
        return;
    }

    struct text_table *table =
        text_table_create(">RANK >COST MODE >KM COLOURS ROUTE");
    for (size_t i = 0; i < json_array_size(alternatives); i++) {
        const json_t *answer = json_array_get(alternatives, i);
        const json_t *path =
            json_array_get(json_object_get(answer, "paths"), 0);
        struct buffer cells[5] = {0};

        print_add_number(&cells[0], json_object_get(answer, "cost"));
        print_add_mode(&cells[1], answer);
        print_add_number(&cells[2], json_object_get(path, "km"));
        print_add_path_colours(&cells[3], path);
        print_add_joined(&cells[4], json_object_get(path, "links"), ", ");
        text_table_add(table, "%zu", i + 2);
        for (size_t j = 0; j < ARRAY_SIZE(cells); j++) {
            text_table_add(table, "%s", cells[j].data ? cells[j].data : "");
            buffer_free(&cells[j]);
        }
    }
    if (!*text_table_cell(table, 0, 2)) {
        text_table_hide(table, 2);
    }
    terminal_say("%s", "");
    terminal_say("Alternatives:");
    text_table_print(table);
    text_table_destroy(table);
}

void
print_lightpath(const json_t *params UNUSED, const json_t *lightpath)
{
    struct buffer text = {0};
    if (json_object_get(lightpath, "name")) {
        print_field("lightpath", "%s", rpc_string(lightpath, "name"));
        print_field("state", "%s", rpc_string(lightpath, "state"));
        print_field("owner", "%s", rpc_string(lightpath, "owner"));
        add_request(&text, json_object_get(lightpath, "request"));
        print_text_field("request", &text);
    }

    const json_t *expires_ms = json_object_get(lightpath, "expires_ms");
    if (json_is_integer(expires_ms)) {
        buffer_puts(&text, "ends in ");
        print_add_lease_left(&text, expires_ms);
        buffer_puts(&text, ", at ");
        print_add_time(&text, json_integer_value(expires_ms));
        print_text_field("lease", &text);
    }

    json_t *labels =
        json_object_get(json_object_get(lightpath, "request"), "labels");
    for (void *at = json_object_iter(labels); at;
         at = json_object_iter_next(labels, at)) {
        const char *key = json_object_iter_key(at);
        print_field("label", "%s=%s", key, rpc_string(labels, key));
    }

    print_add_mode(&text, lightpath);
    print_text_field("mode", &text);

    bool optimal = json_is_true(json_object_get(lightpath, "optimal"));
    print_add_number(&text, json_object_get(lightpath, "cost"));
    buffer_printf(&text, " (%s, %s", rpc_string(lightpath, "algorithm"),
                  optimal ? "optimal" : "not proved optimal");
    if (!optimal && json_object_get(lightpath, "lower_bound")) {
        buffer_printf(&text, "; none costs under %.15g",
                      rpc_number(lightpath, "lower_bound"));
    }
    buffer_puts(&text, ")");
    print_text_field("cost", &text);

    const json_t *paths = json_object_get(lightpath, "paths");
    for (size_t i = 0; i < json_array_size(paths); i++) {
        print_path(json_array_get(paths, i), i + 1);
    }
    if (rpc_number(lightpath, "missing_paths") > 0) {
        print_field("missing", "%.0f of its paths, until there is room",
                    rpc_number(lightpath, "missing_paths"));
    }
    print_shared(json_object_get(lightpath, "shared"));
    print_moves(json_object_get(lightpath, "moves"));
    if (json_object_get(lightpath, "alternatives")) {
        print_alternatives(json_object_get(lightpath, "alternatives"));
    }
    if (json_object_get(lightpath, "alternatives_cut_short")) {
        terminal_say(
            "A limit ended the search; there may be more alternatives.");
    }
}

void
print_add_path_colours(struct buffer *out, const json_t *path)
{
    const json_t *segments = json_object_get(path, "segments");

    print_add_colours(out, json_object_get(path, "colours"));
    for (size_t i = 1; i < json_array_size(segments); i++) {
        buffer_puts(out, " > ");
        print_add_colours(
            out, json_object_get(json_array_get(segments, i), "colours"));
    }
}

void
print_add_paths(struct buffer *out, const json_t *paths)
{
    for (size_t i = 0; i < json_array_size(paths); i++) {
        const json_t *path = json_array_get(paths, i);
        buffer_puts(out, "  ");
        print_add_joined(out, json_object_get(path, "nodes"), " > ");
        buffer_puts(out, " [");
        print_add_path_colours(out, path);
        buffer_puts(out, "]");
    }
}
