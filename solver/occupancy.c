#include "solver/occupancy.h"

#include <stdlib.h>
#include <string.h>

/* Admissions for which a wide or split lightpath is remembered. */
#define MEMORY 256

static size_t
set_words(const struct graph *graph)
{
    return (size_t) graph->n_arcs * graph->n_words;
}

/* The arrays follow the struct in one block, so a clone is one copy. */
static size_t
block_bytes(const struct graph *graph)
{
    return sizeof(struct occupancy) + 2 * set_words(graph) * sizeof(uint64_t)
           + graph->n_arcs * (sizeof(int64_t) + sizeof(struct arc_load))
           + graph->n_nodes * sizeof(uint32_t) + graph->n_links * sizeof(bool);
}

static void
place_arrays(struct occupancy *o)
{
    o->held = (uint64_t *) (o + 1);
    o->free = o->held + set_words(o->graph);
    o->price = (int64_t *) (o->free + set_words(o->graph));
    o->load = (struct arc_load *) (o->price + o->graph->n_arcs);
    o->regenerators_used = (uint32_t *) (o->load + o->graph->n_arcs);
    o->closed = (bool *) (o->regenerators_used + o->graph->n_nodes);
}

struct occupancy *
occupancy_create(const struct graph *graph)
{
    struct occupancy *o = calloc(1, block_bytes(graph));
    if (!o) {
        return NULL;
    }

    o->graph = graph;
    place_arrays(o);
    memcpy(o->free, graph->usable, set_words(graph) * sizeof *o->free);
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        o->load[arc] = congestion_idle(graph, arc);
        o->price[arc] = o->load[arc].idle_price;
    }
    return o;
}

struct occupancy *
occupancy_clone(const struct occupancy *from)
{
    struct occupancy *o = malloc(block_bytes(from->graph));
    if (o) {
        memcpy(o, from, block_bytes(from->graph));
        place_arrays(o);
    }
    if (o && !port_table_copy(&o->ports, &from->ports)) {
        free(o);
        return NULL;
    }
    return o;
}

void
occupancy_destroy(struct occupancy *o)
{
    if (o) {
        port_table_free(&o->ports);
        free(o);
    }
}

static void
update_free(struct occupancy *o, uint32_t arc)
{
    const struct graph *graph = o->graph;
    uint64_t *set = o->free + (size_t) arc * graph->n_words;

    if (o->closed[graph->link[arc]]) {
        memset(set, 0, graph->n_words * sizeof *set);
    } else {
        colours_minus(set, graph_usable(graph, arc), occupancy_held(o, arc),
                      graph->n_words);
    }
}

/* Visits only the bits that change, which are usually few. */
static inline void
set_held(struct occupancy *o, uint32_t arc, const uint64_t *colours, bool take)
{
    uint64_t *held = o->held + (size_t) arc * o->graph->n_words;
    const uint64_t *usable = graph_usable(o->graph, arc);
    struct arc_load *load = &o->load[arc];

    for (size_t i = 0; i < o->graph->n_words; i++) {
        uint64_t changed = colours[i] & (take ? ~held[i] : held[i]);
        held[i] ^= changed;
        for (changed &= usable[i]; changed; changed &= changed - 1) {
            load->n_held += take ? 1 : -1;
        }
    }
    update_free(o, arc);
    o->price[arc] = congestion_price(load);
}

void
occupancy_take(struct occupancy *o, uint32_t arc, const uint64_t *colours)
{
    set_held(o, arc, colours, true);
}

void
occupancy_give(struct occupancy *o, uint32_t arc, const uint64_t *colours)
{
    set_held(o, arc, colours, false);
}

void
occupancy_use_regenerators(struct occupancy *o, uint32_t node, int change)
{
    o->regenerators_used[node] += (uint32_t) change;
}

void
occupancy_close(struct occupancy *o, uint32_t link, bool closed)
{
    uint32_t arc = o->graph->forward[link];

    o->closed[link] = closed;
    update_free(o, arc);
    if (o->graph->reverse[arc] != NO_ID) {
        update_free(o, o->graph->reverse[arc]);
    }
}

/* The links take turns to be sampled, one for each admission. */
void
occupancy_admitted(struct occupancy *o, unsigned n_paths, unsigned n_colours,
                   bool contiguous)
{
    const struct graph *graph = o->graph;
    if (!graph->n_links) {
        return;
    }

    uint64_t round = o->n_admitted / graph->n_links;
    uint32_t forward = graph->forward[o->n_admitted % graph->n_links];
    const uint32_t arcs[] = {forward, graph->reverse[forward]};
    for (size_t i = 0; i < 2 && arcs[i] != NO_ID; i++) {
        congestion_sample(&o->load[arcs[i]], graph->n_colours, round);
        o->price[arcs[i]] = congestion_price(&o->load[arcs[i]]);
    }

    o->n_admitted++;
    if (n_paths > 1) {
        o->split_until = o->n_admitted + MEMORY;
    }
    if (n_colours >= occupancy_widest(o, contiguous)) {
        o->widest[contiguous] =
            (struct widest){n_colours, o->n_admitted + MEMORY};
    }
}
