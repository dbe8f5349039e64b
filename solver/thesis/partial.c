#include "solver/thesis/partial.h"

#include <string.h>

static struct partial *
allocate(const struct instance *in)
{
    return search_alloc(in->search, 1,
                        sizeof(struct partial)
                            + (in->n_words + in->additive.n)
                                  * sizeof(uint64_t));
}

const struct partial *
partial_start(const struct instance *in, const uint64_t *colours)
{
    struct partial *start = allocate(in);
    if (!start) {
        return NULL;
    }

    *start = (struct partial){.arc = NO_ID, .node = in->problem->source};
    if (colours) {
        memcpy(start->colours, colours, in->n_words * sizeof *colours);
    } else {
        colours_fill(start->colours, in->graph->n_colours);
    }
    memset(start->colours + in->n_words, 0, in->additive.n * sizeof(uint64_t));
    start->room = instance_room(in, start->colours, start->colours);
    return start;
}

const struct partial *
partial_extend(const struct instance *in, const struct partial *from,
               uint32_t arc, unsigned room)
{
    struct partial *to = allocate(in);
    if (!to) {
        return NULL;
    }

    *to = (struct partial){
        .parent = from,
        .cost = from->cost + instance_cost(in, arc),
        .arc = arc,
        .node = in->graph->head[arc],
        .hops = from->hops + 1,
        .room = room,
    };
    colours_and(to->colours, from->colours, instance_colours(in, arc),
                in->n_words);
    for (unsigned i = 0; i < in->additive.n; i++) {
        to->colours[in->n_words + i] =
            from->colours[in->n_words + i]
            + (uint64_t) additive_on_arc(&in->additive.rows[i], arc);
    }
    return to;
}

bool
partial_arcs(const struct instance *in, const struct partial *end,
             struct path *path)
{
    uint32_t *arcs = search_alloc(in->search, end->hops, sizeof *arcs);
    if (!arcs) {
        return false;
    }

    path->arcs = arcs;
    path->n_arcs = end->hops;
    for (; end->parent; end = end->parent) {
        arcs[end->hops - 1] = end->arc;
    }
    return true;
}
