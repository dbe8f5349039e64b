#include "solver/joint/router.h"

#include <stdlib.h>
#include <string.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "solver/algorithm.h"
#include "solver/dijkstra.h"

#define MAX_DISTANCE (GRID_BLOCKED - 1)

unsigned router_vector_bits = 512;

/* A node as seen from one target. */
struct waypoint {
    uint32_t rank; /* Its turn in a sweep. */

    /* The distance at base prices, for one colour.  On the way it is
     * GRID_BLOCKED at a node that paths may not pass through. */
    uint16_t from_start, on_the_way;
};

/* What the searches for one target share. */
struct guide {
    uint64_t pricing; /* The router's, when this was worked out. */
    struct waypoint *nodes;
    uint32_t *by_rank;
};

struct router {
    const struct grid *grid;
    const struct graph *graph;
    struct search *search;
    uint32_t *row_start; /* By arc. */

    uint64_t pricing;        /* Counts the changes of base prices, from 1. */
    struct guide *guides[2]; /* By 'bidirectional', and then by target. */
    struct dijkstra dijkstra;
    int64_t *arc_price;
    uint64_t *sort_keys;

    /* A node's distances are set only if its 'seen' is the current 'round'. */
    uint16_t *distances;
    uint64_t *seen, round;
    uint64_t *changed; /* A bit for each rank that is still to be extended. */
    uint16_t *block_costs;
    uint32_t *arcs;
};

/* One search. */
struct query {
    struct router *router;
    const struct problem *problem;
    const struct guide *guide;
    unsigned n_starts;
    size_t n; /* The same, rounded up to whole vectors. */

    int32_t most; /* The dearest answer that is still of interest. */
    bool found;   /* One costs just that. */
};

bool
router_takes(const struct problem *p)
{
    return algorithm_is_plain(p) && (p->colours == 1 || p->contiguous);
}

static uint16_t *
alloc_vectors(struct search *search, size_t n)
{
    size_t vector_bytes = GRID_VECTOR * sizeof(uint16_t);
    uint16_t *room = search_alloc(search, n + GRID_VECTOR, sizeof *room);
    if (!room) {
        return NULL;
    }
    size_t padding = -(uintptr_t) room % vector_bytes;
    return room + padding / sizeof *room;
}

struct router *
router_create(const struct grid *grid)
{
    struct search *search = grid->search;
    const struct graph *graph = search->graph;
    size_t n = graph->n_nodes;
    struct router *r = search_alloc(search, 1, sizeof *r);
    if (!r) {
        return NULL;
    }

    *r = (struct router){
        .grid = grid,
        .graph = graph,
        .search = search,
        .row_start = search_alloc(search, graph->n_arcs, sizeof *r->row_start),
        .pricing = 1,
        .guides = {search_alloc_filled(search, n, sizeof(struct guide), 0),
                   search_alloc_filled(search, n, sizeof(struct guide), 0)},
        .arc_price = search_alloc(search, graph->n_arcs, sizeof *r->arc_price),
        .sort_keys = search_alloc(search, n, sizeof *r->sort_keys),
        .distances = alloc_vectors(search, n * grid->stride),
        .seen = search_alloc_filled(search, n, sizeof *r->seen, 0),
        .changed =
            search_alloc_filled(search, colours_words(n), sizeof(uint64_t), 0),
        .block_costs = alloc_vectors(search, grid->stride),
        .arcs = search_alloc(search, n, sizeof *r->arcs),
    };
    if (search->limit) {
        return NULL;
    }
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        r->row_start[arc] = grid_row_start(grid, arc);
    }
    return r;
}

void
router_reprice(struct router *r)
{
    r->pricing++;
}

static int
descending(const void *a_, const void *b_)
{
    const uint64_t *a = a_, *b = b_;
    return *a > *b ? -1 : *a < *b;
}

static bool
measure_base_prices(struct router *r, const struct problem *p)
{
    const struct grid *grid = r->grid;

    for (uint32_t arc = 0; arc < r->graph->n_arcs; arc++) {
        uint32_t rows[2];
        unsigned n = grid_rows(grid, arc, p->bidirectional, rows);
        r->arc_price[arc] = 0;
        for (unsigned i = 0; i < n; i++) {
            r->arc_price[arc] += grid->base_price[rows[i] / grid->stride];
        }
    }
    r->dijkstra.cost = r->arc_price;
    r->dijkstra.backward = true;
    return dijkstra_run(&r->dijkstra, r->search, p->target, NO_ID);
}

