/* A link in full, and as a row with a bar of its spectrum. */
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/print/listing.h"
#include "tools/ctl/print/print.h"

enum {
    COLUMN_NAME,
    COLUMN_FROM,
    COLUMN_TO,
    COLUMN_BAR = 6
};

#define MIN_BAR_WIDTH 16
#define PIPE_BAR_WIDTH 96 /* Off a terminal. */

/* What is known of a colour, or of several that share a mark. */
enum {
    FORWARD = 1,
    REVERSE = 2,
    FREE = 4
};
static const char marks[] = "x><#.><#";

static void
note(char *bar, unsigned n_colours, const json_t *colour, int bit)
{
    json_int_t number = json_integer_value(colour);
    if (number >= 1 && number <= n_colours) {
        bar[number - 1] = (char) (bar[number - 1] | bit);
    }
}

/* Returns a mark for each colour, for the caller to free. */
static char *
make_bar(const json_t *arcs, unsigned n_colours)
{
    char *bar = xcalloc(n_colours + 1, 1);
    for (size_t i = 0; i < json_array_size(arcs); i++) {
        const json_t *spare = json_object_get(json_array_get(arcs, i), "free");
        const json_t *used = json_object_get(json_array_get(arcs, i), "used");
        for (size_t j = 0; j < json_array_size(spare); j++) {
            note(bar, n_colours, json_array_get(spare, j), FREE);
        }
        for (size_t j = 0; j < json_array_size(used); j++) {
            note(bar, n_colours,
                 json_object_get(json_array_get(used, j), "colour"),
                 i ? REVERSE : FORWARD);
        }
    }
    for (unsigned i = 0; i < n_colours; i++) {
        bar[i] = marks[(size_t) bar[i]];
    }
    return bar;
}

/* Merges each 'scale' marks into one. */
static void
shrink_bar(char *bar, size_t scale)
{
    size_t length = strlen(bar), n = 0;
    for (size_t first = 0; first < length; first += scale) {
        size_t bits = 0;
        for (size_t i = first; i < first + scale && i < length; i++) {
            bits |= (size_t) (strchr(marks, bar[i]) - marks);
        }
        bar[n++] = marks[bits];
    }
    bar[n] = '\0';
}

static size_t
count(const json_t *arc, const char *key)
{
    return json_array_size(json_object_get(arc, key));
}

static void
add_row(struct text_table *table, const json_t *link, unsigned n_colours)
{
    text_table_add(table, "%s", rpc_string(link, "name"));
    text_table_add(table, "%s", rpc_string(link, "from"));
    text_table_add(table, "%s", rpc_string(link, "to"));
    text_table_add(table,
                   json_is_number(json_object_get(link, "km")) ? "%.0f" : "-",
                   rpc_number(link, "km"));
    text_table_add(table, "%s", rpc_string(link, "state"));

    const json_t *arcs = json_object_get(link, "arcs");
    text_table_add(table, json_array_size(arcs) > 1 ? "%zu/%zu" : "%zu/-",
                   count(json_array_get(arcs, 0), "used"),
                   count(json_array_get(arcs, 1), "used"));
    char *bar = make_bar(arcs, n_colours);
    text_table_add(table, "%s", bar);
    free(bar);
}

/* True if every link's name begins FROM-TO, as those that are derived do. */
static bool
names_tell_ends(struct text_table *table)
{
    bool tell = true;
    for (size_t row = 0; row < text_table_rows(table) && tell; row++) {
        char *ends =
            xasprintf("%s-%s", text_table_cell(table, row, COLUMN_FROM),
                      text_table_cell(table, row, COLUMN_TO));
        tell = strncmp(text_table_cell(table, row, COLUMN_NAME), ends,
                       strlen(ends))
               == 0;
        free(ends);
    }
    return tell;
}

static size_t
room_for_bar(const struct text_table *table)
{
    struct winsize window;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || !window.ws_col) {
        return PIPE_BAR_WIDTH;
    }
    size_t indent = text_table_indent(table, COLUMN_BAR);
    return window.ws_col > indent + MIN_BAR_WIDTH ? window.ws_col - indent
                                                  : MIN_BAR_WIDTH;
}

static void
print_table(struct text_table *table, unsigned n_colours)
{
    if (!text_table_rows(table)) {
        terminal_say("No links.");
        return;
    }
    if (names_tell_ends(table)) {
        text_table_hide(table, COLUMN_FROM);
        text_table_hide(table, COLUMN_TO);
    }

    size_t room = room_for_bar(table);
    size_t scale = n_colours > room ? (n_colours + room - 1) / room : 1;
    for (size_t row = 0; row < text_table_rows(table); row++) {
        shrink_bar(text_table_cell(table, row, COLUMN_BAR), scale);
    }
    text_table_print(table);

    printf("\nUsed: > forward, < back, # both ways; . free; x not usable.");
    printf(scale > 1 ? " A mark is %zu colours.\n" : "\n", scale);
}

const struct listing link_listing = {
    "links", "LINK FROM TO >KM STATE >USED SPECTRUM", add_row, print_table};

/* Prints a line for each lightpath on the arc, with its colours. */
static void
print_holders(const json_t *used)
{
    json_t *holders = xcheck(json_object());
    for (size_t i = 0; i < json_array_size(used); i++) {
        const json_t *use = json_array_get(used, i);
        const char *name = rpc_string(use, "lightpath");
        if (!json_object_get(holders, name)) {
            json_object_set_new(holders, name, json_array());
        }
        json_array_append(json_object_get(holders, name),
                          json_object_get(use, "colour"));
    }

    const char *name;
    json_t *colours;
    json_object_foreach (holders, name, colours) {
        struct buffer text = {0};
        print_add_colours(&text, colours);
        buffer_printf(&text, " by %s", name);
        print_text_field("  used", &text);
    }
    json_decref(holders);
}

void
print_link(const json_t *params UNUSED, const json_t *link)
{
    struct buffer text = {0};
    print_field("link", "%s", rpc_string(link, "name"));
    print_field("state", "%s", rpc_string(link, "state"));
    if (json_is_number(json_object_get(link, "km"))) {
        print_field("length", "%.15g km", rpc_number(link, "km"));
    }
    print_field("weight", "%.15g", rpc_number(link, "weight"));
    print_add_joined(&text, json_object_get(link, "srlgs"), ", ");
    print_text_field("srlgs", &text);

    const json_t *arcs = json_object_get(link, "arcs");
    for (size_t i = 0; i < json_array_size(arcs); i++) {
        const json_t *arc = json_array_get(arcs, i);
        print_field("arc", "%s > %s: %zu used, %zu free",
                    rpc_string(arc, "from"), rpc_string(arc, "to"),
                    count(arc, "used"), count(arc, "free"));
        print_holders(json_object_get(arc, "used"));
        print_add_colours(&text, json_object_get(arc, "free"));
        print_text_field("  free", &text);
    }
}
