/* Once the block is fixed, this is a shortest path problem.  The search solves
 * it for all the blocks of the window at once.  A label holds, in a lane for
 * each block, the least price known to its node.  Labels are expanded in order
 * of their best changed lane, counting a bound on the way on, and again if a
 * lane falls.  It ends when nothing in the queue can beat the best answer.
 *
 * A node has one label, unless a bound on length or hops applies.  It then has
 * one for each (length, hops), and a lane is dropped if a label that is no
 * longer has it as cheaply.  Prices are positive, so a loop never pays. */
#include "solver/capacity/window.h"

#include "solver/heap.h"

#define NO_PRICE BLOCKS_NO_PRICE

/* Keys within this fraction of the least are expanded with it. */
#define NEAR 4

unsigned window_vector_bits = 512;

/* What a route has used of the bounds; 0 where there is none. */
struct spent {
    int64_t length_m, hops;
};

struct label {
    /* By group, and unset until some lane of the group is reached. */
    struct lanes price[WINDOW_GROUPS]; /* NO_PRICE where it is not reached. */
    struct lanes step[WINDOW_GROUPS];  /* The last step to it, an index. */
    uint32_t reached[WINDOW_GROUPS];   /* Covers the lanes with a price. */

    /* The least key of the lanes that fell since their group was expanded, and
     * the node from which they all came, or NO_ID if there were several. */
    int32_t key[WINDOW_GROUPS];
    uint32_t came_from[WINDOW_GROUPS];

    struct spent spent;
    struct label *next; /* At the same node. */
    uint32_t node;
    int32_t queued; /* Its key in the queue, or NO_PRICE. */
};

struct step {
    struct label *from, *to;
    uint32_t arc;
};

/* The stranded() terms at a node, worked out when first needed. */
struct crossing {
    struct lanes stranded[WINDOW_GROUPS];
    struct junction junction;
    unsigned known; /* A bit for each group. */
};

struct node {
    struct label *labels;
    struct crossing *crossings[2]; /* By 'at_tail'. */
};

struct window {
    struct blocks *b;
    struct search *search;
    size_t first_group, n_groups;
    struct node *nodes;
    struct step *steps;
    uint32_t n_steps, max_steps;
    struct heap queue;           /* Of steps, for the labels they lead to. */
    const struct label *arrived; /* At the best price, if it is from here. */
};

/* Returns room for a struct that holds lanes, or NULL at the limit. */
static void *
alloc_lanes(struct window *w, size_t size)
{
    char *room = search_alloc(w->search, 1, size + _Alignof(struct lanes));
    return room ? room + -(uintptr_t) room % _Alignof(struct lanes) : NULL;
}

static int32_t
price_left(const struct blocks *b, uint32_t node)
{
    int64_t here = b->price_left[node];
    int64_t source = b->price_left[b->problem->source];
    return (int32_t) (here < source ? here : source);
}

/* Adds 'arc' to 'spent'.  Returns false if the target is then out of reach. */
static bool
spend(const struct blocks *b, uint32_t arc, struct spent *spent)
{
    const struct problem *p = b->problem;
    uint32_t head = b->graph->head[arc];

    spent->length_m += b->length_left ? b->graph->length_m[arc] : 0;
    spent->hops += b->hops_left != NULL;
    return (!b->length_left
            || b->length_left[head] <= p->max_length_m - spent->length_m)
           && (!b->hops_left
               || b->hops_left[head]
                      <= (p->max_hops - spent->hops) * WEIGHT_SCALE);
}

static struct crossing *
crossing_at(struct window *w, uint32_t node, bool at_tail)
{
    const struct tariff *tariff = &w->b->tariff;
    struct crossing **c =
        &w->nodes[node].crossings[at_tail && !tariff->bidirectional];

    if (!*c && (*c = alloc_lanes(w, sizeof **c))) {
        (*c)->junction = tariff_junction(tariff, node, at_tail);
        (*c)->known = 0;
    }
    return *c;
}

static struct tariff_end
crossing_end(struct window *w, struct crossing *c, size_t g)
{
    if (!(c->known >> g & 1)) {
        c->known |= 1U << g;
        tariff_stranded(&w->b->tariff, &c->junction, w->first_group + g,
                        &c->stranded[g]);
        w->search->work += (c->junction.end - c->junction.first) / 2;
    }
    return (struct tariff_end){&c->stranded[g], c->junction.share};
}

