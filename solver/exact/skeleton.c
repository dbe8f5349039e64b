#include "solver/exact/skeleton.h"

/* A node stays if it has more ways in, or out, so that parallel ways with
 * different colours cannot multiply. */
#define MAX_WAYS 4

/* With more, two legs could pass a node without sharing a neighbour. */
#define MAX_NEIGHBOURS 3

/* The most passes over all the nodes.  Removing one node can make another
 * removable. */
#define MAX_SWEEPS 8

/* The most ways from a node, newest first, that a new one is compared with. */
#define MAX_COMPARED 32

#define MAX_BYTES ((size_t) 64 << 20)

enum side {
    OUT,
    IN
};

/* A way between two nodes: an arc of the graph, or one way and then another. */
struct skeleton_way {
    uint32_t end[2];   /* It leaves end[OUT], and enters end[IN]. */
    uint32_t next[2];  /* In the list of ways of that end, on that side. */
    uint32_t parts[2]; /* The two ways, or an arc and NO_ID. */
    uint32_t n_arcs;
    bool removed;
    int64_t cost;
};

struct builder {
    const struct bounds *bounds;
    struct search *search;
    size_t n_words;
    unsigned needed;

    struct skeleton_way *ways;
    uint64_t *colours; /* By way. */
    uint32_t n_ways;
    uint32_t (*first)[2]; /* By node and side, the start of a list of ways. */
};

/* The ways at a node that are not removed. */
struct star {
    uint32_t ways[2][MAX_WAYS];
    unsigned n_ways[2];
    uint32_t neighbours[2 * MAX_WAYS];
    unsigned n_neighbours;
};

static uint64_t *
colours_of(const struct builder *b, uint32_t way)
{
    return b->colours + way * b->n_words;
}

/* Once there are so many ways, no more nodes are removed. */
static size_t
most_ways(const struct graph *graph)
{
    return graph->n_arcs + (size_t) 6 * graph->n_nodes;
}

bool
skeleton_is_affordable(const struct graph *graph)
{
    size_t each =
        sizeof(struct skeleton_way) + graph->n_words * sizeof(uint64_t);
    return (most_ways(graph) + graph->n_arcs) * each <= MAX_BYTES;
}

static void
add_way(struct builder *b, struct skeleton_way way, const uint64_t *colours)
{
    b->search->work += 1 + b->n_words / 4;
    for (enum side side = OUT; side <= IN; side++) {
        way.next[side] = b->first[way.end[side]][side];
        b->first[way.end[side]][side] = b->n_ways;
    }
    colours_copy(colours_of(b, b->n_ways), colours, b->n_words);
    b->ways[b->n_ways++] = way;
}

/* Makes a way of each arc that the problem can use.  False at a limit. */
static bool
add_arcs(struct builder *b)
{
    const struct bounds *bounds = b->bounds;
    const struct graph *graph = bounds->graph;

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        uint64_t colours[COLOURS_MAX_WORDS];
        struct skeleton_way way = {
            .end = {graph->tail[arc], graph->head[arc]},
            .parts = {arc, NO_ID},
            .n_arcs = 1,
            .cost = bounds_arc_cost(bounds, arc),
        };

        if (bounds_usable(bounds, arc)) {
            mask_colours(&bounds->mask, arc, colours);
            if (b->search->problem->contiguous) {
                colours_keep_run_starts(colours, b->n_words, bounds->least);
            }
            add_way(b, way, colours);
        }
        if (!search_spend(b->search, b->n_words)) {
            return false;
        }
    }
    return true;
}

/* Adds the way that follows 'in' and then 'out', unless it has a loop, has too
 * few colours, or is dominated by a parallel way: one that is as cheap and has
 * all its colours.  Removes the parallel ways that the new one dominates. */
