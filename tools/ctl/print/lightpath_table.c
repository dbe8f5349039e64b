/* Lightpaths as the rows of a table. */
#include <math.h>

#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/print/listing.h"
#include "tools/ctl/print/print.h"

enum {
    COLUMN_MODE = 8, /* This and the rest are left out when empty. */
    COLUMN_MARGIN,
    COLUMN_REGENERATORS,
    COLUMN_LEASE,
    N_COLUMNS
};

/* Adds the cells for the mode, the least margin of any segment, and the number
 * of regenerators. */
static void
add_signal_cells(struct text_table *table, const json_t *lightpath)
{
    const json_t *paths = json_object_get(lightpath, "paths");
    double least_db = INFINITY;
    double n_regenerators = 0;

    for (size_t i = 0; i < json_array_size(paths); i++) {
        const json_t *segments =
            json_object_get(json_array_get(paths, i), "segments");
        for (size_t j = 0; j < json_array_size(segments); j++) {
            least_db =
                fmin(least_db, print_margin_of(json_array_get(segments, j)));
            n_regenerators += j ? rpc_number(lightpath, "carriers") : 0;
        }
    }

    struct buffer mode = {0};
    print_add_mode(&mode, lightpath);
    text_table_add(table, "%s", mode.data);
    buffer_free(&mode);
    if (isfinite(least_db)) {
        text_table_add(table, "%.2f", least_db);
    } else {
        text_table_add(table, "%s", least_db < 0 ? "none" : "");
    }
    if (n_regenerators > 0) {
        text_table_add(table, "%.0f", n_regenerators);
    } else {
        text_table_add(table, "%s", "");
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

    struct buffer cells[3] = {0};
    struct buffer *colours = &cells[0], *hops = &cells[1], *km = &cells[2];
    const json_t *paths = json_object_get(lightpath, "paths");
    for (size_t i = 0; i < json_array_size(paths); i++) {
        const json_t *path = json_array_get(paths, i);
        const char *plus = i ? " + " : "";
        buffer_puts(colours, plus);
        print_add_path_colours(colours, path);
        buffer_printf(hops, "%s%zu", plus,
                      json_array_size(json_object_get(path, "links")));
        bool has_km = json_is_number(json_object_get(path, "km"));
        buffer_printf(km, has_km ? "%s%.0f" : "%s-", plus,
                      rpc_number(path, "km"));
    }
    for (size_t i = 0; i < ARRAY_SIZE(cells); i++) {
        text_table_add(table, "%s", cells[i].data ? cells[i].data : "");
        buffer_free(&cells[i]);
    }
    add_signal_cells(table, lightpath);

    struct buffer lease = {0};
    if (json_is_integer(json_object_get(lightpath, "expires_ms"))) {
        print_add_lease_left(&lease, json_object_get(lightpath, "expires_ms"));
    }
    text_table_add(table, "%s", lease.data ? lease.data : "");
    buffer_free(&lease);
}

static void
print_table(struct text_table *table, unsigned n_colours UNUSED)
{
    if (!text_table_rows(table)) {
        terminal_say("No lightpaths.");
        return;
    }

    for (size_t column = COLUMN_MODE; column < N_COLUMNS; column++) {
        bool used = false;
        for (size_t row = 0; row < text_table_rows(table); row++) {
            used |= *text_table_cell(table, row, column) != '\0';
        }
        if (!used) {
            text_table_hide(table, column);
        }
    }
    text_table_print(table);
}

const struct listing lightpath_listing = {
    "lightpaths",
    "NAME STATE OWNER SOURCE TARGET COLOURS >HOPS >KM MODE >MARGIN "
    ">REGENERATORS >LEASE",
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
