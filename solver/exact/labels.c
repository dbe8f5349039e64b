/* The search is written once, and compiled for each 'shape' and instruction
 * set that is worth it, so the functions that take a shape are all inlined.
 *
 * A label that a settled one dominates is dropped, which also keeps loops out
 * of a stage.  Where one colour will do, a state instead keeps the union of
 * what it has settled and a label goes on with the rest, so that each colour
 * leaves each state at most once. */
#include "solver/exact/labels.h"

#include "solver/exact/colour_bound.h"
#include "solver/exact/instructions.h"

struct shape {
    size_t n_words;
    size_t n_figures;
    bool plain; /* One stage, no additive bound, just the best path. */
};

static ALWAYS_INLINE size_t
label_size(struct shape shape)
{
    return sizeof(struct label)
           + (shape.n_words + shape.n_figures) * sizeof(uint64_t);
}

static ALWAYS_INLINE struct label *
label_at(const struct labels *l, struct shape shape, uint32_t id)
{
    return (struct label *) (l->store.all + id * label_size(shape));
}

static ALWAYS_INLINE uint32_t
label_node(const struct labels *l, struct shape shape,
           const struct label *label)
{
    return shape.plain ? label->state
                       : label->state % l->bounds->graph->n_nodes;
}

/* Stores the colours of 'have' that can cross 'arc'.  Returns true if they are
 * enough. */
static ALWAYS_INLINE bool
cross(const struct labels *l, struct shape shape, const uint64_t *have,
      uint32_t arc, uint64_t *colours)
{
    return labels_cross(l, shape.n_words, have, arc, colours) >= l->count;
}

static ALWAYS_INLINE bool
meets_requirements(const struct labels *l, struct shape shape,
                   const uint64_t *colours)
{
    for (const struct colour_requirement *d = l->query.requirements; d;
         d = d->next) {
        l->bounds->search->work++;
        if (colours_count_common(colours, d->colours, shape.n_words)
            < d->count) {
            return false;
        }
    }
    return true;
}

/* Returns what a beam search adds to the key of a label that has 'n_colours'
 * and at least 'left' to go.  The narrowest beam is in a hurry to arrive. */
static int64_t
bias(const struct labels *l, int64_t left, unsigned n_colours)
{
    const struct bounds *bounds = l->bounds;
    int64_t scale =
        bounds_cost_left(bounds, bounds->search->problem->source) / 32 + 1;
    int64_t scarcity;

    if (__builtin_mul_overflow(
            scale, (int64_t) l->query.colour_weight * l->count, &scarcity)
        || scarcity > COST_BEYOND) {
        scarcity = COST_BEYOND;
    }
    return scarcity / (n_colours + 1) + (l->query.beam == 1 ? left / 4 : 0);
}

/* Returns a negative key, so that it comes before every cost.  More colours
 * come first, and among equally many the lower 'cost'. */
static ALWAYS_INLINE int64_t
key_by_colours(unsigned n_colours, int64_t cost)
{
    const int64_t per_colour = INT64_MAX / 2 / COLOURS_MAX;
    return (cost < per_colour ? cost : per_colour - 1) - n_colours * per_colour;
}

/* Sets the key of 'item' for 'label', which may lose useless colours.  Returns
 * false if the label cannot lead to a path that is cheap enough. */
static ALWAYS_INLINE bool
rate(const struct labels *l, struct shape shape, struct label *label,
     struct heap_item *item)
{
    const struct bounds *bounds = l->bounds;
    int64_t cost = (int64_t) label->row[shape.n_words + FIGURE_COST];
    int64_t left = bounds_cost_left(bounds, label->state);

    /* Unions of colours are sound only if each state settles in order of cost,
     * which a bound that depends on the colours would upset. */
    if (bounds->colour_bound && !l->one_will_do) {
        int64_t step = colour_bound_lookup(bounds->colour_bound,
                                           label_node(l, shape, label),
                                           label->row, l->count, shape.n_words);
        left = step > left ? step : left;
        bounds->search->work++;
    }
    if (left > l->query.max_cost - cost) {
        return false;
    }
    if (!shape.plain && bounds->regeneration_cost) {
        cost += label_rules_regeneration_cost(l->rules, label);
        if (left > l->query.max_cost - cost) {
            return false;
        }
    }