/* Returns the guide to the problem's target, or NULL at a limit. */
static const struct guide *
find_guide(struct router *r, const struct problem *p)
{
    struct guide *guide = &r->guides[p->bidirectional][p->target];
    uint32_t n = r->graph->n_nodes;

    if (guide->pricing == r->pricing) {
        return guide;
    }
    if (!guide->nodes) {
        guide->nodes = search_alloc(r->search, n, sizeof *guide->nodes);
        guide->by_rank = search_alloc(r->search, n, sizeof *guide->by_rank);
    }
    if (!search_spend(r->search, 8 * (uint64_t) n)
        || !measure_base_prices(r, p)) {
        return NULL;
    }

    for (uint32_t node = 0; node < n; node++) {
        int64_t distance = r->dijkstra.distance[node];
        uint64_t remaining = distance < GRID_BLOCKED ? distance : GRID_BLOCKED;

        bool closed =
            !graph_allows_transit(r->graph, node) && node != p->target;
        guide->nodes[node].from_start = (uint16_t) remaining;
        guide->nodes[node].on_the_way = closed ? GRID_BLOCKED : remaining;
        r->sort_keys[node] = remaining << 32 | node;
    }
    qsort(r->sort_keys, n, sizeof *r->sort_keys, descending);
    for (uint32_t rank = 0; rank < n; rank++) {
        uint32_t node = (uint32_t) r->sort_keys[rank];
        guide->by_rank[rank] = node;
        guide->nodes[node].rank = rank;
    }
    guide->pricing = r->pricing;
    return guide;
}

static inline uint16_t *
distances_at(const struct query *q, uint32_t node)
{
    return q->router->distances + node * q->n;
}

/* Lowers each of 'to' to 'from' plus 'cost', where that is less.  Returns true
 * if any fell.  'n' is a multiple of GRID_VECTOR. */
typedef bool relax_func(const uint16_t *restrict from,
                        const uint16_t *restrict cost, uint16_t *restrict to,
                        size_t n);

static ALWAYS_INLINE bool
relax_portably(const uint16_t *restrict from, const uint16_t *restrict cost,
               uint16_t *restrict to, size_t n)
{
    uint16_t fell[8] = {0};
    uint64_t words[2];

    for (size_t first = 0; first < n; first += 8) {
        for (size_t i = 0; i < 8; i++) {
            uint16_t sum = from[first + i] + cost[first + i];
            uint16_t old = to[first + i];
            uint16_t least = sum < old ? sum : old;
            fell[i] |= least ^ old;
            to[first + i] = least;
        }
    }
    memcpy(words, fell, sizeof words);
    return words[0] | words[1];
}

/* Returns what the block costs on 'arc' for each start, or NULL if the arc
 * cannot carry it. */
static ALWAYS_INLINE const uint16_t *
price_blocks(const struct query *q, uint32_t arc)
{
    const struct router *r = q->router;
    const struct problem *p = q->problem;
    uint32_t rows[2] = {r->row_start[arc]};
    unsigned n_rows = 1;

    if (p->bidirectional && !r->grid->by_link) {
        if (r->graph->reverse[arc] == NO_ID) {
            return NULL;
        }
        rows[n_rows++] = r->row_start[r->graph->reverse[arc]];
    }
    if (n_rows == 1 && p->colours == 1) {
        return r->grid->cost + rows[0];
    }

    for (size_t first = 0; first < q->n; first += GRID_VECTOR) {
        uint16_t sums[GRID_VECTOR] = {0};
        for (unsigned row = 0; row < n_rows; row++) {
            const uint16_t *cost = r->grid->cost + rows[row] + first;
            for (size_t colour = 0; colour < p->colours; colour++) {
#pragma GCC unroll 1
                for (size_t i = 0; i < GRID_VECTOR; i++) {
                    uint16_t sum = sums[i] + cost[colour + i];
                    sums[i] = sum < GRID_BLOCKED ? sum : GRID_BLOCKED;
                }
            }
        }
        memcpy(r->block_costs + first, sums, sizeof sums);
    }
    return r->block_costs;
}

static ALWAYS_INLINE void
fill(uint16_t *distances, size_t n, uint16_t value)
{
    for (size_t first = 0; first < n; first += GRID_VECTOR) {
        for (size_t i = 0; i < GRID_VECTOR; i++) {
            distances[first + i] = value;
        }
    }
}

