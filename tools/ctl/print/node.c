/* The table of nodes and their pools of regenerators. */
#include "tools/client/rpc.h"
#include "tools/ctl/print/listing.h"

static void
add_row(struct text_table *table, const json_t *node, unsigned n_colours UNUSED)
{
    text_table_add(table, "%s", rpc_string(node, "name"));
    text_table_add(table, "%.0f", rpc_number(node, "regenerators"));
    text_table_add(table, "%.0f", rpc_number(node, "free_regenerators"));
}

static void
print_table(struct text_table *table, unsigned n_colours UNUSED)
{
    text_table_print(table);
}

const struct listing node_listing = {"nodes", "NODE >REGENERATORS >FREE",
                                     add_row, print_table};
