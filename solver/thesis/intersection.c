/* The intersection heuristics: Algorithm 10.
 *
 * They choose k colours first, those found on the most arcs, and then take the
 * shortest path over the arcs that have all k.  Ties go to the lower colour. */
#include <stdlib.h>
#include <string.h>

#include "solver/thesis/dijkstra_qtx.h"
#include "solver/thesis/thesis.h"

/* Arcs are tallied in bytes, eight colours to a word, this many at a time. */
#define TALLY_ARCS 255
#define LOW_BITS UINT64_C(0x0101010101010101)

struct popularity {
    uint32_t n_arcs, colour;
};

/* Adds the arcs from 'first' to before 'end' to 'counts', by colour. */
COUNTS_COLOURS static void
tally(const struct instance *in, uint32_t first, uint32_t end,
      struct popularity *counts)
{
    uint64_t kept[TALLY_ARCS];
    for (uint32_t arc = first; arc < end; arc++) {
        kept[arc - first] = instance_keeps(in, arc) ? UINT64_MAX : 0;
    }

    for (size_t word = 0; word < in->n_words; word++) {
        uint64_t sums[8] = {0};
        for (uint32_t arc = first; arc < end; arc++) {
            uint64_t set = instance_colours(in, arc)[word] & kept[arc - first];
#pragma GCC unroll 8
            for (unsigned bit = 0; bit < 8; bit++) {
                sums[bit] += set >> bit & LOW_BITS;
            }
        }
        for (size_t i = 0; i < 64 && word * 64 + i < in->graph->n_colours;
             i++) {
            counts[word * 64 + i].n_arcs += sums[i % 8] >> (i / 8 * 8) & 0xff;
        }
    }
}

/* Returns the popularity of each colour, or NULL at a limit. */
static struct popularity *
count_arcs(const struct instance *in)
{
    const struct graph *graph = in->graph;
    struct popularity *counts =
        search_alloc(in->search, graph->n_colours, sizeof *counts);
    if (!counts) {
        return NULL;
    }

    for (uint32_t colour = 0; colour < graph->n_colours; colour++) {
        counts[colour] = (struct popularity){.colour = colour};
    }
    for (uint32_t first = 0; first < graph->n_arcs; first += TALLY_ARCS) {
        uint32_t n = graph->n_arcs - first;
        n = n < TALLY_ARCS ? n : TALLY_ARCS;
        tally(in, first, first + n, counts);
        if (!search_spend(in->search, n * in->n_words / 2)) {
            return NULL;
        }
    }
    return counts;
}

/* One flood for all colours at once.  A node is queued when it gains one. */
struct flood {
    const struct instance *in;
    uint64_t *reached; /* By node: the colours that get there. */
    bool *queued;
    uint32_t *ring;
    uint32_t first, n_queued;
};

static void
flood_queue(struct flood *f, uint32_t node)
{
    if (!f->queued[node]) {
        f->queued[node] = true;
        f->ring[(f->first + f->n_queued) % f->in->graph->n_nodes] = node;
        f->n_queued++;
    }
}

COUNTS_COLOURS static bool
flood_step(struct flood *f)
{
    const struct instance *in = f->in;
    uint32_t node = f->ring[f->first];
    const uint32_t *first = &in->graph->first_out[node];
    const uint64_t *here = f->reached + node * in->n_words;

    f->first = (f->first + 1) % in->graph->n_nodes;
    f->n_queued--;
    f->queued[node] = false;
    for (uint32_t arc = first[0]; arc < first[1]; arc++) {
        uint64_t *there = f->reached + in->graph->head[arc] * in->n_words;
        uint64_t carried[COLOURS_MAX_WORDS];
        colours_and(carried, here, instance_colours(in, arc), in->n_words);
        if (!colours_subset(carried, there, in->n_words)
            && instance_keeps(in, arc)) {
            colours_or(there, there, carried, in->n_words);
            flood_queue(f, in->graph->head[arc]);
        }
    }
    return search_spend(in->search, 2 + (first[1] - first[0]) * in->n_words);
}

