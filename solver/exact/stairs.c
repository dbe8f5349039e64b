/* Dijkstra's algorithm back from the target, for all colours at once.
 *
 * Colours cross an arc only in groups as large as a path needs, which makes
 * the bound closer than the distances of single colours would be. */
#include "solver/exact/stairs.h"

#include "solver/exact/terrain.h"
#include "solver/exact/tuning.h"

struct builder {
    struct terrain *terrain;
    size_t n_words, stride;

    /* In order of cost: the node, the cost and the colours of each step. */
    uint64_t *log;
    uint32_t n_steps, capacity;

    uint64_t *reached;  /* By node: the colours of its top step. */
    uint32_t *first;    /* Counts the steps of node v at v + 2. */
    struct heap offers; /* Of step 'id', across the arc 'tie'. */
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
        b->log = search_grow(b->terrain->search, b->log, &b->capacity,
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

/* Stores the colours of 'step' that cross 'arc'.  Returns true if one of them
 * is new to its tail. */
static bool
cross(const struct builder *b, uint32_t step, uint32_t arc, uint64_t *colours)
{
    uint32_t tail = b->terrain->graph->tail[arc];

    mask_colours(&b->terrain->mask, arc, colours);
    colours_and(colours, colours, logged(b, step) + 2, b->n_words);
    return !colours_subset(colours, b->reached + tail * b->n_words, b->n_words);
}

static bool
add_step(struct builder *b, uint32_t node, int64_t cost, const uint64_t *more)
{
    struct terrain *t = b->terrain;
    const uint32_t *first_in = &t->graph->first_in[node];
    uint32_t step = b->n_steps;

    if (!log_step(b, node, cost, more)) {
        return false;
    }
    for (uint32_t i = first_in[0]; i < first_in[1]; i++) {
        uint32_t arc = t->graph->in_arcs[i];
        uint64_t colours[COLOURS_MAX_WORDS];
        if (cross(b, step, arc, colours)
            && colours_count(colours, b->n_words) >= t->least) {
            int64_t key = cost + terrain_arc_cost(t, arc);
            heap_push(t->search, &b->offers,
                      (struct heap_item){key, arc, step});
        }
    }
    return search_spend(t->search,
                        (first_in[1] - first_in[0]) * (1 + b->n_words / 4));
}

static bool
log_all_steps(struct builder *b)
{
    struct terrain *t = b->terrain;
    uint64_t all[COLOURS_MAX_WORDS], colours[COLOURS_MAX_WORDS];

    colours_fill(all, t->graph->n_colours);
    if (!add_step(b, t->search->problem->target, 0, all)) {
        return false;
    }
    while (b->offers.n && b->n_steps * b->stride < exact_tuning.stairs_words) {
        struct heap_item offer = heap_pop(&b->offers);
        if (!search_spend(t->search, 4)
            || (cross(b, offer.id, offer.tie, colours)
                && !add_step(b, t->graph->tail[offer.tie], offer.key,
                             colours))) {
            return false;
        }
    }
    for (uint32_t node = 0; b->offers.n && node < t->graph->n_nodes; node++) {
        if (!log_step(b, node, b->offers.items[0].key, all)) {
            return false;
        }
    }
    return true;
}

bool
stairs_build(struct stairs *stairs, struct terrain *terrain, uint64_t work)
{
    const struct graph *graph = terrain->graph;
    struct search *search = terrain->search;
    struct builder b = {
        .terrain = terrain,
        .n_words = graph->n_words,
        .stride = 1 + graph->n_words,
    };

    /* A search for one colour, or one run of them, has no use for stairs. */
    if (stairs->steps || search->problem->contiguous
        || search->problem->colours == 1
        || work
               < exact_tuning.stairs_per_slot * graph->n_arcs * graph->n_colours
        || graph->n_nodes * b.stride > exact_tuning.stairs_words) {
        return false;
    }
    b.reached = search_alloc_filled(search, graph->n_nodes,
                                    b.n_words * sizeof *b.reached, 0);
    b.first =
        search_alloc_filled(search, graph->n_nodes + 2, sizeof *b.first, 0);
    if (!b.reached || !b.first || !log_all_steps(&b)) {
        return false;
    }

    uint64_t *steps = search_alloc(search, b.n_steps, b.stride * sizeof *steps);
    if (!steps || !search_spend(search, b.n_steps * b.stride / 4)) {
        return false;
    }
    for (uint32_t node = 0; node < graph->n_nodes; node++) {
        b.first[node + 2] += b.first[node + 1];
    }
    for (uint32_t i = 0; i < b.n_steps; i++) {
        const uint64_t *entry = logged(&b, i);
        colours_copy(steps + b.first[entry[0] + 1]++ * b.stride, entry + 1,
                     b.stride);
    }
    *stairs = (struct stairs){b.first, steps};
    return true;
}