static struct label *
label_at(struct window *w, uint32_t node, struct spent spent)
{
    struct label *label = w->nodes[node].labels;
    while (label
           && (label->spent.length_m != spent.length_m
               || label->spent.hops != spent.hops)) {
        label = label->next;
    }

    if (!label && (label = alloc_lanes(w, sizeof *label))) {
        for (size_t g = 0; g < WINDOW_GROUPS; g++) {
            label->reached[g] = 0;
            label->key[g] = NO_PRICE;
            label->came_from[g] = NO_ID;
        }
        label->spent = spent;
        label->next = w->nodes[node].labels;
        label->node = node;
        label->queued = NO_PRICE;
        w->nodes[node].labels = label;
    }
    return label;
}

/* Drops the lanes of 'offer' that a label at 'node' that has spent no more has
 * as cheaply.  Returns false if none is left. */
static bool
sift(struct window *w, uint32_t node, struct spent spent, size_t g,
     struct lanes *restrict offer)
{
    for (const struct label *l = w->nodes[node].labels; l; l = l->next) {
        w->search->work++;
        if (l->reached[g] && l->spent.length_m <= spent.length_m
            && l->spent.hops <= spent.hops) {
            const struct lanes *rival = &l->price[g];
            for (int i = 0; i < LANES; i++) {
                int32_t price = offer->at[i];
                offer->at[i] = price < rival->at[i] ? price : NO_PRICE;
            }
        }
    }

    int32_t least = NO_PRICE;
    for (int i = 0; i < LANES; i++) {
        least = offer->at[i] < least ? offer->at[i] : least;
    }
    return least < w->b->best - price_left(w->b, node);
}

/* Gives 'label' the lanes of 'offer' that are cheaper.  Returns the least key
 * among them: the price, plus the congestion and the pull that lie ahead. */
static int32_t
merge(struct window *w, struct label *restrict label, size_t g,
      const struct lanes *restrict offer, uint32_t live)
{
    int64_t left = price_left(w->b, label->node);
    int64_t pull = left * w->b->tariff.pull;
    int64_t start = (int64_t) (w->first_group + g) * LANES;
    int32_t ahead = (int32_t) (left + (pull * start >> TARIFF_SHIFT));
    int32_t slope = (int32_t) (pull >> TARIFF_SHIFT);
    int32_t step = (int32_t) w->n_steps, least = NO_PRICE;
    struct lanes *prices = &label->price[g], *steps = &label->step[g];

    if (!label->reached[g]) {
        for (int i = 0; i < LANES; i++) {
            prices->at[i] = NO_PRICE;
            steps->at[i] = 0;
        }
    }
    label->reached[g] |= live;

    for (int i = 0; i < LANES; i++) {
        int32_t old = prices->at[i], new = offer->at[i];
        int32_t better = -(new < old);
        int32_t key = (better & (new + slope *i)) | (~better & NO_PRICE);

        prices->at[i] = new < old ? new : old;
        steps->at[i] = (better & step) | (~better & steps->at[i]);
        least = key < least ? key : least;
    }
    return least < NO_PRICE ? least + ahead : NO_PRICE;
}

/* Notes that a lane with this 'key' came to the group from 'node'. */
static void
mark_fallen(struct label *label, size_t g, int32_t key, uint32_t node)
{
    if (key < NO_PRICE) {
        bool alone = label->key[g] == NO_PRICE || label->came_from[g] == node;
        label->came_from[g] = alone ? node : NO_ID;
        label->key[g] = key < label->key[g] ? key : label->key[g];
    }
}

/* 'step' is any that leads to 'label'. */
static void
enqueue(struct window *w, struct label *label, int32_t key, uint32_t step)
{
    if (key < w->b->best && key < label->queued) {
        label->queued = key;
        heap_push(w->search, &w->queue,
                  (struct heap_item){.key = key, .id = step});
    }
}

