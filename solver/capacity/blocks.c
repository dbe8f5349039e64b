/* Once the block is fixed, this is a shortest path problem.  The search solves
 * it for the 64 blocks that start in one word of colours at once, a word after
 * another.  A label holds, in a lane for each block, the least price known to
 * its node.  Labels are expanded in order of their cheapest changed lane plus
 * the congestion price of the way on, and again whenever a lane falls.  A word
 * ends when nothing in the queue can beat the best answer of any word.
 *
 * A node has one label, unless a bound on length or hops applies.  It then has
 * one for each (length, hops), and a lane is dropped if a label that is no
 * longer has it as cheaply.  Prices are positive, so a loop never survives. */
#include "solver/capacity/blocks.h"

#include "solver/check.h"
#include "solver/dijkstra.h"
#include "solver/mask.h"

#define NO_PRICE BLOCKS_NO_PRICE

/* What a route has used of the bounds; 0 where there is none. */
struct spent {
    int64_t length_m, hops;
};

struct label {
    struct lanes price; /* NO_PRICE where it is not reached. */
    struct lanes step;  /* The last step to it, an index. */
    uint64_t reached;   /* Covers the lanes that have a price. */
    struct spent spent;
    struct label *next; /* At the same node. */
    uint32_t node;
    int32_t queued; /* Its key in the queue, or NO_PRICE. */
};

struct step {
    struct label *from, *to;
    uint32_t arc;
};

struct node {
    struct label *labels;
    struct lanes *stranded[2]; /* By 'at_tail'; NULL until needed. */
};

struct blocks {
    struct search *search;
    const struct graph *graph;
    const struct problem *problem;
    struct tariff tariff;
    struct mask mask;

    /* By arc: where a block may start, worked out when first needed. */
    uint64_t *starts;
    bool *has_starts;

    /* To the target.  The last two have run only if 'bounded'. */
    struct dijkstra prices, lengths, hops;
    bool bounded;

    /* The best answer so far. */
    int32_t best;
    uint32_t *arcs; /* Room for a route, which ends at the end. */
    uint32_t n_arcs;
    unsigned start;

    /* The search of one word. */
    size_t word;
    struct span span; /* Covers the blocks that can leave the source. */
    struct node *nodes;
    struct step *steps;
    uint32_t n_steps, max_steps;
    struct heap queue; /* Of steps, for the labels that they lead to. */
    const struct label *arrived; /* At 'best', if this word gave that. */
};

static const uint64_t *
starts_on(const struct blocks *b, uint32_t arc)
{
    uint64_t *starts = b->starts + (size_t) arc * b->graph->n_words;

    if (!b->has_starts[arc]) {
        b->has_starts[arc] = true;
        mask_colours(&b->mask, arc, starts);
        colours_keep_run_starts(starts, b->graph->n_words, b->tariff.width);
    }
    return starts;
}

static bool
has_room(const void *b_, uint32_t arc)
{
    const struct blocks *b = b_;
    const uint64_t *starts = starts_on(b, arc);
    return colours_overlap(starts, starts, b->graph->n_words);
}

/* Runs 'd' from the target, as far as 'goal'. */
static bool
measure(struct blocks *b, struct dijkstra *d, const int64_t *cost,
        uint32_t goal)
{
    *d = (struct dijkstra){
        .cost = cost, .backward = true, .usable = has_room, .context = b};
    return dijkstra_run(d, b->search, b->problem->target, goal);
}

/* Returns a bound on the price from 'node' on.  Nodes that Dijkstra's search
 * did not settle are no nearer than the source. */
static int32_t
price_ahead(const struct blocks *b, uint32_t node)
{
    int64_t here = b->prices.distance[node];
    int64_t source = b->prices.distance[b->problem->source];
    return (int32_t) (here < source ? here : source);
}

