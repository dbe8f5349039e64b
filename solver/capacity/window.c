/* Once the block is fixed, this is a shortest path problem.  The search is an
 * A* that solves it for all the blocks of the window at once.  A label holds a
 * vector with an element for each block: the least price known to its node.
 * Labels are expanded in order of their cheapest changed element plus the
 * heuristic of lower_bound.h, and again whenever an element falls.  The search
 * ends when nothing in the queue can beat the incumbent.
 *
 * A node has one label, unless additive bounds apply.  It then has one for
 * each list of sums, and an element is dropped if a label with no greater sum
 * has it as cheaply.  Prices are positive, so a loop never pays. */
#include "solver/capacity/window.h"

#include "solver/heap.h"

#define NO_PRICE BLOCKS_NO_PRICE

unsigned window_vector_bits = 512;

struct label {
    /* By group. */
    struct simd price[SPAN_GROUPS]; /* NO_PRICE where it is not reached. */
    struct simd step[SPAN_GROUPS];  /* The last step to it, an index. */

    /* The least key of the elements that fell since it was expanded, or
     * NO_PRICE, and the node from which they all came, or NO_ID if there were
     * several. */
    int32_t key;
    uint32_t came_from;

    struct label *next; /* At the same node. */
    uint32_t node;
    int64_t spent[]; /* Of each bound that is kept. */
};

struct step {
    struct label *from, *to;
    uint32_t arc;
};

struct node {
    struct label *labels;
    struct misalignment *misalignments[2]; /* By 'at_tail'. */
};

struct window {
    struct blocks *b;
    struct search *search;
    struct span span;
    struct node *nodes;
    struct step *steps;
    uint32_t n_steps, max_steps;
    struct heap queue; /* Of steps, for the labels they lead to. */
    const struct label
        *arrived; /* The incumbent's, if it is from this window. */
};

/* Returns room for a struct that holds vectors, or NULL at the limit. */
static void *
alloc_simd(struct window *w, size_t size)
{
    char *room = search_alloc(w->search, 1, size + _Alignof(struct simd));
    if (!room) {
        return NULL;
    }
    size_t padding = -(uintptr_t) room % _Alignof(struct simd);
    return room + padding;
}

/* Stores in 'after' the sums 'before' plus those of 'arc'.  Returns false if
 * the target is then out of reach. */
static bool
spend(const struct blocks *b, const int64_t *before, uint32_t arc,
      int64_t *after)
{
    for (unsigned i = 0; i < b->n_kept; i++) {
        const struct additive_bound *bound = &b->additive.rows[i];
        after[i] = before[i] + additive_on_arc(bound, arc);
        if (bound->left[b->graph->head[arc]] > bound->max - after[i]) {
            return false;
        }
    }
    return true;
}

static bool
spends_more(const struct blocks *b, const int64_t *one, const int64_t *other)
{
    for (unsigned i = 0; i < b->n_kept; i++) {
        if (one[i] > other[i]) {
            return true;
        }
    }
    return false;
}

static const struct misalignment *
misalignment_at(struct window *w, uint32_t node, bool at_tail)
{
    const struct block_cost *cost = &w->b->cost;
    struct misalignment **c =
        &w->nodes[node].misalignments[at_tail && !cost->bidirectional];

    if (!*c) {
        *c = alloc_simd(w, sizeof **c);
        if (!*c) {
            return NULL;
        }
        struct junction junction = block_cost_junction(cost, node, at_tail);
        block_cost_misalignment(cost, junction, w->span, *c);
        w->search->work +=
            w->span.n_groups * (junction.end - junction.first) / 4;
    }
    return *c;
}

static struct label *
label_at(struct window *w, uint32_t node, const int64_t *spent)
{
    size_t spent_bytes = w->b->n_kept * sizeof *spent;
    struct label *label = w->nodes[node].labels;
    while (label && spent_bytes
           && memcmp(label->spent, spent, spent_bytes) != 0) {
        label = label->next;
    }

    if (!label && (label = alloc_simd(w, sizeof *label + spent_bytes))) {
        for (size_t g = 0; g < w->span.n_groups; g++) {
            for (int i = 0; i < SIMD_WIDTH; i++) {
                label->price[g].at[i] = NO_PRICE;
                label->step[g].at[i] = 0;
            }
        }
        label->key = NO_PRICE;
        label->came_from = NO_ID;
        memcpy(label->spent, spent, spent_bytes);
        label->next = w->nodes[node].labels;
        label->node = node;
        w->nodes[node].labels = label;
    }
    return label;
}

/* Drops the elements of 'offer' that a label at 'node' that has spent no more
 * has as cheaply.  Returns false if none is left. */