/* Returns the colours whose arcs hold a path from the source to the target, or
 * NULL at a limit. */
static const uint64_t *
connecting_colours(const struct instance *in)
{
    struct search *search = in->search;
    size_t n_nodes = in->graph->n_nodes, n_words = in->n_words;
    struct flood f = {
        .in = in,
        .reached = search_alloc_filled(search, n_nodes * n_words,
                                       sizeof *f.reached, 0),
        .queued = search_alloc_filled(search, n_nodes, sizeof *f.queued, 0),
        .ring = search_alloc(search, n_nodes, sizeof *f.ring),
    };
    if (!f.reached || !f.queued || !f.ring) {
        return NULL;
    }

    const uint64_t *arrived = f.reached + in->problem->target * n_words;
    memcpy(f.reached + in->problem->source * n_words, in->ends,
           n_words * sizeof *f.reached);
    flood_queue(&f, in->problem->source);
    while (f.n_queued && !colours_subset(in->ends, arrived, n_words)) {
        if (!flood_step(&f)) {
            return NULL;
        }
    }
    return arrived;
}

static int
most_popular_first(const void *a_, const void *b_)
{
    const struct popularity *a = a_, *b = b_;
    if (a->n_arcs != b->n_arcs) {
        return a->n_arcs > b->n_arcs ? -1 : 1;
    }
    return a->colour < b->colour ? -1 : 1;
}

/* Both add k of the 'eligible' colours to 'chosen', or fewer if they must. */
static void
choose_any(const struct instance *in, struct popularity *counts,
           const uint64_t *eligible, uint64_t *chosen)
{
    unsigned left = in->need;

    qsort(counts, in->graph->n_colours, sizeof *counts, most_popular_first);
    for (uint32_t i = 0; left && i < in->graph->n_colours; i++) {
        if (colours_has(eligible, counts[i].colour)) {
            colours_add(chosen, counts[i].colour);
            left--;
        }
    }
}

static void
choose_adjacent(const struct instance *in, const struct popularity *counts,
                const uint64_t *eligible, uint64_t *chosen)
{
    uint64_t total = 0, most = 0;
    uint32_t k = in->need, run = 0, best = NO_ID;

    for (uint32_t last = 0; last < in->graph->n_colours; last++) {
        run = colours_has(eligible, last) ? run + 1 : 0;
        total += counts[last].n_arcs;
        total -= last >= k ? counts[last - k].n_arcs : 0;
        if (run >= k && total > most) {
            most = total;
            best = last + 1 - k;
        }
    }
    if (best != NO_ID) {
        colours_set_run(chosen, in->n_words, best, k);
    }
}

static void
solve_among(const struct instance *in, const uint64_t *eligible)
{
    struct popularity *counts = eligible ? count_arcs(in) : NULL;
    uint64_t chosen[COLOURS_MAX_WORDS] = {0};
    struct path path = {0};

    if (!counts) {
        return;
    }
    if (in->problem->contiguous) {
        choose_adjacent(in, counts, eligible, chosen);
    } else {
        choose_any(in, counts, eligible, chosen);
    }

    const struct partial *end = dijkstra_qtx_nearest(in, chosen);
    if (end && partial_arcs(in, end, &path)) {
        instance_answer(in, path);
    }
}

void
intersection_solve(struct search *search)
{
    struct instance in;

    if (instance_init(&in, search)) {
        solve_among(&in, connecting_colours(&in));
    }
}

void
intersection_fast_solve(struct search *search)
{
    struct instance in;
    uint64_t all[COLOURS_MAX_WORDS] = {0};

    colours_fill(all, search->graph->n_colours);
    if (instance_init(&in, search)) {
        solve_among(&in, all);
    }
}