    item->key = cost + left;
    item->tie = left < UINT32_MAX ? (uint32_t) left : UINT32_MAX;
    if (!shape.plain && l->query.beam && left) {
        item->key += bias(l, left, colours_count(label->row, shape.n_words));
    }
    if (item->key <= l->colours_first_within
        && label->state != bounds->search->problem->target) {
        item->key =
            key_by_colours(colours_count(label->row, shape.n_words), item->key);
    }
    return true;
}

/* Returns false if what is settled in its state leaves 'label' no use. */
static ALWAYS_INLINE bool
is_new(const struct labels *l, struct shape shape, struct label *label)
{
    struct pareto_front front = l->fronts.by_state[label->state];
    size_t n_words = shape.n_words;

    if (!front.n) {
        return true;
    }
    if (l->one_will_do) {
        colours_minus(label->row, label->row, l->fronts.storage + front.offset,
                      n_words);
        return colours_any(label->row, n_words);
    }
    l->bounds->search->work += front.n * (n_words + shape.n_figures) / 128;
    return !pareto_front_dominates(&l->fronts, front, label->row, n_words,
                                   shape.n_figures,
                                   !shape.plain && l->query.tracked);
}

/* Returns true if a beam search has filled the state of 'label', or if the
 * label has a loop that is not wanted and that dominance would miss. */
static bool
is_surplus(const struct labels *l, const struct label *label)
{
    const struct bounds *bounds = l->bounds;

    if (l->query.beam && l->fronts.by_state[label->state].n >= l->query.beam) {
        return true;
    }
    bool may_loop =
        !l->uses_dominance
        || (l->query.beam && (bounds->stage_at || bounds->regeneration_cost));
    return may_loop && label_rules_has_loop(l->rules, label);
}

static ALWAYS_INLINE bool
settle(struct labels *l, struct shape shape, const struct label *label)
{
    struct pareto_front *front = &l->fronts.by_state[label->state];
    struct search *search = l->bounds->search;

    if (!l->one_will_do) {
        return pareto_front_add(&l->fronts, search, front, label->row,
                                shape.n_words + shape.n_figures);
    }
    if (!front->n
        && !pareto_front_move(&l->fronts, search, front, shape.n_words)) {
        return false;
    }
    uint64_t *settled = l->fronts.storage + front->offset;
    colours_or(settled, settled, label->row, shape.n_words);
    front->n = 1;
    return true;
}

static ALWAYS_INLINE bool
reserve(struct labels *l, struct shape shape, uint32_t n)
{
    while (l->store.capacity - l->store.n < n) {
        char *all = search_grow(l->bounds->search, l->store.all,
                                &l->store.capacity, label_size(shape));
        if (!all) {
            return false;
        }
        l->store.all = all;
    }
    return true;
}

/* Extends the label of 'item' along its next batch of arcs.  Returns false at a
 * limit. */
static ALWAYS_INLINE bool
extend(struct labels *l, struct shape shape, struct heap_item item,
       uint32_t node)
{
    const struct bounds *bounds = l->bounds;
    const struct graph *graph = bounds->graph;
    struct search *search = bounds->search;
    uint32_t arc = label_at(l, shape, item.id)->resume;
    uint32_t end = graph->first_out[node + 1];
    uint32_t pause = bounds_batch_end(bounds, graph->first_out[node], arc, end);
    uint32_t n_before = l->store.n;

    if (!reserve(l, shape, pause - arc)
        || !search_spend(search, (pause - arc) * (1 + shape.n_words) / 8)) {
        return false;
    }
    struct label *parent = label_at(l, shape, item.id);
    int64_t cost = (int64_t) parent->row[shape.n_words + FIGURE_COST];

    /* Going straight back is useless, but between stages a label that may not
     * do so would no longer stand in for those that it dominates. */
    uint32_t came_from =
        parent->arc >= LABEL_REGENERATES || (!shape.plain && bounds->stage_at)
            ? NO_ID
            : graph->tail[parent->arc];

    for (; arc < pause; arc++) {
        struct label *child = label_at(l, shape, l->store.n);
        struct heap_item next = {.id = l->store.n};

        if (!cross(l, shape, parent->row, arc, child->row)
            || graph->head[arc] == came_from) {
            continue;
        }
        *child = (struct label){item.id, arc, graph->head[arc], NO_ID};
        int64_t total = cost + bounds_arc_cost(bounds, arc);
        child->row[shape.n_words + FIGURE_COST] = (uint64_t) total;

        if (!shape.plain && l->query.tracked) {
            size_t last = shape.n_words + shape.n_figures - 1;
            child->row[last] = parent->row[last] | l->query.tracked[arc];
        }

        if ((shape.plain || label_rules_extend(l->rules, child))
            && rate(l, shape, child, &next) && is_new(l, shape, child)
            && meets_requirements(l, shape, child->row)) {
            if (!heap_push(search, &l->open, next)) {
                return false;
            }
            l->store.n++;
            if (graph->head[arc] == search->problem->target
                && !l->query.tracked) {
                l->query.max_cost = total;
            }
        }
    }
    search->work += 3 * (uint64_t) (l->store.n - n_before);

    if (pause < end && cost + bounds->cost[pause] <= l->query.max_cost) {
        int64_t key = cost + bounds->cost[pause];
        parent->resume = pause;
        item.key = key > item.key ? key : item.key;
        item.tie = UINT32_MAX;
        return heap_push(search, &l->open, item);
    }
    return true;
}