static bool
drop_dominated(struct window *w, uint32_t node, const int64_t *spent,
               struct simd *restrict offer)
{
    for (const struct label *l = w->nodes[node].labels; l; l = l->next) {
        w->search->work += (w->span.n_groups + 1) / 2;
        if (spends_more(w->b, l->spent, spent)) {
            continue;
        }
        for (size_t g = 0; g < w->span.n_groups; g++) {
            for (int i = 0; i < SIMD_WIDTH; i++) {
                int32_t price = offer[g].at[i];
                offer[g].at[i] = price < l->price[g].at[i] ? price : NO_PRICE;
            }
        }
    }

    int32_t least = NO_PRICE;
    for (size_t g = 0; g < w->span.n_groups; g++) {
        for (int i = 0; i < SIMD_WIDTH; i++) {
            least = offer[g].at[i] < least ? offer[g].at[i] : least;
        }
    }
    return least < w->b->incumbent
                       - (lower_bound_remaining(&w->b->bound, node)
                          >> BLOCK_COST_SHIFT);
}

/* Gives 'label' the elements of 'offer' that are cheaper.  Returns the least
 * key among them: the price, plus the misalignment still 'owed' for the last
 * arc, plus the least price and first-fit bias from there to the target.  That
 * is NO_PRICE or more if there is none. */
static int32_t
merge(struct window *w, struct label *restrict label,
      const struct simd *restrict offer, int64_t owed)
{
    int64_t left = lower_bound_remaining(&w->b->bound, label->node);
    int64_t bias = lower_bound_congestion(left) * w->b->cost.first_fit_bias;
    int32_t slope = (int32_t) (bias >> BLOCK_COST_SHIFT);
    int32_t step = (int32_t) w->n_steps;
    struct simd keys;

    for (int i = 0; i < SIMD_WIDTH; i++) {
        keys.at[i] = NO_PRICE;
    }
    for (size_t g = 0; g < w->span.n_groups; g++) {
        int64_t start = (int64_t) (w->span.start + g * SIMD_WIDTH);
        int32_t bound =
            (int32_t) ((owed + left + bias * start) >> BLOCK_COST_SHIFT);
        struct simd *prices = &label->price[g], *steps = &label->step[g];

        for (int i = 0; i < SIMD_WIDTH; i++) {
            int32_t old = prices->at[i], new = offer[g].at[i];
            int32_t key = (new < old ? new : NO_PRICE) + bound;

            prices->at[i] = new < old ? new : old;
            steps->at[i] = new < old ? step : steps->at[i];
            keys.at[i] = key < keys.at[i] ? key : keys.at[i];
        }
    }

    int32_t least = NO_PRICE;
    for (int i = 0; i < SIMD_WIDTH; i++) {
        int32_t key = keys.at[i] + slope * i;
        least = key < least ? key : least;
    }
    return least;
}

/* Records 'step', which gave its label an element with this 'key'. */
static void
take_step(struct window *w, struct step step, int32_t key)
{
    struct blocks *b = w->b;
    struct label *to = step.to;
    uint32_t id = w->n_steps++;
    uint32_t node = step.from ? step.from->node : NO_ID;

    w->steps[id] = step;
    if (key >= b->incumbent) {
        return;
    }
    if (to->node == b->problem->target) {
        b->incumbent = key;
        w->arrived = to;
        return;
    }

    bool from_one_node = to->key == NO_PRICE || to->came_from == node;
    to->came_from = from_one_node ? node : NO_ID;
    if (key < to->key) {
        to->key = key;
        heap_push(w->search, &w->queue,
                  (struct heap_item){.key = key, .id = id});
    }
}

static bool
reserve_step(struct window *w)
{
    if (w->n_steps == w->max_steps) {
        struct step *steps =
            search_grow(w->search, w->steps, &w->max_steps, sizeof *steps);
        w->steps = steps ? steps : w->steps;
    }
    return w->n_steps < w->max_steps;
}

static struct span_bits
starts_on(const struct window *w, uint32_t arc)
{
    return span_bits(blocks_starts(w->b, arc), w->b->graph->n_words,
                     (ptrdiff_t) w->span.start);
}

/* Extends every element of 'from' over 'arc'. */
static void
relax(struct window *w, struct label *from, uint32_t arc)
{
    const struct blocks *b = w->b;
    uint32_t head = b->graph->head[arc];
    bool bounded = b->n_kept > 0;
    int64_t spent[ADDITIVE_MAX];
    if (bounded && !spend(b, from->spent, arc, spent)) {
        return;
    }

    const struct misalignment *at_tail = misalignment_at(w, from->node, true);
    const struct misalignment *at_head = misalignment_at(w, head, false);
    if (!at_tail || !at_head || !reserve_step(w)) {
        return;
    }

    struct simd offer[SPAN_GROUPS];
    block_cost_add_prices(&b->cost, arc, w->span, at_tail, at_head,
                          starts_on(w, arc), NO_PRICE, from->price, offer);
    w->search->work += 1 + w->span.n_groups;

    if (bounded && !drop_dominated(w, head, spent, offer)) {
        return;
    }
    struct label *to = label_at(w, head, spent);
    if (to) {
        take_step(w, (struct step){from, to, arc},
                  merge(w, to, offer, lower_bound_next_term(&b->bound, arc)));
    }
}

