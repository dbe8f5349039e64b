/* node.list */
#include <stdlib.h>

#include "daemon/rpc/methods/common.h"
#include "proto/util/xalloc.h"

static int
compare_nodes(const void *a, const void *b, void *network_)
{
    const struct network *network = network_;
    return strcmp(network->nodes[*(const uint32_t *) a].name,
                  network->nodes[*(const uint32_t *) b].name);
}

static void
write_node(struct json_writer *w, const struct ledger *ledger, uint32_t node)
{
    const struct network_node *info = &ledger->topology.network->nodes[node];

    json_write_object(w, NULL);
    json_write_string(w, "name", info->name);
    json_write_integer(w, "regenerators", info->regenerators);
    json_write_integer(w, "free_regenerators",
                       occupancy_free_regenerators(ledger->occupancy, node));
    json_write_end(w);
}

struct error *
handle_node_list(struct call *call)
{
    struct network *network = call_ledger(call)->topology.network;
    struct page page;

    struct error *error = page_open(call, "nodes", &page);
    if (error) {
        return error;
    }

    uint32_t *nodes = xcalloc(network->graph->n_nodes, sizeof *nodes);
    size_t n = 0;
    for (uint32_t node = 0; node < network->graph->n_nodes; node++) {
        if (!page.after || strcmp(network->nodes[node].name, page.after) > 0) {
            nodes[n++] = node;
        }
    }
    qsort_r(nodes, n, sizeof *nodes, compare_nodes, network);

    for (size_t i = 0;
         i < n && page_admit(call, &page, network->nodes[nodes[i]].name); i++) {
        write_node(&call->result, call_ledger(call), nodes[i]);
    }
    free(nodes);
    page_close(call, &page);
    return NULL;
}