/* Stores the colours with which a segment may start. */
static ALWAYS_INLINE void
fresh_colours(const struct labels *l, struct shape shape, uint64_t *colours)
{
    if (l->bounds->mask.allowed) {
        colours_copy(colours, l->bounds->mask.allowed, shape.n_words);
        colours_keep_run_starts(colours, shape.n_words, l->run);
    } else {
        memset(colours, 0xff, shape.n_words * sizeof *colours);
    }
}

/* Queues the regeneration of label 'id', if it is allowed and has a use.
 * Returns false at a limit. */
static ALWAYS_INLINE bool
regenerate(struct labels *l, struct shape shape, uint32_t id)
{
    if (!reserve(l, shape, 1)) {
        return false;
    }
    struct label *child = label_at(l, shape, l->store.n);
    struct heap_item item = {.id = l->store.n};

    if (!label_rules_regenerate(l->rules, id, child)) {
        return true;
    }
    fresh_colours(l, shape, child->row);
    l->bounds->search->work += 3;
    if (!rate(l, shape, child, &item) || !is_new(l, shape, child)) {
        return true;
    }
    l->store.n++;
    return heap_push(l->bounds->search, &l->open, item);
}

/* Keeps the 'colours' that some arc can bring into the target, unless it has
 * too many to look at. */
static ALWAYS_INLINE void
keep_arrivals(const struct labels *l, struct shape shape, uint64_t *colours)
{
    const struct graph *graph = l->bounds->graph;
    const uint32_t *first =
        &graph->first_in[l->bounds->search->problem->target];
    uint64_t arrivals[COLOURS_MAX_WORDS], crossing[COLOURS_MAX_WORDS];

    if (first[1] - first[0] > 16) {
        return;
    }
    memset(arrivals, 0, shape.n_words * sizeof *arrivals);
    for (uint32_t i = first[0]; i < first[1]; i++) {
        if (cross(l, shape, colours, graph->in_arcs[i], crossing)) {
            colours_or(arrivals, arrivals, crossing, shape.n_words);
        }
    }
    colours_copy(colours, arrivals, shape.n_words);
}

/* Puts the source's label on the heap, if it has hope.  Returns false at a
 * limit. */
static ALWAYS_INLINE bool
start(struct labels *l, struct shape shape)
{
    const struct bounds *bounds = l->bounds;
    struct search *search = bounds->search;
    struct heap_item item = {0};

    if (!reserve(l, shape, 1)) {
        return false;
    }
    struct label *label = label_at(l, shape, l->store.n++);
    *label = (struct label){NO_ID, NO_ID, search->problem->source, NO_ID};
    memset(label->row + shape.n_words, 0, shape.n_figures * sizeof(uint64_t));

    fresh_colours(l, shape, label->row);
    if (l->query.allowed) {
        colours_and(label->row, label->row, l->query.allowed, shape.n_words);
    }
    if (!bounds->regeneration_cost) {
        keep_arrivals(l, shape, label->row);
    }

    return colours_count(label->row, shape.n_words) < l->count
           || !rate(l, shape, label, &item)
           || heap_push(search, &l->open, item);
}

