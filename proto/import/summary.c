#include "proto/import/summary.h"

#include <stdlib.h>

#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

/* With room for the extended bands that some line systems have. */
#define L_BAND_LOW_THZ 184.0
#define C_BAND_HIGH_THZ 198.0

/* Union-find with path halving. */
static uint32_t
find_root(uint32_t *parents, uint32_t node)
{
    while (parents[node] != node) {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    return node;
}

static void
warn_if_disconnected(struct draft *draft, const struct network *network)
{
    const struct graph *graph = network->graph;
    uint32_t *parents = xcalloc(graph->n_nodes, sizeof *parents);
    uint32_t n_parts = graph->n_nodes;
    uint32_t n_isolated = 0;

    for (uint32_t v = 0; v < graph->n_nodes; v++) {
        parents[v] = v;
        if (graph->first_out[v] == graph->first_out[v + 1]
            && graph->first_in[v] == graph->first_in[v + 1]) {
            n_isolated++;
        }
    }
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        uint32_t a = find_root(parents, graph->tail[arc]);
        uint32_t b = find_root(parents, graph->head[arc]);
        if (a != b) {
            parents[a] = b;
            n_parts--;
        }
    }

    if (n_parts > 1) {
        uint32_t other = 1;
        while (find_root(parents, other) == find_root(parents, 0)) {
            other++;
        }
        draft_warn(draft,
                   "the network is disconnected: %u components, %u of them "
                   "isolated nodes; no route joins \"%s\" and \"%s\"",
                   n_parts, n_isolated, network->nodes[0].name,
                   network->nodes[other].name);
    }
    free(parents);
}

/* The frequency at which the first 'n' colours end. */
static double
edge_thz(const struct network *network, uint32_t n)
{
    return ((double) network->first_mhz
            + (n - 0.5) * (double) network->spacing_mhz)
           / 1e6;
}

static void
warn_of_odd_band(struct draft *draft, const struct network *network)
{
    double low = edge_thz(network, 0);
    double high = edge_thz(network, network->graph->n_colours);
    if (low < L_BAND_LOW_THZ || high > C_BAND_HIGH_THZ) {
        draft_warn(draft,
                   "the band from %.9g to %.9g THz is beyond the C and L bands "
                   "that amplified fibre carries, %g to %g; for flex-grid "
                   "slots give --spacing-ghz 12.5, or see --first-thz",
                   low, high, L_BAND_LOW_THZ, C_BAND_HIGH_THZ);
    }
}

static void
add_counts(const char *path, enum format format, const struct network *network,
           struct buffer *report)
{
    const struct graph *graph = network->graph;
    int64_t length_m = 0;
    for (uint32_t link = 0; link < graph->n_links; link++) {
        length_m += graph->length_m[graph->forward[link]];
    }

    utf8_add_printable(report, path);
    buffer_printf(report, " is %s: %u node%s, %u link%s, ",
                  format_title(format), graph->n_nodes, plural(graph->n_nodes),
                  graph->n_links, plural(graph->n_links));
    if (length_m) {
        buffer_fixed(report, length_m, 3);
        buffer_puts(report, " km, ");
    }
    buffer_printf(report, "%u colour%s of %.9g GHz, from %.9g to %.9g THz\n",
                  graph->n_colours, plural(graph->n_colours),
                  (double) network->spacing_mhz / 1e3, edge_thz(network, 0),
                  edge_thz(network, graph->n_colours));
}

void
summary_write(struct draft *draft, enum format format,
              const struct network *network, struct buffer *report)
{
    warn_if_disconnected(draft, network);
    warn_of_odd_band(draft, network);
    add_counts(draft->path, format, network, report);
    buffer_add(report, draft->notes.data, draft->notes.length);
}
