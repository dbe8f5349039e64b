/* Building a graph.
 *
 * The builder gathers arcs in the order given.  Finishing sorts them by tail
 * and weight, one array at a time, so that the peak of memory is little more
 * than the graph itself. */
#include "solver/graph_builder.h"

#include <stdlib.h>
#include <string.h>

#include "solver/distances.h"
#include "solver/mode_index.h"

struct graph_builder {
    struct graph *graph;
    size_t arc_room, link_room, srlg_room;
    bool failed;
};

/* Resizes the array whose pointer is at 'array'. */
static bool
resize(void *array, size_t n, size_t size)
{
    void *items;
    memcpy(&items, array, sizeof items);
    items = reallocarray(items, n, size);
    if (items) {
        memcpy(array, &items, sizeof items);
    }
    return items;
}

static bool
make_room(struct graph_builder *builder, size_t n_srlgs)
{
    struct graph *g = builder->graph;

    if (g->n_arcs + 2 > builder->arc_room) {
        size_t n = builder->arc_room = 2 * builder->arc_room + 16;
        if (n >= NO_ID || !resize(&g->tail, n, sizeof *g->tail)
            || !resize(&g->head, n, sizeof *g->head)
            || !resize(&g->link, n, sizeof *g->link)
            || !resize(&g->weight, n, sizeof *g->weight)
            || !resize(&g->length_m, n, sizeof *g->length_m)
            || !resize(&g->usable, n, g->n_words * sizeof *g->usable)) {
            return false;
        }
    }
    if (g->n_links + 2 > builder->link_room) {
        size_t n = builder->link_room = 2 * builder->link_room + 16;
        if (!resize(&g->first_srlg, n, sizeof *g->first_srlg)) {
            return false;
        }
        g->first_srlg[0] = 0;
    }
    size_t srlgs_needed = g->first_srlg[g->n_links] + n_srlgs + 1;
    if (srlgs_needed > builder->srlg_room) {
        size_t n = builder->srlg_room = 2 * srlgs_needed;
        return n < NO_ID && resize(&g->srlgs, n, sizeof *g->srlgs);
    }
    return true;
}

struct graph_builder *
graph_builder_create(uint32_t n_nodes, uint32_t n_colours)
{
    struct graph_builder *builder = calloc(1, sizeof *builder);
    struct graph *graph = calloc(1, sizeof *graph);
    if (!builder || !graph) {
        free(builder);
        free(graph);
        return NULL;
    }
    graph->n_nodes = n_nodes;
    graph->n_colours = n_colours;
    graph->n_words = (uint32_t) colours_words(n_colours);
    builder->graph = graph;
    builder->failed = !make_room(builder, 0);
    return builder;
}

static void
add_arc(struct graph *g, uint32_t tail, uint32_t head,
        const struct arc_spec *spec)
{
    uint32_t arc = g->n_arcs++;
    uint64_t *usable = g->usable + (size_t) arc * g->n_words;

    g->tail[arc] = tail;
    g->head[arc] = head;
    g->link[arc] = g->n_links;
    g->weight[arc] = spec->weight;
    g->length_m[arc] = spec->length_m;
    colours_fill(usable, g->n_colours);
    if (spec->colours) {
        colours_and(usable, usable, spec->colours, g->n_words);
    }
    if (spec->weight > g->max_weight) {
        g->max_weight = spec->weight;
    }
}

void
graph_builder_add(struct graph_builder *builder, const struct link_spec *spec)
{
    struct graph *g = builder->graph;

    if (builder->failed || !make_room(builder, spec->n_srlgs)) {
        builder->failed = true;
        return;
    }
    add_arc(g, spec->from, spec->to, &spec->forward);
    if (!spec->directed) {
        add_arc(g, spec->to, spec->from, &spec->reverse);
    }

    uint32_t at = g->first_srlg[g->n_links];
    for (uint32_t i = 0; i < spec->n_srlgs; i++) {
        g->srlgs[at++] = spec->srlgs[i];
        if (spec->srlgs[i] >= g->n_srlgs) {
            g->n_srlgs = spec->srlgs[i] + 1;
        }
    }
    g->first_srlg[++g->n_links] = at;
}