static void
join_ways(struct builder *b, uint32_t in, uint32_t out)
{
    uint64_t colours[COLOURS_MAX_WORDS];
    struct skeleton_way way = {
        .end = {b->ways[in].end[OUT], b->ways[out].end[IN]},
        .parts = {in, out},
        .n_arcs = b->ways[in].n_arcs + b->ways[out].n_arcs,
        .cost = b->ways[in].cost + b->ways[out].cost,
    };

    /* A way with as many arcs as there are nodes has a loop. */
    colours_and(colours, colours_of(b, in), colours_of(b, out), b->n_words);
    if (way.end[OUT] == way.end[IN] || way.n_arcs >= b->bounds->graph->n_nodes
        || colours_count(colours, b->n_words) < b->needed) {
        return;
    }
    for (uint32_t id = b->first[way.end[OUT]][OUT], n = 0;
         id != NO_ID && n < MAX_COMPARED; id = b->ways[id].next[OUT], n++) {
        struct skeleton_way *other = &b->ways[id];

        b->search->work++;
        if (other->removed || other->end[IN] != way.end[IN]) {
            continue;
        }
        if (other->cost <= way.cost
            && colours_subset(colours, colours_of(b, id), b->n_words)) {
            return;
        }
        other->removed =
            way.cost <= other->cost
            && colours_subset(colours_of(b, id), colours, b->n_words);
    }
    add_way(b, way, colours);
}

static void
note_neighbour(struct star *star, uint32_t node)
{
    for (unsigned i = 0; i < star->n_neighbours; i++) {
        if (star->neighbours[i] == node) {
            return;
        }
    }
    star->neighbours[star->n_neighbours++] = node;
}

/* Returns false if 'node' has too many ways to be removed. */
static bool
find_star(struct builder *b, uint32_t node, struct star *star)
{
    star->n_neighbours = 0;
    for (enum side side = OUT; side <= IN; side++) {
        star->n_ways[side] = 0;
        for (uint32_t id = b->first[node][side]; id != NO_ID;
             id = b->ways[id].next[side]) {
            b->search->work++;
            if (b->ways[id].removed) {
                continue;
            }
            if (star->n_ways[side] == MAX_WAYS) {
                return false;
            }
            star->ways[side][star->n_ways[side]++] = id;
            note_neighbour(star, b->ways[id].end[side == OUT ? IN : OUT]);
        }
    }
    return true;
}

/* Returns true if no cheapest path goes from the node to a neighbour and
 * straight back: no neighbour must be passed, and every way out costs
 * something. */
static bool
return_is_useless(const struct builder *b, const struct star *star)
{
    for (unsigned i = 0; i < star->n_neighbours; i++) {
        if (b->bounds->stage_at[star->neighbours[i]] != NO_ID) {
            return false;
        }
    }
    for (unsigned i = 0; i < star->n_ways[OUT]; i++) {
        if (!b->ways[star->ways[OUT][i]].cost) {
            return false;
        }
    }
    return true;
}

/* Replaces 'node' by the ways through it, if it has at most 'max_neighbours'
 * and that is safe.  Returns true if it did. */
static bool
remove_node(struct builder *b, uint32_t node, unsigned max_neighbours)
{
    struct star star;

    if (b->bounds->stage_at[node] != NO_ID || !find_star(b, node, &star)
        || !star.n_neighbours || star.n_neighbours > max_neighbours
        || b->n_ways + star.n_ways[IN] * star.n_ways[OUT]
               > most_ways(b->bounds->graph)
        || (star.n_neighbours > 2 && !return_is_useless(b, &star))) {
        return false;
    }
    for (enum side side = OUT; side <= IN; side++) {
        for (unsigned i = 0; i < star.n_ways[side]; i++) {
            b->ways[star.ways[side][i]].removed = true;
        }
    }
    for (unsigned i = 0; i < star.n_ways[IN]; i++) {
        for (unsigned j = 0; j < star.n_ways[OUT]; j++) {
            join_ways(b, star.ways[IN][i], star.ways[OUT][j]);
        }
    }
    return true;
}

/* Removes nodes of two neighbours first, because removing a node of three adds
 * a neighbour to each of the three.  Returns false at a limit. */
static bool
remove_nodes(struct builder *b)
{
    for (unsigned most = 2; most <= MAX_NEIGHBOURS; most++) {
        bool changed = true;

        for (unsigned sweep = 0; changed && sweep < MAX_SWEEPS; sweep++) {
            changed = false;
            for (uint32_t node = 0; node < b->bounds->graph->n_nodes; node++) {
                changed |= remove_node(b, node, most);
                if (!search_spend(b->search, 2)) {
                    return false;
                }
            }
        }
    }
    return true;
}

