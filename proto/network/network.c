/* A network's lifetime and the look-up of its names. */
#include "proto/network/network.h"

#include <stdlib.h>

#include "proto/network/index.h"
#include "proto/network/line.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* At how many of its dashes an unknown link's name is tried as two nodes. */
#define MAX_SPLITS 16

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
    arena_trim(&index->arena, 0);
    free(index);

    graph_destroy(network->graph);
    free(network->nodes);
    free(network->links);
    free(network->srlgs);
    equipment_destroy(network->equipment);
    free(network->warning);
    free(network);
}

bool
network_needs_format_2(const struct network *network)
{
    bool needs = network->equipment;
    for (uint32_t i = 0; !needs && i < network->graph->n_nodes; i++) {
        const struct network_node *node = &network->nodes[i];
        needs = node->no_transit || node->regenerators || node->roadm;
    }
    for (uint32_t i = 0; !needs && i < network->graph->n_links; i++) {
        needs = network->links[i].optics;
    }
    return needs;
}

struct arc_optics
network_arc_optics(const struct network *network, uint32_t arc)
{
    uint32_t link = network->graph->link[arc];
    const struct arc_optics *optics = network->links[link].optics;
    if (!optics) {
        return (struct arc_optics){.gsnr_db = NAN};
    }
    return optics[arc == network->graph->forward[link] ? 0 : 1];
}

bool
network_same_optics(const struct network *a, uint32_t x,
                    const struct network *b, uint32_t y)
{
    struct arc_optics one = network_arc_optics(a, x);
    struct arc_optics other = network_arc_optics(b, y);
    return given_or(one.gsnr_db, INFINITY) == given_or(other.gsnr_db, INFINITY)
           && line_equal(one.line, other.line);
}

void
network_warn(struct network *network, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = xvasprintf(format, arguments);
    va_end(arguments);

    char *earlier = network->warning;
    network->warning =
        xasprintf("%s%s%s", earlier ? earlier : "", earlier ? "; " : "", text);
    free(earlier);
    free(text);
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

uint32_t
network_find_mode(const struct network *network, const char *name)
{
    const struct equipment *equipment = network->equipment;
    return equipment ? name_table_find(&equipment->mode_names.exact, name)
                     : NO_ID;
}

struct error *
network_match_mode(const struct network *network, const char *name,
                   uint32_t *mode)
{
    if (!network->graph->modes) {
        *mode = NO_ID;
        return error_new(REASON_INVALID_PARAMS,
                         "unknown mode \"%s\": the network has no modes",
                         TEXT_BRIEF(name));
    }
    return name_index_match(&network->equipment->mode_names, "mode", name,
                            mode);
}

struct error *
network_match_node(const struct network *network, const char *name,
                   uint32_t *node)
{
    return name_index_match(&network->index->nodes, "node", name, node);
}

/* Returns the lightest link that has an arc from 'tail' to 'head', or NO_ID. */
static uint32_t
link_between(const struct graph *graph, uint32_t tail, uint32_t head)
{
    /* Either end may be a hub, so look from the one with fewer arcs. */
    const uint32_t *out = &graph->first_out[tail];
    const uint32_t *in = &graph->first_in[head];
    bool outward = out[1] - out[0] <= in[1] - in[0];
    const uint32_t *range = outward ? out : in;

    for (uint32_t i = range[0]; i < range[1]; i++) {
        uint32_t arc = outward ? i : graph->in_arcs[i];
        if (graph->tail[arc] == tail && graph->head[arc] == head) {
            return graph->link[arc];
        }
    }
    return NO_ID;
}

/* If 'name' is two nodes joined by dashes, returns an error that names a link
 * between them or says that there is none.  Otherwise returns NULL. */
static struct error *
explain_by_ends(const struct network *network, const char *name)
{
    if (strnlen(name, NETWORK_MAX_LINK_NAME + 1) > NETWORK_MAX_LINK_NAME) {
        return NULL;
    }

    uint32_t from = NO_ID, to = NO_ID;
    const char *rest = name;
    for (int i = 0; i < MAX_SPLITS && to == NO_ID; i++) {
        const char *dash = strchr(rest, '-');
        if (!dash) {
            break;
        }
        rest = dash + strspn(dash, "-");
        char *first = xstrndup(name, (size_t) (dash - name));
        from = network_resolve_node(network, first);
        to = from == NO_ID ? NO_ID : network_resolve_node(network, rest);
        free(first);
    }
    if (to == NO_ID) {
        return NULL;
    }

    uint32_t link = link_between(network->graph, from, to);
    if (link == NO_ID) {
        link = link_between(network->graph, to, from);
    }
    if (link == NO_ID) {
        return error_new(REASON_INVALID_PARAMS,
                         "unknown link \"%s\"; no link joins those nodes",
                         TEXT_BRIEF(name));
    }
    return error_new(REASON_INVALID_PARAMS,
                     "unknown link \"%s\"; did you mean \"%s\"?",
                     TEXT_BRIEF(name), network->links[link].name);
}

struct error *
network_match_link(const struct network *network, const char *name,
                   uint32_t *link)
{
    *link = network_resolve_link(network, name);
    if (*link != NO_ID) {
        return NULL;
    }
    struct error *error = explain_by_ends(network, name);
    return error ? error
                 : name_index_match(&network->index->links, "link", name, link);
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
