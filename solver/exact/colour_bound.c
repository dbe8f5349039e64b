/* Dijkstra's algorithm back from the target, for all colours at once.
 *
 * Colours cross an arc only in groups as large as a path needs, which makes
 * the bound closer than the distances of single colours would be. */
#include "solver/exact/colour_bound.h"

#include "solver/exact/tuning.h"

#define LATER (UINT32_C(1) << 31)

struct builder {
    struct bounds *bounds;
    size_t n_words, stride;

    /* In order of cost: the node, the cost and the colours of each step. */
    uint64_t *log;
    uint32_t n_steps, capacity;

    uint64_t *reached; /* By node: the colours of its top step. */
    uint32_t *first;   /* Counts the steps of node v at v + 2. */

    /* Of step 'id' across in_arcs[tie].  If 'id' has the bit LATER, across the
     * arcs from there on, which have not been looked at. */
    struct heap offers;
};

static const uint64_t *
logged(const struct builder *b, uint32_t step)
{
    return b->log + step * (1 + b->stride);
}

static bool
log_step(struct builder *b, uint32_t node, int64_t cost, const uint64_t *more)
{
    uint64_t *reached = b->reached + node * b->n_words;

    if (b->n_steps == b->capacity) {
        b->log = search_grow(b->bounds->search, b->log, &b->capacity,
                             (1 + b->stride) * sizeof *b->log);
        if (!b->log) {
            return false;
        }
    }
    uint64_t *entry = b->log + b->n_steps++ * (1 + b->stride);
    colours_or(reached, reached, more, b->n_words);
    entry[0] = node;
    entry[1] = (uint64_t) cost;
    colours_copy(entry + 2, reached, b->n_words);
    b->first[node + 2]++;
    return true;
}

/* Stores the colours of 'step' that cross 'arc'.  Returns true if they are
 * enough for a path, and one of them is new to its tail. */
static bool
cross(const struct builder *b, uint32_t step, uint32_t arc, uint64_t *colours)
{
    const struct bounds *bounds = b->bounds;

    mask_colours(&bounds->mask, arc, colours);
    colours_and(colours, colours, logged(b, step) + 2, b->n_words);
    return colours_count(colours, b->n_words) >= bounds->least
           && !colours_subset(
               colours, b->reached + bounds->graph->tail[arc] * b->n_words,
               b->n_words);
}

/* Offers 'step' across a batch of its node's arcs, from in_arcs[at] on. */
static bool
offer_batch(struct builder *b, uint32_t step, uint32_t at)
{
    struct bounds *bounds = b->bounds;
    const uint32_t *in_arcs = bounds->graph->in_arcs;
    const uint32_t *first = &bounds->graph->first_in[logged(b, step)[0]];
    int64_t cost = (int64_t) logged(b, step)[1];
    uint32_t pause = bounds_batch_end(bounds, first[0], at, first[1]);

    if (!search_spend(bounds->search,
                      bounds_backward_work(bounds, pause - at))) {
        return false;
    }
    for (; at < pause; at++) {
        uint64_t colours[COLOURS_MAX_WORDS];
        if (cross(b, step, in_arcs[at], colours)) {
            int64_t key = cost + bounds_arc_cost(bounds, in_arcs[at]);
            heap_push(bounds->search, &b->offers,
                      (struct heap_item){key, at, step});
        }
    }
    if (pause < first[1]) {
        heap_push(bounds->search, &b->offers,
                  (struct heap_item){cost + bounds->cost[in_arcs[pause]], pause,
                                     step | LATER});
    }
    return !bounds->search->limit;
}

static bool
add_step(struct builder *b, uint32_t node, int64_t cost, const uint64_t *more)
{
    return log_step(b, node, cost, more)
           && offer_batch(b, b->n_steps - 1, b->bounds->graph->first_in[node]);
}

static bool
take_offer(struct builder *b, struct heap_item offer)
{
    const struct graph *graph = b->bounds->graph;
    uint32_t arc = graph->in_arcs[offer.tie];
    uint64_t colours[COLOURS_MAX_WORDS];

    if (offer.id & LATER) {
        return offer_batch(b, offer.id & ~LATER, offer.tie);
    }
    return !cross(b, offer.id, arc, colours)
           || add_step(b, graph->tail[arc], offer.key, colours);
}

static bool
log_steps(struct builder *b, uint64_t work)
{
    struct bounds *bounds = b->bounds;
    uint64_t stop_at = bounds->search->work + work;
    uint64_t all[COLOURS_MAX_WORDS] = {0};

    colours_fill(all, bounds->graph->n_colours);
    if (!add_step(b, bounds->search->problem->target, 0, all)) {
        return false;
    }
    while (b->offers.n && bounds->search->work < stop_at
           && b->n_steps * b->stride < exact_tuning.colour_bound_words) {
        if (!search_spend(bounds->search, 5)
            || !take_offer(b, heap_pop(&b->offers))) {
            return false;
        }
    }
    return true;
}

/* Groups the logged steps by node. */
static bool
sort_steps(struct builder *b, struct colour_bound *colour_bound)
{
    struct search *search = b->bounds->search;
    uint32_t n_nodes = search->graph->n_nodes;
    uint64_t *steps =
        search_alloc(search, b->n_steps, b->stride * sizeof *steps);

    if (!steps
        || !search_spend(search, n_nodes / 16 + b->n_steps * b->stride / 4)) {
        return false;
    }
    for (uint32_t node = 0; node < n_nodes; node++) {
        b->first[node + 2] += b->first[node + 1];
    }
    for (uint32_t i = 0; i < b->n_steps; i++) {
        const uint64_t *entry = logged(b, i);
        colours_copy(steps + b->first[entry[0] + 1]++ * b->stride, entry + 1,
                     b->stride);
    }
    *colour_bound = (struct colour_bound){
        .first = b->first,
        .steps = steps,
        .radius = b->offers.n ? b->offers.items[0].key : UNREACHED,
        .final = !b->offers.n
                 || b->n_steps * b->stride >= exact_tuning.colour_bound_words,
    };
    b->bounds->colour_bound = colour_bound;
    return true;
}

bool
colour_bound_build(struct colour_bound *colour_bound, struct bounds *bounds,
                   uint64_t work)
{
    const struct graph *graph = bounds->graph;
    struct search *search = bounds->search;
    struct builder b = {
        .bounds = bounds,
        .n_words = graph->n_words,
        .stride = 1 + graph->n_words,
    };

    /* With more, the tables of the nodes alone would outweigh the steps. */
    if (colour_bound->final
        || graph->n_nodes * b.n_words > exact_tuning.colour_bound_words) {
        return false;
    }
    b.reached = search_alloc_filled(search, graph->n_nodes,
                                    b.n_words * sizeof *b.reached, 0);
    b.first =
        search_alloc_filled(search, graph->n_nodes + 2, sizeof *b.first, 0);
    return b.reached && b.first && log_steps(&b, work)
           && sort_steps(&b, colour_bound);
}
