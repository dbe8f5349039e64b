/* A lightpath in full, and as a row of a table. */
#include "proto/json/writer.h"
#include "proto/util/clock.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/print/listing.h"
#include "tools/ctl/print/print.h"

enum {
    COLUMN_LEASE = 8
};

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
print_path(const json_t *path, size_t number)
{
    char label[32];
    snprintf(label, sizeof label, "path %zu", number);
    struct buffer text = {0};
    print_add_joined(&text, json_object_get(path, "nodes"), " > ");
    if (json_is_true(json_object_get(path, "broken"))) {
        buffer_puts(&text, "  (broken)");
    }
    print_text_field(label, &text);

    print_add_joined(&text, json_object_get(path, "links"), ", ");
    print_text_field("  links", &text);
    print_add_colours(&text, json_object_get(path, "colours"));
    print_text_field("  colours", &text);
    add_spectrum(&text, json_object_get(path, "spectrum"));
    print_text_field("  spectrum", &text);

    size_t hops = json_array_size(json_object_get(path, "links"));
    if (json_is_number(json_object_get(path, "km"))) {
        buffer_printf(&text, "%.15g km, ", rpc_number(path, "km"));
    }
    buffer_printf(&text, "%zu hop%s, weight ", hops, hops == 1 ? "" : "s");
    print_add_number(&text, json_object_get(path, "weight"));
    print_text_field("  length", &text);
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
        } else if (!json_is_true(value)) {
            buffer_puts(out, " ");
            json_add_tree(out, value);
        }
    }
}

static void
add_lease_left(struct buffer *out, const json_t *expires_ms)
{
    int64_t left_ms = json_integer_value(expires_ms) - clock_unix_ms();
    print_add_duration(out, (left_ms + 500) / 1000);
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
        add_lease_left(&text, expires_ms);
        buffer_puts(&text, ", at ");
        print_add_time(&text, json_integer_value(expires_ms));
        print_text_field("lease", &text);
    }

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
}

/* A cell has a value for each path, with + between them. */
static void
add_row(struct text_table *table, const json_t *lightpath,
        unsigned n_colours UNUSED)
{
    static const char *const plain[] = {"name", "state", "owner", "source",
                                        "target"};
    for (size_t i = 0; i < ARRAY_SIZE(plain); i++) {
        text_table_add(table, "%s", rpc_string(lightpath, plain[i]));
    }

    struct buffer cells[4] = {0};
    struct buffer *colours = &cells[0], *hops = &cells[1], *km = &cells[2];
    const json_t *paths = json_object_get(lightpath, "paths");
    for (size_t i = 0; i < json_array_size(paths); i++) {
        const json_t *path = json_array_get(paths, i);
        const char *plus = i ? " + " : "";
        buffer_puts(colours, plus);
        print_add_colours(colours, json_object_get(path, "colours"));
        buffer_printf(hops, "%s%zu", plus,
                      json_array_size(json_object_get(path, "links")));
        bool has_km = json_is_number(json_object_get(path, "km"));
        buffer_printf(km, has_km ? "%s%.0f" : "%s-", plus,
                      rpc_number(path, "km"));
    }
    if (json_is_integer(json_object_get(lightpath, "expires_ms"))) {
        add_lease_left(&cells[3], json_object_get(lightpath, "expires_ms"));
    }

    for (size_t i = 0; i < ARRAY_SIZE(cells); i++) {
        text_table_add(table, "%s", cells[i].data ? cells[i].data : "");
        buffer_free(&cells[i]);
    }
}

static void
print_table(struct text_table *table, unsigned n_colours UNUSED)
{
    if (!text_table_rows(table)) {
        terminal_say("No lightpaths.");
        return;
    }

    bool leases = false;
    for (size_t row = 0; row < text_table_rows(table); row++) {
        leases |= *text_table_cell(table, row, COLUMN_LEASE) != '\0';
    }
    if (!leases) {
        text_table_hide(table, COLUMN_LEASE);
    }
    text_table_print(table);
}

const struct listing lightpath_listing = {
    "lightpaths", "NAME STATE OWNER SOURCE TARGET COLOURS >HOPS >KM >LEASE",
    add_row, print_table};

void
print_lightpaths(const json_t *params UNUSED, const json_t *result)
{
    struct text_table *table = text_table_create(lightpath_listing.headings);
    const json_t *lightpaths = json_object_get(result, "lightpaths");
    for (size_t i = 0; i < json_array_size(lightpaths); i++) {
        add_row(table, json_array_get(lightpaths, i), 0);
    }
    print_table(table, 0);
    text_table_destroy(table);
}
