#include "tests/unit/support/lightpaths.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

static const char *const node_names[] = {"A", "B", "C"};

struct network *
triangle(bool closed)
{
    char *text =
        xasprintf("{\"colours\":8,\"links\":[{\"from\":\"A\",\"to\":\"B\"},"
                  "{\"from\":\"B\",\"to\":\"C\"}%s]}",
                  closed ? ",{\"from\":\"A\",\"to\":\"C\"}" : "");
    struct network *network;

    if (network_parse(text, strlen(text), "triangle", &network)) {
        abort();
    }
    free(text);
    return network;
}

static uint32_t
find_arc(const struct network *network, const char *ends)
{
    const struct graph *graph = network->graph;
    uint32_t from = network_find_node(network, node_names[ends[0] - 'A']);
    uint32_t to = network_find_node(network, node_names[ends[1] - 'A']);

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if (graph->tail[arc] == from && graph->head[arc] == to) {
            return arc;
        }
    }
    abort();
}

void
example_init(struct example *example, const struct network *network,
             const char *name, const char *routes, uint64_t colours)
{
    struct lightpath_data *data = &example->data;

    *data = (struct lightpath_data){
        .name = name,
        .owner = "alice",
        .source = node_names[routes[0] - 'A'],
        .target = node_names[routes[strlen(routes) - 1] - 'A'],
        .request = "{}",
        .algorithm = "exact",
        .lower_bound = -1,
    };
    while (*routes) {
        unsigned i = data->n_paths++;
        uint32_t n_arcs = (uint32_t) strcspn(routes, " ") - 1;

        for (uint32_t j = 0; j < n_arcs; j++) {
            example->arcs[i][j] = find_arc(network, routes + j);
        }
        example->colours[i] = colours;
        data->paths[i] = (struct path){.arcs = example->arcs[i],
                                       .n_arcs = n_arcs,
                                       .colours = &example->colours[i]};
        routes += n_arcs + 1;
        routes += strspn(routes, " ");
    }
}

uint64_t
held_on(const struct ledger *ledger, const char *arc)
{
    return *occupancy_held(ledger->occupancy,
                           find_arc(ledger->topology.network, arc));
}
