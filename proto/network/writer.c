/* Writes the network file.  What a node or link has by default is left out, so
 * that a person who edits a link's km changes its weight too. */
#include <math.h>

#include "proto/json/writer.h"
#include "proto/network/colour_list.h"
#include "proto/network/line.h"
#include "proto/network/network.h"

static void
write_node(struct json_writer *w, const struct network *network, uint32_t id)
{
    const struct network_node *node = &network->nodes[id];

    json_write_string(w, "name", node->name);
    if (node->placed) {
        json_write_fixed(w, "lat", llround(node->lat * 1e7), 7);
        json_write_fixed(w, "lon", llround(node->lon * 1e7), 7);
    }
    if (node->n_aliases) {
        json_write_array(w, "aliases");
        for (size_t i = 0; i < node->n_aliases; i++) {
            json_write_string(w, NULL, node->aliases[i]);
        }
        json_write_end(w);
    }
    if (node->no_transit) {
        json_write_boolean(w, "transit", false);
    }
    if (node->regenerators) {
        json_write_integer(w, "regenerators", node->regenerators);
    }
    if (node->roadm) {
        roadm_write(w, node->roadm);
    }
}

/* Writes what 'optics' has that differs from what it would inherit. */
static void
write_optics(struct json_writer *w, struct arc_optics optics,
             struct arc_optics inherited)
{
    if (!isnan(optics.gsnr_db) && optics.gsnr_db != inherited.gsnr_db) {
        json_write_real(w, "gsnr_db", optics.gsnr_db);
    }
    if (optics.line && !line_equal(optics.line, inherited.line)) {
        line_write(w, optics.line);
    }
}

/* Unlike the rest of the file, a list of colours never has spaces. */
static void
write_colours(struct json_writer *w, const struct graph *graph, uint32_t arc)
{
    struct buffer list = {0};
    colour_list_write(&(struct json_writer){.out = &list}, NULL,
                      graph_usable(graph, arc), graph->n_words);
    json_write_raw(w, "colours", list.data, list.length);
    buffer_free(&list);
}

/* 'weighed' says that the link states its weight. */
static void
write_reverse(struct json_writer *w, const struct network *network,
              uint32_t link, bool weighed)
{
    const struct graph *graph = network->graph;
    uint32_t arc = graph->forward[link];
    uint32_t back = graph->reverse[arc];

    bool follows_km = !weighed && network->links[link].has_km;
    bool km = graph->length_m[back] != graph->length_m[arc];
    bool weight = graph->weight[back]
                  != (follows_km ? graph->length_m[back] : graph->weight[arc]);
    bool colours = memcmp(graph_usable(graph, arc), graph_usable(graph, back),
                          graph->n_words * sizeof *graph->usable)
                   != 0;
    if (!km && !weight && !colours
        && network_same_optics(network, arc, network, back)) {
        return;
    }

    json_write_object(w, "reverse");
    if (km) {
        json_write_fixed(w, "km", graph->length_m[back], 3);
    }
    if (weight) {
        json_write_fixed(w, "weight", graph->weight[back], 3);
    }
    if (colours) {
        write_colours(w, graph, back);
    }
    write_optics(w, network_arc_optics(network, back),
                 network_arc_optics(network, arc));
    json_write_end(w);
}

static void
write_link(struct json_writer *w, const struct network *network, uint32_t id)
{
    const struct graph *graph = network->graph;
    uint32_t arc = graph->forward[id];
    bool has_km = network->links[id].has_km;
    bool weighed =
        graph->weight[arc] != (has_km ? graph->length_m[arc] : WEIGHT_SCALE);

    json_write_string(w, "name", network->links[id].name);
    json_write_string(w, "from", network->nodes[graph->tail[arc]].name);
    json_write_string(w, "to", network->nodes[graph->head[arc]].name);
    if (has_km) {
        json_write_fixed(w, "km", graph->length_m[arc], 3);
    }
    if (weighed) {
        json_write_fixed(w, "weight", graph->weight[arc], 3);
    }
    if (colours_count(graph_usable(graph, arc), graph->n_words)
        != graph->n_colours) {
        write_colours(w, graph, arc);
    }
    if (graph->first_srlg[id] < graph->first_srlg[id + 1]) {
        json_write_array(w, "srlgs");
        for (uint32_t i = graph->first_srlg[id]; i < graph->first_srlg[id + 1];
             i++) {
            json_write_string(w, NULL, network->srlgs[graph->srlgs[i]]);
        }
        json_write_end(w);
    }
    write_optics(w, network_arc_optics(network, arc),
                 (struct arc_optics){.gsnr_db = NAN});
    if (graph->reverse[arc] == NO_ID) {
        json_write_boolean(w, "directed", true);
    } else {
        write_reverse(w, network, id, weighed);
    }
}

typedef void item_writer(struct json_writer *, const struct network *,
                         uint32_t id);

static void
write_list(struct json_writer *w, const char *key,
           const struct network *network, uint32_t n, item_writer *write_item)
{
    json_write_newline(w);
    json_write_array(w, key);
    for (uint32_t i = 0; i < n; i++) {
        json_write_newline(w);
        json_write_object(w, NULL);
        write_item(w, network, i);
        json_write_end(w);
    }
    if (n) {
        json_write_newline(w);
    }
    json_write_end(w);
}

void
network_format(const struct network *network, bool pretty, struct buffer *out)
{
    struct json_writer w = {.out = out, .pretty = pretty};

    json_write_object(&w, NULL);
    json_write_newline(&w);
    json_write_integer(&w, "colours", network->graph->n_colours);
    json_write_newline(&w);
    json_write_object(&w, "grid");
    json_write_fixed(&w, "first_thz", network->first_mhz, 6);
    json_write_fixed(&w, "spacing_ghz", network->spacing_mhz, 3);
    json_write_end(&w);
    json_write_newline(&w);
    json_write_fixed(&w, "gbps_per_colour", network->mbps_per_colour, 3);
    if (network->equipment) {
        equipment_write(network->equipment, &w);
    }
    write_list(&w, "nodes", network, network->graph->n_nodes, write_node);
    write_list(&w, "links", network, network->graph->n_links, write_link);
    json_write_newline(&w);
    json_write_end(&w);
    if (pretty) {
        buffer_puts(out, "\n");
    }
}