void
graph_builder_set_node(struct graph_builder *builder, uint32_t node,
                       const struct node_spec *spec)
{
    struct graph *g = builder->graph;

    if (spec->no_transit && !g->no_transit) {
        g->no_transit = calloc(g->n_nodes, sizeof *g->no_transit);
        builder->failed |= !g->no_transit;
    }
    if (spec->regenerators && !g->regenerators) {
        g->regenerators = calloc(g->n_nodes, sizeof *g->regenerators);
        builder->failed |= !g->regenerators;
    }
    if (g->no_transit) {
        g->no_transit[node] = spec->no_transit;
    }
    if (g->regenerators) {
        g->regenerators[node] = spec->regenerators;
    }
}

struct ranked_arc {
    int64_t weight;
    uint32_t link, arc;
};

static int
compare_ranks(const void *a_, const void *b_)
{
    const struct ranked_arc *a = a_, *b = b_;
    if (a->weight != b->weight) {
        return a->weight < b->weight ? -1 : 1;
    }
    return (a->link > b->link) - (a->link < b->link);
}

static bool
sort_by_weight(const struct graph *g, const uint32_t *first, uint32_t *arcs)
{
    uint32_t most = 0;
    for (uint32_t node = 0; node < g->n_nodes; node++) {
        uint32_t degree = first[node + 1] - first[node];
        most = degree > most ? degree : most;
    }
    struct ranked_arc *ranks = calloc(most + 1, sizeof *ranks);
    if (!ranks) {
        return false;
    }

    for (uint32_t node = 0; node < g->n_nodes; node++) {
        uint32_t *own = arcs + first[node];
        uint32_t degree = first[node + 1] - first[node];
        for (uint32_t i = 0; i < degree; i++) {
            ranks[i] =
                (struct ranked_arc){g->weight[own[i]], g->link[own[i]], own[i]};
        }
        qsort(ranks, degree, sizeof *ranks, compare_ranks);
        for (uint32_t i = 0; i < degree; i++) {
            own[i] = ranks[i].arc;
        }
    }
    free(ranks);
    return true;
}

/* Lists the arcs in 'arcs' by their 'end' and then by weight.  Returns where
 * each node's arcs start, or NULL if memory runs out. */
static uint32_t *
group_arcs(const struct graph *g, const uint32_t *end, uint32_t *arcs)
{
    uint32_t *first = calloc((size_t) g->n_nodes + 2, sizeof *first);
    if (!first) {
        return NULL;
    }
    for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
        first[end[arc] + 2]++;
    }
    for (uint32_t node = 0; node < g->n_nodes; node++) {
        first[node + 2] += first[node + 1];
    }
    for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
        arcs[first[end[arc] + 1]++] = arc;
    }
    if (!sort_by_weight(g, first, arcs)) {
        free(first);
        return NULL;
    }
    return first;
}

/* Replaces the array whose pointer is at 'array' by one in the given order. */
static inline bool
reorder(void *array, const uint32_t *order, size_t n, size_t size)
{
    char *old;
    char *sorted = calloc(n + 1, size);
    if (!sorted) {
        return false;
    }
    memcpy(&old, array, sizeof old);
    for (size_t i = 0; i < n; i++) {
        memcpy(sorted + i * size, old + order[i] * size, size);
    }
    free(old);
    memcpy(array, &sorted, sizeof sorted);
    return true;
}

/* Sets 'forward' and 'reverse'.  Of a link's two arcs, the forward one was
 * added first; 'order' gives each arc's place as it was added. */
static bool
pair_arcs(struct graph *g, const uint32_t *order)
{
    g->forward = malloc(((size_t) g->n_links + 1) * sizeof *g->forward);
    g->reverse = malloc(((size_t) g->n_arcs + 1) * sizeof *g->reverse);
    if (!g->forward || !g->reverse) {
        return false;
    }
    memset(g->forward, 0xff, g->n_links * sizeof *g->forward);

    for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
        uint32_t other = g->forward[g->link[arc]];
        g->reverse[arc] = other;
        if (other != NO_ID) {
            g->reverse[other] = arc;
        }
        if (other == NO_ID || order[arc] < order[other]) {
            g->forward[g->link[arc]] = arc;
        }
    }
    return true;
}

