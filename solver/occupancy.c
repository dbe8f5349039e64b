#include "solver/occupancy.h"

#include <stdlib.h>
#include <string.h>

#include "solver/compiler.h"

static size_t
set_bytes(const struct graph *graph)
{
    return (size_t) graph->n_arcs * graph->n_words * sizeof(uint64_t);
}

struct occupancy *
occupancy_create(const struct graph *graph)
{
    struct occupancy *o = calloc(1, sizeof *o);
    if (!o) {
        return NULL;
    }
    o->graph = graph;
    o->held = calloc(1, set_bytes(graph) + sizeof *o->held);
    o->free = malloc(set_bytes(graph) + sizeof *o->free);
    o->closed = calloc((size_t) graph->n_links + 1, sizeof *o->closed);
    if (!o->held || !o->free || !o->closed) {
        occupancy_destroy(o);
        return NULL;
    }
    memcpy(o->free, graph->usable, set_bytes(graph));
    return o;
}

struct occupancy *
occupancy_clone(const struct occupancy *from)
{
    struct occupancy *o = occupancy_create(from->graph);
    if (o) {
        memcpy(o->held, from->held, set_bytes(o->graph));
        memcpy(o->free, from->free, set_bytes(o->graph));
        memcpy(o->closed, from->closed, o->graph->n_links * sizeof *o->closed);
    }
    return o;
}

void
occupancy_destroy(struct occupancy *o)
{
    if (o) {
        free(o->held);
        free(o->free);
        free(o->closed);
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

void
occupancy_take(struct occupancy *o, uint32_t arc, const uint64_t *colours)
{
    uint64_t *held = o->held + (size_t) arc * o->graph->n_words;
    colours_or(held, held, colours, o->graph->n_words);
    update_free(o, arc);
}

void
occupancy_give(struct occupancy *o, uint32_t arc, const uint64_t *colours)
{
    uint64_t *held = o->held + (size_t) arc * o->graph->n_words;
    colours_minus(held, held, colours, o->graph->n_words);
    update_free(o, arc);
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

void
occupancy_admitted(struct occupancy *o UNUSED, unsigned n_colours UNUSED)
{
}
