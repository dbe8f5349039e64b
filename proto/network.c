/* A network's lifetime and the look-up of its names. */
#include "proto/network.h"

#include <stdlib.h>

#include "proto/network_builder.h"

struct network *
network_ref(struct network *network)
{
    network->index->n_refs++;
    return network;
}

void
network_unref(struct network *network)
{
    if (!network || --network->index->n_refs) {
        return;
    }

    struct network_index *index = network->index;
    for (uint32_t i = 0; i < index->n_nodes; i++) {
        for (size_t j = 0; j < network->nodes[i].n_aliases; j++) {
            free(network->nodes[i].aliases[j]);
        }
        free(network->nodes[i].aliases);
        free(network->nodes[i].name);
    }
    for (uint32_t i = 0; i < index->n_links; i++) {
        free(network->links[i].name);
    }
    for (uint32_t i = 0; i < index->n_srlgs; i++) {
        free(network->srlgs[i]);
    }
    name_index_free(&index->nodes);
    name_index_free(&index->links);
    name_table_free(&index->srlgs);
    free(index->sorted_links);
    free(index);

    graph_destroy(network->graph);
    free(network->nodes);
    free(network->links);
    free(network->srlgs);
    free(network->warning);
    free(network);
}

uint32_t
network_find_node(const struct network *network, const char *name)
{
    uint32_t node = name_table_find(&network->index->nodes.exact, name);
    bool alias = node != NO_ID && strcmp(network->nodes[node].name, name) != 0;
    return alias ? NO_ID : node;
}

uint32_t
network_find_link(const struct network *network, const char *name)
{
    return name_table_find(&network->index->links.exact, name);
}

uint32_t
network_find_srlg(const struct network *network, const char *name)
{
    return name_table_find(&network->index->srlgs, name);
}

struct error *
network_match_node(const struct network *network, const char *name,
                   uint32_t *node)
{
    return name_index_match(&network->index->nodes, "node", name, node);
}

struct error *
network_match_link(const struct network *network, const char *name,
                   uint32_t *link)
{
    return name_index_match(&network->index->links, "link", name, link);
}

uint32_t
network_resolve_node(const struct network *network, const char *name)
{
    return name_index_resolve(&network->index->nodes, name);
}

uint32_t
network_resolve_link(const struct network *network, const char *name)
{
    return name_index_resolve(&network->index->links, name);
}

size_t
network_rank_link(const struct network *network, const char *name)
{
    size_t low = 0;
    size_t high = network->index->n_links;
    while (low < high) {
        size_t middle = (low + high) / 2;
        uint32_t link = network->index->sorted_links[middle];
        if (strcmp(network->links[link].name, name) <= 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

uint32_t
network_next_link(const struct network *network, const char *after)
{
    size_t rank = after ? network_rank_link(network, after) : 0;
    return rank < network->index->n_links ? network->index->sorted_links[rank]
                                          : NO_ID;
}