static void
expand(struct window *w, struct label *label)
{
    const struct blocks *b = w->b;
    const uint32_t *first = &b->graph->first_out[label->node];
    int64_t most = lower_bound_remaining(&b->bound, label->node)
                   + (int64_t) (b->incumbent - label->key) * BLOCK_COST_ONE;

    for (uint32_t arc = first[0]; arc < first[1]; arc++) {
        uint32_t head = b->graph->head[arc];
        if (head != label->came_from && head != b->problem->source
            && (b->incumbent == NO_PRICE
                || lower_bound_via_arc(&b->bound, arc) < most)) {
            relax(w, label, arc);
        }
    }
    label->key = NO_PRICE;
    w->search->work += 2 + first[1] - first[0];
}

/* Follows the lowest of the cheapest elements back from the target. */
static void
keep_route(const struct window *w)
{
    struct blocks *b = w->b;
    const struct label *label = w->arrived;
    uint32_t n_nodes = b->graph->n_nodes;
    size_t at = 0;

    while (label->price[at / SIMD_WIDTH].at[at % SIMD_WIDTH] != b->incumbent) {
        at++;
    }
    b->start = (unsigned) (w->span.start + at);
    for (b->n_arcs = 0;
         label->node != b->problem->source && b->n_arcs < n_nodes;) {
        const struct step *step =
            &w->steps[label->step[at / SIMD_WIDTH].at[at % SIMD_WIDTH]];
        b->arcs[n_nodes - ++b->n_arcs] = step->arc;
        label = step->from;
    }
}

/* Starts, at no price, the blocks that can enter the target. */
static void
begin(struct window *w, struct label *source)
{
    const struct graph *graph = w->b->graph;
    const uint32_t *first = &graph->first_in[w->b->problem->target];
    struct simd offer[SPAN_GROUPS];
    struct span_bits dead = {{UINT64_MAX, UINT64_MAX}};

    for (uint32_t i = first[0]; i < first[1]; i++) {
        struct span_bits fits = starts_on(w, graph->in_arcs[i]);
        colours_minus(dead.words, dead.words, fits.words, SPAN_COLOURS / 64);
    }
    for (size_t g = 0; g < w->span.n_groups; g++) {
        for (int i = 0; i < SIMD_WIDTH; i++) {
            offer[g].at[i] = simd_if(span_group(&dead, g), i, NO_PRICE);
        }
    }
    take_step(w, (struct step){NULL, source, NO_ID},
              merge(w, source, offer, 0));
}

static void
run(struct window *w)
{
    static const int64_t nothing[ADDITIVE_MAX];
    struct label *label = label_at(w, w->b->problem->source, nothing);
    if (!label || !reserve_step(w)) {
        return;
    }

    begin(w, label);
    while (w->queue.n && w->queue.items[0].key < w->b->incumbent
           && search_spend(w->search, 1)) {
        struct heap_item item = heap_pop(&w->queue);
        label = w->steps[item.id].to;
        if (label->key == item.key) {
            expand(w, label);
        }
    }
}

#ifdef __x86_64__
static __attribute__((target("avx512f,avx512vl,bmi2"), flatten)) void
run_512(struct window *w)
{
    run(w);
}

static __attribute__((target("avx2,bmi2"), flatten)) void
run_256(struct window *w)
{
    run(w);
}
#endif

static void
run_widest(struct window *w)
{
#ifdef __x86_64__
    unsigned bits = __builtin_cpu_supports("bmi2") ? window_vector_bits : 0;
    if (bits >= 512 && __builtin_cpu_supports("avx512vl")) {
        run_512(w);
        return;
    }
    if (bits >= 256 && __builtin_cpu_supports("avx2")) {
        run_256(w);
        return;
    }
#endif
    run(w);
}

void
window_search(struct blocks *b, struct span span)
{
    struct search *search = b->search;
    struct arena_mark mark = search->arena->top;
    struct window w = {
        .b = b,
        .search = search,
        .span = span,
        .nodes = search_alloc_filled(search, b->graph->n_nodes,
                                     sizeof(struct node), 0),
    };

    if (w.nodes) {
        run_widest(&w);
    }
    if (w.arrived) {
        keep_route(&w);
    }
    arena_release(search->arena, mark);
}