/* Records 'step', which gave its label a lane with this 'key'. */
static void
take_step(struct window *w, struct step step, int32_t key)
{
    struct blocks *b = w->b;
    uint32_t id = w->n_steps++;

    w->steps[id] = step;
    if (key < b->best && step.to->node == b->problem->target) {
        b->best = key;
        w->arrived = step.to;
    } else {
        enqueue(w, step.to, key, id);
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

/* Extends over 'arc' the 'groups', a bit for each, of 'from'. */
static void
relax(struct window *w, struct label *from, uint32_t arc, unsigned groups)
{
    const struct blocks *b = w->b;
    uint32_t head = b->graph->head[arc];
    bool bounded = b->length_left || b->hops_left;
    struct spent spent = from->spent;
    if (bounded && !spend(b, arc, &spent)) {
        return;
    }

    const uint64_t *starts = blocks_starts(b, arc);
    struct crossing *at_tail = crossing_at(w, from->node, true);
    struct crossing *at_head = crossing_at(w, head, false);
    if (!at_tail || !at_head || !reserve_step(w)) {
        return;
    }

    struct label *to = NULL;
    int32_t key = NO_PRICE;
    for (; groups; groups &= groups - 1) {
        size_t g = (size_t) __builtin_ctz(groups);
        uint32_t live =
            from->reached[g] & lanes_group(starts, w->first_group + g);
        if (!live) {
            continue;
        }

        const struct lanes *before = &from->price[g];
        struct lanes offer;
        tariff_prices(&b->tariff, arc, w->first_group + g,
                      crossing_end(w, at_tail, g), crossing_end(w, at_head, g),
                      &offer);
        for (int i = 0; i < LANES; i++) {
            offer.at[i] += before->at[i];
            offer.at[i] += lane_if(~live, i, NO_PRICE - offer.at[i]);
        }
        w->search->work += 2;
        if ((!bounded || sift(w, head, spent, g, &offer))
            && (to || (to = label_at(w, head, spent)))) {
            int32_t least = merge(w, to, g, &offer, live);
            mark_fallen(to, g, least, from->node);
            key = least < key ? least : key;
        }
    }
    if (key < NO_PRICE) {
        take_step(w, (struct step){from, to, arc}, key);
    }
}

/* Expands the groups whose keys are near the least.  The others wait, since an
 * answer may well turn up that makes them pointless. */
static void
expand(struct window *w, struct label *label, uint32_t step)
{
    const struct blocks *b = w->b;
    const uint32_t *first = &b->graph->first_out[label->node];
    int32_t near = label->queued + label->queued / NEAR, waiting = NO_PRICE;
    int32_t left = price_left(b, label->node);

    for (uint32_t arc = first[0]; arc < first[1]; arc++) {
        uint32_t head = b->graph->head[arc];
        int64_t detour =
            b->tariff.occupancy->price[arc] + price_left(b, head) - left;
        int64_t most = b->best - 1 - (detour > 0 ? detour : 0);
        unsigned groups = 0;

        most = most < near ? most : near;
        for (size_t g = 0; g < WINDOW_GROUPS; g++) {
            groups |= (unsigned) ((label->key[g] <= most)
                                  & (label->came_from[g] != head))
                      << g;
        }
        if (groups && head != b->problem->source) {
            relax(w, label, arc, groups);
        }
    }

    for (size_t g = 0; g < WINDOW_GROUPS; g++) {
        label->key[g] = label->key[g] <= near ? NO_PRICE : label->key[g];
        waiting = label->key[g] < waiting ? label->key[g] : waiting;
    }
    label->queued = NO_PRICE;
    enqueue(w, label, waiting, step);
    w->search->work += 2 + first[1] - first[0];
}

/* Follows the lowest of the cheapest lanes back from the target. */
static void
keep_route(const struct window *w)
{
    struct blocks *b = w->b;
    const struct label *label = w->arrived;
    uint32_t n_nodes = b->graph->n_nodes;
    size_t at = 0;

    while (!label->reached[at / LANES]
           || label->price[at / LANES].at[at % LANES] != b->best) {
        at++;
    }
    b->start = (unsigned) (w->first_group * LANES + at);
    for (b->n_arcs = 0;
         label->node != b->problem->source && b->n_arcs < n_nodes;) {
        const struct step *step =
            &w->steps[label->step[at / LANES].at[at % LANES]];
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

    for (size_t g = 0; g < w->n_groups; g++) {
        struct lanes offer;
        uint32_t live = 0;

        for (uint32_t i = first[0]; i < first[1]; i++) {
            live |= lanes_group(blocks_starts(w->b, graph->in_arcs[i]),
                                w->first_group + g);
        }
        for (int i = 0; i < LANES; i++) {
            offer.at[i] = lane_if(~live, i, NO_PRICE);
        }
        int32_t key = merge(w, source, g, &offer, live);
        mark_fallen(source, g, key, NO_ID);
        enqueue(w, source, key, 0);
    }
}

static void
run(struct window *w)
{
    struct label *label = label_at(w, w->b->problem->source, (struct spent){0});
    if (!label || !reserve_step(w)) {
        return;
    }

    w->steps[w->n_steps++] = (struct step){NULL, label, NO_ID};
    begin(w, label);
    while (w->queue.n && w->queue.items[0].key < w->b->best
           && search_spend(w->search, 1)) {
        struct heap_item item = heap_pop(&w->queue);
        label = w->steps[item.id].to;
        if (label->queued == item.key) {
            expand(w, label, item.id);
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
window_search(struct blocks *b, size_t first_group)
{
    struct search *search = b->search;
    struct arena_mark mark = search->arena->top;
    size_t n_left = (b->graph->n_colours + LANES - 1) / LANES - first_group;
    struct window w = {
        .b = b,
        .search = search,
        .first_group = first_group,
        .n_groups = n_left < WINDOW_GROUPS ? n_left : WINDOW_GROUPS,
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