/* Makes an arc of each way that is left.  Returns false at a limit. */
static bool
build_graph(const struct builder *b, struct skeleton *skeleton)
{
    struct search *search = b->search;
    struct graph *g = &skeleton->graph;
    uint32_t *arc_of_way = search_alloc(search, b->n_ways, sizeof *arc_of_way);
    size_t n = 0;

    for (uint32_t id = 0; id < b->n_ways; id++) {
        n += !b->ways[id].removed;
    }
    g->first_out = search_alloc(search, g->n_nodes + 1, sizeof *g->first_out);
    g->first_in = search_alloc(search, g->n_nodes + 1, sizeof *g->first_in);
    g->in_arcs = search_alloc(search, n, sizeof *g->in_arcs);
    g->tail = search_alloc(search, n, sizeof *g->tail);
    g->head = search_alloc(search, n, sizeof *g->head);
    g->weight = search_alloc(search, n, sizeof *g->weight);
    g->usable = search_alloc(search, n, b->n_words * sizeof *g->usable);
    skeleton->way_of_arc =
        search_alloc(search, n, sizeof *skeleton->way_of_arc);
    if (search->limit
        || !search_spend(search, b->n_ways * (1 + b->n_words / 4))) {
        return false;
    }

    for (uint32_t node = 0; node < g->n_nodes; node++) {
        g->first_out[node] = g->n_arcs;
        for (uint32_t id = b->first[node][OUT]; id != NO_ID;
             id = b->ways[id].next[OUT]) {
            if (!b->ways[id].removed) {
                uint32_t arc = arc_of_way[id] = g->n_arcs++;
                g->tail[arc] = node;
                g->head[arc] = b->ways[id].end[IN];
                g->weight[arc] = b->ways[id].cost;
                colours_copy(g->usable + arc * b->n_words, colours_of(b, id),
                             b->n_words);
                skeleton->way_of_arc[arc] = id;
            }
        }
    }
    for (uint32_t node = 0, place = 0; node < g->n_nodes; node++) {
        g->first_in[node] = place;
        for (uint32_t id = b->first[node][IN]; id != NO_ID;
             id = b->ways[id].next[IN]) {
            if (!b->ways[id].removed) {
                g->in_arcs[place++] = arc_of_way[id];
            }
        }
    }
    g->first_out[g->n_nodes] = g->first_in[g->n_nodes] = g->n_arcs;
    return true;
}

const struct skeleton *
skeleton_create(const struct bounds *bounds)
{
    struct search *search = bounds->search;
    const struct graph *graph = bounds->graph;
    struct skeleton *skeleton = search_alloc(search, 1, sizeof *skeleton);
    struct builder b = {
        .bounds = bounds,
        .search = search,
        .n_words = graph->n_words,
        .needed = search->problem->contiguous ? 1 : bounds->least,
        .ways = search_alloc(search, most_ways(graph), sizeof *b.ways),
        .colours = search_alloc(search, most_ways(graph),
                                graph->n_words * sizeof *b.colours),
        .first =
            search_alloc_filled(search, graph->n_nodes, sizeof *b.first, 0xff),
    };

    if (search->limit || !add_arcs(&b) || !remove_nodes(&b)) {
        return NULL;
    }
    *skeleton = (struct skeleton){
        .graph.n_nodes = graph->n_nodes,
        .graph.n_colours = graph->n_colours,
        .graph.n_words = graph->n_words,
        .needed = b.needed,
        .ways = b.ways,
    };
    return build_graph(&b, skeleton) ? skeleton : NULL;
}

bool
skeleton_expand(const struct skeleton *skeleton, struct search *search,
                struct path *path)
{
    const struct skeleton_way *ways = skeleton->ways;
    uint32_t n_arcs = 0;

    for (uint32_t i = 0; i < path->n_arcs; i++) {
        n_arcs += ways[skeleton->way_of_arc[path->arcs[i]]].n_arcs;
    }
    uint32_t *arcs = search_alloc(search, n_arcs, sizeof *arcs);
    if (!arcs || !search_spend(search, n_arcs)) {
        return false;
    }

    /* Each way's id is first put where its first arc will be.  The second loop
     * splits it, and puts the id of its second part in the same manner. */
    for (uint32_t i = 0, place = 0; i < path->n_arcs; i++) {
        arcs[place] = skeleton->way_of_arc[path->arcs[i]];
        place += ways[arcs[place]].n_arcs;
    }
    for (uint32_t place = 0; place < n_arcs; place++) {
        const struct skeleton_way *way = &ways[arcs[place]];
        for (; way->parts[1] != NO_ID; way = &ways[way->parts[0]]) {
            arcs[place + ways[way->parts[0]].n_arcs] = way->parts[1];
        }
        arcs[place] = way->parts[0];
    }
    path->arcs = arcs;
    path->n_arcs = n_arcs;
    return true;
}