/* Adds 'arc' to 'spent'.  Returns false if the target is then out of reach. */
static bool
spend(const struct blocks *b, uint32_t arc, struct spent *spent)
{
    const struct problem *p = b->problem;
    uint32_t head = b->graph->head[arc];

    spent->length_m += p->max_length_m ? b->graph->length_m[arc] : 0;
    spent->hops += p->max_hops != 0;
    return (!p->max_length_m
            || b->lengths.distance[head] <= p->max_length_m - spent->length_m)
           && (!p->max_hops
               || b->hops.distance[head]
                      <= (p->max_hops - spent->hops) * WEIGHT_SCALE);
}

static const struct lanes *
stranded_at(struct blocks *b, uint32_t node, bool at_tail)
{
    struct lanes **lanes =
        &b->nodes[node].stranded[at_tail && !b->tariff.bidirectional];

    if (!*lanes && (*lanes = search_alloc(b->search, 1, sizeof **lanes))) {
        const uint32_t *first = b->graph->first_out;
        tariff_stranded(&b->tariff, node, at_tail, b->word, b->span, *lanes);
        b->search->work += 1 + first[node + 1] - first[node];
    }
    return *lanes;
}

static struct label *
add_label(struct blocks *b, uint32_t node, struct spent spent)
{
    struct label *label = search_alloc(b->search, 1, sizeof *label);
    if (label) {
        for (unsigned q = 0; q < QUADS; q++) {
            label->price.quads[q] = quad_of(NO_PRICE);
            label->step.quads[q] = quad_of(0);
        }
        label->reached = 0;
        label->spent = spent;
        label->next = b->nodes[node].labels;
        label->node = node;
        label->queued = NO_PRICE;
        b->nodes[node].labels = label;
    }
    return label;
}

/* Drops the lanes of 'offer' that a shorter label at 'node' has as cheaply.
 * Returns the label that is to take the rest; NULL if there are none. */
static struct label *
sift(struct blocks *b, uint32_t node, struct spent spent, struct span span,
     struct lanes *offer)
{
    struct label *same = NULL;

    for (struct label *l = b->nodes[node].labels; l; l = l->next) {
        b->search->work++;
        if (l->spent.length_m == spent.length_m
            && l->spent.hops == spent.hops) {
            same = l;
        } else if (l->spent.length_m <= spent.length_m
                   && l->spent.hops <= spent.hops) {
            for (unsigned q = span.first; q < span.end; q++) {
                offer->quads[q] =
                    quad_select(offer->quads[q] < l->price.quads[q],
                                offer->quads[q], quad_of(NO_PRICE));
            }
        }
    }

    quad least = quad_of(NO_PRICE);
    for (unsigned q = span.first; q < span.end; q++) {
        least = quad_min(least, offer->quads[q]);
    }
    if (quad_least(least) + price_ahead(b, node) >= b->best) {
        return NULL;
    }
    return same ? same : add_label(b, node, spent);
}

/* Takes the lanes of 'offer' that are cheaper.  Returns the least of them. */
static int32_t
merge(struct label *label, const struct lanes *offer, struct span span,
      uint32_t step)
{
    quad least = quad_of(NO_PRICE);

    for (unsigned q = span.first; q < span.end; q++) {
        quad price = offer->quads[q];
        quad better = price < label->price.quads[q];

        label->price.quads[q] =
            quad_select(better, price, label->price.quads[q]);
        label->step.quads[q] =
            quad_select(better, quad_of((int32_t) step), label->step.quads[q]);
        least = quad_select(better & (price < least), price, least);
    }
    return quad_least(least);
}

/* Records 'step', which brought a lane of its label down to 'least'. */
static void
take_step(struct blocks *b, struct step step, int32_t least)
{
    struct label *label = step.to;
    int32_t key = least + price_ahead(b, label->node);
    uint32_t id = b->n_steps++;

    b->steps[id] = step;
    if (key < b->best && label->node == b->problem->target) {
        b->best = key;
        b->arrived = label;
    } else if (key < b->best && key < label->queued) {
        label->queued = key;
        heap_push(b->search, &b->queue,
                  (struct heap_item){.key = key, .id = id});
    }
}

