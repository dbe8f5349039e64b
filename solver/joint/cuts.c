#include "solver/joint/cuts.h"

#include <stdlib.h>
#include <string.h>

enum direction {
    LEAVING,
    ENTERING,
    N_DIRECTIONS,
};

struct ranked_node {
    int64_t distance;
    uint32_t node;
};

/* What changes when a ball grows to take in the node of one rank. */
struct change {
    double width[N_DIRECTIONS], capacity[N_DIRECTIONS];
};

struct cuts {
    struct search *search;
    const struct commodity *commodities;
    size_t n;
    const double *capacity;

    struct ranked_node *nearest_first;
    uint32_t *rank;
    struct change *changes;

    /* The heaviest cut: that of the nodes up to 'last_rank'. */
    double load;
    uint32_t *best_rank, last_rank;
    enum direction direction;
};

struct cuts *
cuts_create(struct search *search, const struct commodity *commodities,
            size_t n, const double *capacity)
{
    size_t n_nodes = search->graph->n_nodes;
    struct cuts *c = search_alloc(search, 1, sizeof *c);
    if (!c) {
        return NULL;
    }

    *c = (struct cuts){
        .search = search,
        .commodities = commodities,
        .n = n,
        .capacity = capacity,
        .nearest_first =
            search_alloc(search, n_nodes, sizeof *c->nearest_first),
        .rank = search_alloc(search, n_nodes, sizeof *c->rank),
        .changes = search_alloc(search, n_nodes, sizeof *c->changes),
        .best_rank = search_alloc_filled(search, n_nodes, sizeof *c->rank, 0),
    };
    return search->limit ? NULL : c;
}

static int
by_distance(const void *a_, const void *b_)
{
    const struct ranked_node *a = a_, *b = b_;

    if (a->distance != b->distance) {
        return a->distance < b->distance ? -1 : 1;
    }
    return a->node < b->node ? -1 : 1;
}

/* Counts something that leads from node 'from' to node 'to', in the balls that
 * have just one of them. */
static void
count(struct cuts *c, uint32_t from, uint32_t to, double width, double capacity)
{
    uint32_t a = c->rank[from], b = c->rank[to];
    enum direction direction = a < b ? LEAVING : ENTERING;
    struct change *first = &c->changes[a < b ? a : b];
    struct change *second = &c->changes[a < b ? b : a];

    first->width[direction] += width;
    second->width[direction] -= width;
    first->capacity[direction] += capacity;
    second->capacity[direction] -= capacity;
}

static void
count_all(struct cuts *c)
{
    const struct graph *graph = c->search->graph;

    memset(c->changes, 0, graph->n_nodes * sizeof *c->changes);
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        count(c, graph->tail[arc], graph->head[arc], 0, c->capacity[arc]);
    }
    for (size_t i = 0; i < c->n; i++) {
        const struct problem *p = c->commodities[i].problem;
        count(c, p->source, p->target, c->commodities[i].width, 0);
        if (p->bidirectional) {
            count(c, p->target, p->source, c->commodities[i].width, 0);
        }
    }
}

void
cuts_try_balls(struct cuts *c, const int64_t *distance)
{
    uint32_t n_nodes = c->search->graph->n_nodes;
    struct change ball = {0};
    bool improved = false;

    for (uint32_t node = 0; node < n_nodes; node++) {
        c->nearest_first[node] = (struct ranked_node){distance[node], node};
    }
    qsort(c->nearest_first, n_nodes, sizeof *c->nearest_first, by_distance);
    for (uint32_t rank = 0; rank < n_nodes; rank++) {
        c->rank[c->nearest_first[rank].node] = rank;
    }
    count_all(c);

    for (uint32_t rank = 0; rank < n_nodes; rank++) {
        for (enum direction d = LEAVING; d < N_DIRECTIONS; d++) {
            ball.width[d] += c->changes[rank].width[d];
            ball.capacity[d] += c->changes[rank].capacity[d];

            double capacity = ball.capacity[d] > 0 ? ball.capacity[d] : 0.25;
            if (ball.width[d] > c->load * capacity) {
                c->load = ball.width[d] / capacity;
                c->last_rank = rank;
                c->direction = d;
                improved = true;
            }
        }
    }
    if (improved) {
        memcpy(c->best_rank, c->rank, n_nodes * sizeof *c->rank);
    }
    c->search->work +=
        6 * (uint64_t) n_nodes + (c->search->graph->n_arcs + c->n) / 4;
}

void
cuts_take_heaviest(struct cuts *c, double *lengths)
{
    const struct graph *graph = c->search->graph;

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        bool from_inside = c->best_rank[graph->tail[arc]] <= c->last_rank;
        bool to_inside = c->best_rank[graph->head[arc]] <= c->last_rank;
        bool crosses = from_inside != to_inside
                       && from_inside == (c->direction == LEAVING);
        lengths[arc] = crosses ? 1 : 0;
    }
    c->load = 0;
}