static ALWAYS_INLINE uint16_t
least_of(const uint16_t *distances, size_t n)
{
    uint16_t least = GRID_BLOCKED;
    for (size_t i = 0; i < n / GRID_VECTOR * GRID_VECTOR; i++) {
        least = distances[i] < least ? distances[i] : least;
    }
    return least;
}

/* Extends the distances of 'node' over the arcs that leave it.  A node's
 * distances start just above what is of use there, so the useless never fall
 * and never spread.  Returns the number of arcs. */
static ALWAYS_INLINE uint32_t
extend(struct query *q, uint32_t node, relax_func *relax)
{
    struct router *r = q->router;
    const struct problem *p = q->problem;
    const uint16_t *from = distances_at(q, node);
    uint32_t first = r->graph->first_out[node];
    uint32_t end = r->graph->first_out[node + 1];

    for (uint32_t arc = first; arc < end; arc++) {
        uint32_t head = r->graph->head[arc];
        struct waypoint next = q->guide->nodes[head];
        int32_t useful = q->most - (int32_t) (next.on_the_way * p->colours);
        if (useful <= 0 || head == p->source) {
            continue;
        }
        const uint16_t *cost = price_blocks(q, arc);
        if (!cost) {
            continue;
        }

        uint16_t *to = distances_at(q, head);
        if (r->seen[head] != r->round) {
            r->seen[head] = r->round;
            fill(to, q->n, (uint16_t) (useful + 1));
        }
        bool fell = relax(from, cost, to, q->n);
        if (head != p->target) {
            /* No branch, since it could not be predicted. */
            r->changed[next.rank / 64] |= (uint64_t) fell << next.rank % 64;
        } else if (fell) {
            q->most = least_of(to, q->n);
            q->found = true;
        }
    }
    return end - first;
}

static ALWAYS_INLINE void
start_at_source(const struct query *q)
{
    const struct problem *p = q->problem;
    struct router *r = q->router;
    uint16_t *distances = distances_at(q, p->source);

    r->seen[p->source] = ++r->round;
    fill(distances, q->n, 0);
    for (size_t start = q->n_starts; start < q->n; start++) {
        distances[start] = GRID_BLOCKED;
    }
    if (p->allowed_colours) {
        uint64_t starts[COLOURS_MAX_WORDS];
        memset(starts, 0, sizeof starts);
        colours_copy(starts, p->allowed_colours, r->graph->n_words);
        colours_keep_run_starts(starts, r->graph->n_words, p->colours);
        for (size_t start = 0; start < q->n_starts; start++) {
            distances[start] = colours_has(starts, start) ? 0 : GRID_BLOCKED;
        }
    }
}

static ALWAYS_INLINE void
sweep(struct query *q, relax_func *relax)
{
    struct router *r = q->router;
    size_t n_words = colours_words(r->graph->n_nodes);
    uint64_t n_vectors = q->n / GRID_VECTOR * q->problem->colours;

    start_at_source(q);
    uint64_t n_arcs = extend(q, q->problem->source, relax);
    for (int rank = colours_next(r->changed, n_words, 0); rank >= 0;) {
        colours_remove(r->changed, (size_t) rank);
        n_arcs += extend(q, q->guide->by_rank[rank], relax);
        rank = colours_next(r->changed, n_words, (size_t) rank + 1);
        if (rank < 0) {
            rank = colours_next(r->changed, n_words, 0);
        }
    }
    r->search->work += 10 + n_arcs * (6 + n_vectors) / 16;
}

#ifdef __x86_64__
#define WITH_AVX512 __attribute__((target("avx512bw,avx512vl,bmi2")))
#define WITH_AVX2 __attribute__((target("avx2,bmi2")))

static WITH_AVX512 inline bool
relax_512(const uint16_t *restrict from, const uint16_t *restrict cost,
          uint16_t *restrict to, size_t n)
{
    __m512i fell = _mm512_setzero_si512();
    for (size_t i = 0; i < n; i += 32) {
        __m512i old = _mm512_load_si512(to + i);
        __m512i sum = _mm512_add_epi16(_mm512_load_si512(from + i),
                                       _mm512_load_si512(cost + i));
        __m512i least = _mm512_min_epu16(sum, old);
        fell |= least ^ old;
        _mm512_store_si512(to + i, least);
    }
    return _mm512_test_epi64_mask(fell, fell);
}