static bool
reserve_step(struct blocks *b)
{
    if (b->n_steps == b->max_steps) {
        struct step *steps =
            search_grow(b->search, b->steps, &b->max_steps, sizeof *steps);
        b->steps = steps ? steps : b->steps;
    }
    return b->n_steps < b->max_steps;
}

/* Extends the blocks in 'live', which are reached at 'from', over 'arc'. */
static void
relax(struct blocks *b, struct label *from, uint32_t arc, uint64_t live)
{
    uint32_t head = b->graph->head[arc];
    struct spent spent = from->spent;
    if (b->bounded && !spend(b, arc, &spent)) {
        return;
    }

    const struct lanes *at_tail = stranded_at(b, from->node, true);
    const struct lanes *at_head = stranded_at(b, head, false);
    if (!at_tail || !at_head || !reserve_step(b)) {
        return;
    }

    struct span span = span_of(live);
    struct lanes offer;
    uint64_t bits = live >> 4 * span.first;
    tariff_prices(&b->tariff, arc, b->word, span, at_tail, at_head, &offer);
    for (unsigned q = span.first; q < span.end; q++, bits >>= 4) {
        offer.quads[q] =
            quad_select(quad_mask(bits), offer.quads[q] + from->price.quads[q],
                        quad_of(NO_PRICE));
    }
    b->search->work += 2 + (span.end - span.first) / 4;

    struct label *to = b->nodes[head].labels;
    if (b->bounded) {
        to = sift(b, head, spent, span, &offer);
    } else if (!to) {
        to = add_label(b, head, spent);
    }
    int32_t least = to ? merge(to, &offer, span, b->n_steps) : NO_PRICE;
    if (least < NO_PRICE) {
        to->reached |= live;
        take_step(b, (struct step){from, to, arc}, least);
    }
}

static void
expand(struct blocks *b, struct label *label)
{
    const struct graph *graph = b->graph;
    uint32_t node = label->node;
    int64_t least = label->queued - price_ahead(b, node);

    label->queued = NO_PRICE;
    for (uint32_t arc = graph->first_out[node];
         arc < graph->first_out[node + 1]; arc++) {
        uint32_t head = graph->head[arc];
        if (head != b->problem->source
            && least + b->tariff.occupancy->price[arc] + price_ahead(b, head)
                   < b->best) {
            uint64_t live = label->reached & starts_on(b, arc)[b->word];
            if (live) {
                relax(b, label, arc, live);
            }
        }
    }
    b->search->work += 2 + graph->first_out[node + 1] - graph->first_out[node];
}

/* Follows the lowest of the cheapest lanes back from the target. */
static void
keep_route(struct blocks *b)
{
    const struct label *label = b->arrived;
    uint32_t n_nodes = b->graph->n_nodes;
    unsigned lane = 0;

    while (lanes_get(&label->price, lane) != b->best) {
        lane++;
    }
    b->start = 64 * (unsigned) b->word + lane;
    for (b->n_arcs = 0;
         label->node != b->problem->source && b->n_arcs < n_nodes;) {
        const struct step *step = &b->steps[lanes_get(&label->step, lane)];
        b->arcs[n_nodes - ++b->n_arcs] = step->arc;
        label = step->from;
    }
}

/* Returns the blocks of the word that can leave the source and enter the
 * target. */
static uint64_t
starts_at_ends(const struct blocks *b)
{
    const struct graph *graph = b->graph;
    uint32_t source = b->problem->source, target = b->problem->target;
    uint64_t leave = 0, enter = 0;

    for (uint32_t i = graph->first_out[source];
         i < graph->first_out[source + 1]; i++) {
        leave |= starts_on(b, i)[b->word];
    }
    for (uint32_t i = graph->first_in[target]; i < graph->first_in[target + 1];
         i++) {
        enter |= starts_on(b, graph->in_arcs[i])[b->word];
    }
    return leave & enter;
}