static bool
index_arcs(struct graph *g)
{
    size_t n = g->n_arcs;

    /* in_arcs first serves as the order of the arcs by tail. */
    uint32_t *order = g->in_arcs = calloc(n + 1, sizeof *order);
    if (!order) {
        return false;
    }
    g->first_out = group_arcs(g, g->tail, order);
    if (!g->first_out || !reorder(&g->tail, order, n, sizeof *g->tail)
        || !reorder(&g->head, order, n, sizeof *g->head)
        || !reorder(&g->link, order, n, sizeof *g->link)
        || !reorder(&g->weight, order, n, sizeof *g->weight)
        || !reorder(&g->length_m, order, n, sizeof *g->length_m)
        || !reorder(&g->usable, order, n, g->n_words * sizeof *g->usable)
        || !pair_arcs(g, order)) {
        return false;
    }
    g->first_in = group_arcs(g, g->head, g->in_arcs);
    return g->first_in;
}

static bool
index_srlgs(struct graph *g)
{
    uint32_t n = g->first_srlg[g->n_links];
    uint32_t *first = calloc((size_t) g->n_srlgs + 2, sizeof *first);

    g->first_member = first;
    g->members = calloc((size_t) n + 1, sizeof *g->members);
    if (!first || !g->members) {
        return false;
    }
    for (uint32_t i = 0; i < n; i++) {
        first[g->srlgs[i] + 2]++;
    }
    for (uint32_t srlg = 0; srlg < g->n_srlgs; srlg++) {
        first[srlg + 2] += first[srlg + 1];
    }
    for (uint32_t link = 0; link < g->n_links; link++) {
        for (uint32_t i = g->first_srlg[link]; i < g->first_srlg[link + 1];
             i++) {
            g->members[first[g->srlgs[i] + 1]++] = link;
        }
    }
    return true;
}

static bool
is_symmetric(const struct graph *g)
{
    for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
        if (g->reverse[arc] == NO_ID
            || g->weight[g->reverse[arc]] != g->weight[arc]) {
            return false;
        }
    }
    return true;
}

static uint32_t
max_in_degree(const struct graph *g)
{
    uint32_t most = 0;

    for (uint32_t node = 0; node < g->n_nodes; node++) {
        uint32_t degree = g->first_in[node + 1] - g->first_in[node];
        most = degree > most ? degree : most;
    }
    return most;
}

static bool
add_tables(struct graph *g)
{
    if (!distances_affordable(g, 1)) {
        return true;
    }
    g->least_weight = distances_tabulate(g, g->weight);
    g->least_hops = distances_tabulate(g, NULL);
    return g->least_weight && g->least_hops;
}

struct graph *
graph_builder_finish(struct graph_builder *builder)
{
    struct graph *graph = builder->graph;
    bool ok =
        !builder->failed && index_arcs(graph) && index_srlgs(graph)
        && add_tables(graph)
        && distances_reverse(graph, graph->length_m, &graph->reverse_length_m);

    free(builder);
    if (!ok) {
        graph_destroy(graph);
        return NULL;
    }
    graph->max_in_degree = max_in_degree(graph);
    graph->symmetric = is_symmetric(graph);
    return graph;
}

bool
graph_set_modes(struct graph *graph, struct mode_table *modes)
{
    graph->modes = modes;
    graph->mode_index = mode_index_create(graph);
    return graph->mode_index;
}

void
graph_destroy(struct graph *graph)
{
    if (graph) {
        free(graph->first_out);
        free(graph->first_in);
        free(graph->in_arcs);
        free(graph->tail);
        free(graph->head);
        free(graph->link);
        free(graph->reverse);
        free(graph->weight);
        free(graph->length_m);
        free(graph->usable);
        free(graph->forward);
        free(graph->first_srlg);
        free(graph->srlgs);
        free(graph->first_member);
        free(graph->members);
        free(graph->least_weight);
        free(graph->least_hops);
        free(graph->reverse_length_m);
        free(graph->no_transit);
        free(graph->regenerators);
        mode_index_destroy(graph->mode_index);
        mode_table_destroy(graph->modes);
        free(graph);
    }
}