static WITH_AVX2 inline bool
relax_256(const uint16_t *restrict from, const uint16_t *restrict cost,
          uint16_t *restrict to, size_t n)
{
    __m256i fell = _mm256_setzero_si256();
    for (size_t i = 0; i < n; i += 16) {
        __m256i old = *(const __m256i *) (to + i);
        __m256i sum = _mm256_add_epi16(*(const __m256i *) (from + i),
                                       *(const __m256i *) (cost + i));
        __m256i least = _mm256_min_epu16(sum, old);
        fell |= least ^ old;
        *(__m256i *) (to + i) = least;
    }
    return !_mm256_testz_si256(fell, fell);
}

static WITH_AVX512 __attribute__((flatten)) void
sweep_512(struct query *q)
{
    sweep(q, relax_512);
}

static WITH_AVX2 __attribute__((flatten)) void
sweep_256(struct query *q)
{
    sweep(q, relax_256);
}
#endif

static void
sweep_widest(struct query *q)
{
#ifdef __x86_64__
    unsigned bits = __builtin_cpu_supports("bmi2") ? router_vector_bits : 0;
    if (bits >= 512 && __builtin_cpu_supports("avx512bw")
        && __builtin_cpu_supports("avx512vl")) {
        sweep_512(q);
        return;
    }
    if (bits >= 256 && __builtin_cpu_supports("avx2")) {
        sweep_256(q);
        return;
    }
#endif
    sweep(q, relax_portably);
}

/* Returns true if the cheapest way to the head of 'arc', for the block at
 * 'start', may come over that arc. */
static bool
is_tight(const struct query *q, uint32_t arc, unsigned start)
{
    const struct router *r = q->router;
    const struct problem *p = q->problem;
    uint32_t tail = r->graph->tail[arc], rows[2];

    if (r->seen[tail] != r->round
        || (p->bidirectional && r->graph->reverse[arc] == NO_ID)) {
        return false;
    }
    uint32_t distance = distances_at(q, tail)[start];
    unsigned n_rows = grid_rows(r->grid, arc, p->bidirectional, rows);
    for (unsigned row = 0; row < n_rows; row++) {
        for (unsigned i = 0; i < p->colours; i++) {
            distance += r->grid->cost[rows[row] + start + i];
        }
    }
    return distance == distances_at(q, r->graph->head[arc])[start];
}

/* Draws one of the cheapest starts, and walks back from the target. */
static void
trace(const struct query *q, struct random *random,
      struct router_answer *answer)
{
    const struct graph *graph = q->router->graph;
    const uint16_t *arrived = distances_at(q, q->problem->target);
    uint32_t *end = q->router->arcs + graph->n_nodes, *arcs = end;

    unsigned start = random_below(random, q->n_starts);
    while (arrived[start] != q->most) {
        start = start + 1 < q->n_starts ? start + 1 : 0;
    }
    for (uint32_t node = q->problem->target; node != q->problem->source;) {
        const uint32_t *entering = graph->in_arcs + graph->first_in[node];
        uint32_t n = graph->first_in[node + 1] - graph->first_in[node];
        uint32_t i = random_below(random, n);
        while (!is_tight(q, entering[i], start)) {
            i = i + 1 < n ? i + 1 : 0;
        }
        *--arcs = entering[i];
        node = graph->tail[entering[i]];
    }
    *answer = (struct router_answer){arcs, (uint32_t) (end - arcs), start};
}

bool
router_search(struct router *r, const struct problem *p, unsigned ceiling,
              int64_t known_cost, struct random *random,
              struct router_answer *answer)
{
    const struct guide *guide = p->colours <= ceiling ? find_guide(r, p) : NULL;
    if (!guide) {
        return false;
    }

    struct query q = {
        .router = r,
        .problem = p,
        .guide = guide,
        .n_starts = ceiling - p->colours + 1,
    };
    q.n = (size_t) (q.n_starts + GRID_VECTOR - 1) / GRID_VECTOR * GRID_VECTOR;

    /* With no cost known, it allows more and more above the base prices. */
    int64_t least = (int64_t) guide->nodes[p->source].from_start * p->colours;
    int64_t most = known_cost ? known_cost : least + 2 * (int64_t) GRID_WEIGHT;
    for (; search_spend(r->search, 0); most += 2 * (most - least) + 1) {
        q.most = most < MAX_DISTANCE ? (int32_t) most : MAX_DISTANCE;
        sweep_widest(&q);
        if (q.found) {
            trace(&q, random, answer);
            return true;
        }
        if (most >= MAX_DISTANCE) {
            break;
        }
    }
    return false;
}