static void
search_word(struct blocks *b, uint64_t starts)
{
    struct search *search = b->search;

    b->span = span_of(starts);
    b->n_steps = b->max_steps = 0;
    b->queue = (struct heap){0};
    b->arrived = NULL;
    b->nodes =
        search_alloc_filled(search, b->graph->n_nodes, sizeof *b->nodes, 0);

    struct label *first =
        b->nodes ? add_label(b, b->problem->source, (struct spent){0}) : NULL;
    if (!first) {
        return;
    }
    first->price = (struct lanes){0};
    first->reached = starts;
    first->queued = price_ahead(b, first->node);
    expand(b, first);

    while (b->queue.n && b->queue.items[0].key < b->best
           && search_spend(search, 1)) {
        struct heap_item item = heap_pop(&b->queue);
        struct label *label = b->steps[item.id].to;
        if (label->queued == item.key) {
            expand(b, label);
        }
    }
    if (b->arrived) {
        keep_route(b);
    }
}

static void
search_words(struct blocks *b)
{
    b->best = NO_PRICE;
    for (b->word = 0; b->word < b->graph->n_words && !b->search->limit;
         b->word++) {
        uint64_t starts = starts_at_ends(b);
        if (starts) {
            struct arena_mark mark = b->search->arena->top;
            search_word(b, starts);
            arena_release(b->search->arena, mark);
        }
    }
}

static struct path
best_path(const struct blocks *b, uint64_t *colours)
{
    colours_set_run(colours, b->graph->n_words, b->start, b->tariff.width);
    return (struct path){b->arcs + b->graph->n_nodes - b->n_arcs, b->n_arcs,
                         colours};
}

/* Returns false if the best route breaks a bound, or has a loop because a
 * bounded search was cut short. */
static bool
best_is_valid(const struct blocks *b, uint64_t *colours)
{
    const struct problem *p = b->problem;
    if (!p->max_length_m && !p->max_hops) {
        return true;
    }
    struct path path = best_path(b, colours);
    return !check_paths(b->tariff.occupancy, p, &path, 1);
}

/* Returns true if a route is left in 'b'. */
static bool
find_best(struct blocks *b, uint64_t *colours)
{
    struct search *search = b->search;
    const struct problem *p = b->problem;

    if (!measure(b, &b->prices, search->occupancy->price, p->source)
        || b->prices.distance[p->source] == UNREACHED) {
        return false;
    }
    search->answer->lower_bound = price_ahead(b, p->source);

    /* The cheapest route of all is usually within the bounds. */
    search_words(b);
    if (b->best == NO_PRICE || best_is_valid(b, colours)) {
        return b->best != NO_PRICE;
    }
    if (search->limit
        || (p->max_length_m
            && !measure(b, &b->lengths, b->graph->length_m, NO_ID))
        || (p->max_hops && !measure(b, &b->hops, NULL, NO_ID))) {
        return false;
    }

    search->answer->lower_bound = b->best;
    b->bounded = true;
    search_words(b);
    return b->best != NO_PRICE && (!search->limit || best_is_valid(b, colours));
}

void
blocks_solve(struct search *search)
{
    const struct graph *graph = search->graph;
    const struct problem *problem = search->problem;
    struct answer *answer = search->answer;
    size_t set_bytes = graph->n_words * sizeof(uint64_t);

    if (problem->colours > graph->n_colours) {
        answer->proved = true;
        return;
    }

    struct blocks b = {
        .search = search,
        .graph = graph,
        .problem = problem,
        .tariff = tariff_make(search->occupancy, problem->colours,
                              problem->bidirectional),
        .starts = search_alloc(search, graph->n_arcs, set_bytes),
        .has_starts =
            search_alloc_filled(search, graph->n_arcs, sizeof(bool), 0),
        .arcs = search_alloc(search, graph->n_nodes, sizeof(uint32_t)),
    };
    uint64_t *colours = search_alloc(search, 1, set_bytes);

    if (!search->limit && mask_init(&b.mask, search)
        && find_best(&b, colours)) {
        answer->outcome = OUTCOME_FOUND;
        answer->paths[0] = best_path(&b, colours);
        answer->n_paths = 1;
    }
    answer->proved = !search->limit;
}
