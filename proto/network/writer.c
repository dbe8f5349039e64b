/* Writes the network file.  What a node or link has by default is left out, so
 * that a person who edits a link's km changes its weight too. */
#include <math.h>

#include "proto/network/colour_list.h"
#include "proto/network/network.h"

struct writer {
    const struct network *network;
    struct buffer *out;
    bool pretty;
};

static void
put_comma(const struct writer *w)
{
    size_t length = w->out->length;
    buffer_comma(w->out);
    if (w->pretty && w->out->length > length) {
        buffer_puts(w->out, " ");
    }
}

static void
put_name(const struct writer *w, const char *key)
{
    buffer_string(w->out, key);
    buffer_puts(w->out, w->pretty ? ": " : ":");
}

static void
put_key(const struct writer *w, const char *key)
{
    put_comma(w);
    put_name(w, key);
}

static void
put_string(const struct writer *w, const char *key, const char *value)
{
    put_key(w, key);
    buffer_string(w->out, value);
}

static void
put_fixed(const struct writer *w, const char *key, int64_t value,
          unsigned decimals)
{
    put_key(w, key);
    buffer_fixed(w->out, value, decimals);
}

static void
write_node(const struct writer *w, uint32_t id)
{
    const struct network_node *node = &w->network->nodes[id];

    put_string(w, "name", node->name);
    if (node->placed) {
        put_fixed(w, "lat", llround(node->lat * 1e7), 7);
        put_fixed(w, "lon", llround(node->lon * 1e7), 7);
    }
    if (node->n_aliases) {
        put_key(w, "aliases");
        buffer_puts(w->out, "[");
        for (size_t i = 0; i < node->n_aliases; i++) {
            put_comma(w);
            buffer_string(w->out, node->aliases[i]);
        }
        buffer_puts(w->out, "]");
    }
}

static void
write_colours(const struct writer *w, uint32_t arc)
{
    const struct graph *graph = w->network->graph;
    put_key(w, "colours");
    colour_list_format(graph_usable(graph, arc), graph->n_words, w->out);
}

/* 'weighed' says that the link states its weight. */
static void
write_reverse(const struct writer *w, uint32_t link, bool weighed)
{
    const struct graph *graph = w->network->graph;
    uint32_t arc = graph->forward[link];
    uint32_t back = graph->reverse[arc];

    bool follows_km = !weighed && w->network->links[link].has_km;
    bool km = graph->length_m[back] != graph->length_m[arc];
    bool weight = graph->weight[back]
                  != (follows_km ? graph->length_m[back] : graph->weight[arc]);
    bool colours = memcmp(graph_usable(graph, arc), graph_usable(graph, back),
                          graph->n_words * sizeof *graph->usable)
                   != 0;
    if (!km && !weight && !colours) {
        return;
    }

    put_key(w, "reverse");
    buffer_puts(w->out, "{");
    if (km) {
        put_fixed(w, "km", graph->length_m[back], 3);
    }
    if (weight) {
        put_fixed(w, "weight", graph->weight[back], 3);
    }
    if (colours) {
        write_colours(w, back);
    }
    buffer_puts(w->out, "}");
}

static void
write_link(const struct writer *w, uint32_t id)
{
    const struct network *network = w->network;
    const struct graph *graph = network->graph;
    uint32_t arc = graph->forward[id];
    bool has_km = network->links[id].has_km;
    bool weighed =
        graph->weight[arc] != (has_km ? graph->length_m[arc] : WEIGHT_SCALE);

    put_string(w, "name", network->links[id].name);
    put_string(w, "from", network->nodes[graph->tail[arc]].name);
    put_string(w, "to", network->nodes[graph->head[arc]].name);
    if (has_km) {
        put_fixed(w, "km", graph->length_m[arc], 3);
    }
    if (weighed) {
        put_fixed(w, "weight", graph->weight[arc], 3);
    }
    if (colours_count(graph_usable(graph, arc), graph->n_words)
        != graph->n_colours) {
        write_colours(w, arc);
    }
    if (graph->first_srlg[id] < graph->first_srlg[id + 1]) {
        put_key(w, "srlgs");
        buffer_puts(w->out, "[");
        for (uint32_t i = graph->first_srlg[id]; i < graph->first_srlg[id + 1];
             i++) {
            put_comma(w);
            buffer_string(w->out, network->srlgs[graph->srlgs[i]]);
        }
        buffer_puts(w->out, "]");
    }
    if (graph->reverse[arc] == NO_ID) {
        put_key(w, "directed");
        buffer_boolean(w->out, true);
    } else {
        write_reverse(w, id, weighed);
    }
}

static void
put_section(const struct writer *w, const char *key)
{
    buffer_comma(w->out);
    buffer_puts(w->out, w->pretty ? "\n  " : "");
    put_name(w, key);
}

static void
write_list(const struct writer *w, const char *key, uint32_t n,
           void (*write_item)(const struct writer *, uint32_t))
{
    put_section(w, key);
    buffer_puts(w->out, "[");
    for (uint32_t i = 0; i < n; i++) {
        buffer_comma(w->out);
        buffer_puts(w->out, w->pretty ? "\n    {" : "{");
        write_item(w, i);
        buffer_puts(w->out, "}");
    }
    buffer_puts(w->out, w->pretty && n ? "\n  ]" : "]");
}

void
network_format(const struct network *network, bool pretty, struct buffer *out)
{
    const struct writer w = {network, out, pretty};

    buffer_puts(out, "{");
    put_section(&w, "colours");
    buffer_integer(out, network->graph->n_colours);
    put_section(&w, "grid");
    buffer_puts(out, "{");
    put_fixed(&w, "first_thz", network->first_mhz, 6);
    put_fixed(&w, "spacing_ghz", network->spacing_mhz, 3);
    buffer_puts(out, "}");
    put_section(&w, "gbps_per_colour");
    buffer_fixed(out, network->mbps_per_colour, 3);
    write_list(&w, "nodes", network->graph->n_nodes, write_node);
    write_list(&w, "links", network->graph->n_links, write_link);
    buffer_puts(out, pretty ? "\n}\n" : "}");
}