static ALWAYS_INLINE enum progress
run(struct labels *l, struct shape shape, uint64_t pause_at)
{
    struct search *search = l->bounds->search;

    if (!l->store.n && !start(l, shape)) {
        return PROGRESS_STOPPED;
    }
    while (l->open.n) {
        if (search->work >= pause_at) {
            return PROGRESS_PAUSED;
        }
        if (!search_spend(search, 4)) {
            return PROGRESS_STOPPED;
        }
        struct heap_item item = heap_pop(&l->open);
        struct label *label = label_at(l, shape, item.id);
        uint32_t node = label_node(l, shape, label);

        if (item.key > l->query.max_cost && !l->query.beam) {
            break;
        }
        labels_raise_lower_bound(l, item.key);
        if (node == search->problem->target) {
            if (!shape.plain && l->query.tracked) {
                if (!is_new(l, shape, label)) {
                    continue;
                }
                if (l->uses_dominance && !settle(l, shape, label)) {
                    return PROGRESS_STOPPED;
                }
            }
            l->goal = item.id;
            return PROGRESS_FOUND;
        }
        if (label->resume == NO_ID) {
            if ((!shape.plain && is_surplus(l, label))
                || !is_new(l, shape, label)) {
                continue;
            }
            label->resume = l->bounds->graph->first_out[node];
            if (((shape.plain || l->uses_dominance) && !settle(l, shape, label))
                || (!shape.plain && l->bounds->regeneration_cost
                    && !regenerate(l, shape, item.id))) {
                return PROGRESS_STOPPED;
            }
        }
        if (!extend(l, shape, item, node)) {
            return PROGRESS_STOPPED;
        }
    }
    return PROGRESS_NONE;
}

static struct shape
shape_of(const struct labels *l)
{
    return (struct shape){
        .n_words = l->bounds->graph->n_words,
        .n_figures = l->plain ? 1 : l->rules->n_figures,
        .plain = l->plain,
    };
}

static WITH_AVX2 enum progress
run_one_word(struct labels *l, uint64_t pause_at)
{
    return run(l, (struct shape){1, 1, true}, pause_at);
}

static WITH_AVX2 enum progress
run_two_words(struct labels *l, uint64_t pause_at)
{
    return run(l, (struct shape){2, 1, true}, pause_at);
}

static WITH_AVX2 enum progress
run_any_shape(struct labels *l, uint64_t pause_at)
{
    return run(l, shape_of(l), pause_at);
}

bool
labels_start(struct labels *l, const struct query *query)
{
    const struct bounds *bounds = l->bounds;
    bool contiguous = bounds->search->problem->contiguous;

    l->query = *query;
    l->count = contiguous ? 1 : query->k;
    l->run = contiguous ? query->k : 1;
    l->one_will_do = l->count == 1 && !query->requirements && !query->beam
                     && !query->tracked && !bounds->additive.n;
    l->plain = !bounds->stage_at && !bounds->additive.n && !query->beam
               && !query->tracked;
    l->uses_dominance = query->beam || !bounds->additive.sums_mislead;
    l->lower_bound = 0;
    l->colours_first_within = LABELS_BY_COST;
    l->store.n = l->open.n = 0;

    if (!l->plain && !l->rules) {
        l->rules = search_alloc_filled(bounds->search, 1, sizeof *l->rules, 0);
    }
    if (!l->plain
        && (!l->rules
            || !label_rules_prepare(l->rules, bounds, &l->query, &l->store))) {
        return false;
    }
    size_t stride = label_size(shape_of(l));
    if (stride != l->store.stride) {
        l->store = (struct label_store){.stride = stride};
    }

    return search_spend(bounds->search, 8)
           && pareto_fronts_clear(&l->fronts, bounds->search, bounds->n_states);
}

enum progress
labels_run(struct labels *l, uint64_t pause_at)
{
    struct shape shape = shape_of(l);
    if (!has_avx2()) {
        return run(l, shape, pause_at);
    }
    if (!shape.plain || shape.n_words > 2) {
        return run_any_shape(l, pause_at);
    }
    return shape.n_words == 1 ? run_one_word(l, pause_at)
                              : run_two_words(l, pause_at);
}

void
labels_rebound(struct labels *l)
{
    struct shape shape = shape_of(l);
    struct heap *open = &l->open;
    uint32_t n = 0;

    for (uint32_t i = 0; i < open->n; i++) {
        struct heap_item old = open->items[i], item = old;
        if (!search_spend(l->bounds->search, 2)) {
            return;
        }
        if (rate(l, shape, label_at(l, shape, item.id), &item)) {
            /* A bound on the cost never falls. */
            bool falls = item.key >= 0 && item.key < old.key;
            open->items[n++] = falls ? old : item;
        }
    }
    open->n = n;
    heap_reorder(open);
}

void
labels_prefer_colours(struct labels *l, int64_t cap)
{
    if (l->colours_first_within != cap) {
        l->colours_first_within = cap;
        labels_rebound(l);
    }
}
