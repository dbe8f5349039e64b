/* Like labels.c, the search is written once and compiled for each 'shape' that
 * is worth it.  Detours are rounded, so they only rule out pairs of a prefix
 * and a suffix; a complete path has its exact cost tested. */
#include "solver/exact/suffix_search.h"

#include "solver/exact/prefixes.h"

/* A node keeps so many suffixes with which to dominate later ones, and so many
 * more for each that they do dominate.  Where colours are scattered at random
 * few are dominated, and a longer test would cost more than it saves. */
#define FIRST_KEPT 8
#define KEPT_FOR_EACH_DOMINATED 2

/* See suffix_search_is_affordable(). */
#define MAX_ARC_BYTES ((size_t) 16 << 20)
#define MAX_IN_DEGREE 64

/* The start of a suffix. */
struct head {
    uint32_t node;
    uint32_t arc; /* NO_ID if the suffix is just the target. */
};

/* A suffix that waits: an arc, and then the last 'depth' - 1 arcs of the
 * current suffix. */
struct step {
    struct head head;
    uint32_t depth;
    uint32_t room; /* For the detours of the rest of the path. */
    struct prefix_list list;
};

/* An arc as the filter needs it.  One that may not be used has no colours. */
struct in_arc {
    struct head head;
    uint32_t detours;
    uint32_t colours[]; /* In parts. */
};

/* What a pass knows of a node.  It starts as all zero. */
struct node_state {
    uint32_t depth;       /* When it was last on the current suffix. */
    uint32_t n_dominated; /* Suffixes that start here. */
    bool has_in_arcs;
};

struct suffix_search {
    const struct labels *forward;
    const struct bounds *bounds;
    suffix_route_func *on_route;
    void *context;
    struct suffix_pass *pass;

    struct detours detours;
    uint32_t room; /* For all the detours of a path. */

    struct node_state *nodes;

    /* A 'struct in_arc' for each place in the graph's in_arcs. */
    char *arc_records;

    /* The current suffix has 'depth' arcs.  By depth, these describe its last
     * arcs.  A row is colours and then a cost, as in pareto_front.h. */
    uint32_t depth;
    struct head *heads;
    uint64_t *rows;

    /* A stack.  The steps' lists lie in the table in the same order. */
    struct step *steps;
    uint32_t n_steps;
    struct prefix_table table;

    /* The prefixes that end at each node, as linked lists of their places in
     * the forward search's heap. */
    uint32_t *first_prefix, *next_prefix;
    uint32_t next_capacity;

    bool tests_dominance; /* Only a long pass does. */
    struct pareto_fronts fronts;
};

struct shape {
    size_t n_words, n_parts;
    bool avx512;
};

static size_t
in_arc_size(size_t n_parts)
{
    return sizeof(struct in_arc) + n_parts * sizeof(uint32_t);
}

bool
suffix_search_is_affordable(const struct graph *graph)
{
    size_t each = in_arc_size(prefixes_n_parts(graph)) + sizeof(struct step);

    return graph->n_arcs * each <= MAX_ARC_BYTES
           && graph->max_in_degree <= MAX_IN_DEGREE;
}

struct suffix_search *
suffix_search_create(const struct labels *forward, suffix_route_func *on_route,
                     void *context)
{
    const struct graph *graph = forward->bounds->graph;
    struct search *search = forward->bounds->search;
    struct suffix_search *s = search_alloc(search, 1, sizeof *s);
    size_t n = graph->n_nodes;

    if (!s) {
        return NULL;
    }
    *s = (struct suffix_search){
        .forward = forward,
        .bounds = forward->bounds,
        .on_route = on_route,
        .context = context,
        .nodes = search_alloc(search, n, sizeof *s->nodes),
        .arc_records = search_alloc(search, graph->n_arcs,
                                    in_arc_size(prefixes_n_parts(graph))),
        .heads = search_alloc(search, n, sizeof *s->heads),
        .rows =
            search_alloc(search, n + 1, (graph->n_words + 1) * sizeof *s->rows),
        .steps = search_alloc(search, graph->n_arcs + 1, sizeof *s->steps),
        .first_prefix = search_alloc(search, n, sizeof *s->first_prefix),
    };
    return search->limit ? NULL : s;
}

static ALWAYS_INLINE struct in_arc *
in_arc_at(const struct suffix_search *s, struct shape shape, uint32_t place)
{
    return (void *) (s->arc_records + place * in_arc_size(shape.n_parts));
}

static ALWAYS_INLINE uint64_t *
row_at(const struct suffix_search *s, struct shape shape, uint32_t depth)
{
    return s->rows + depth * (shape.n_words + 1);
}

static ALWAYS_INLINE const struct label *
open_label(const struct suffix_search *s, uint32_t place)
{
    return label_get(&s->forward->store, s->forward->open.items[place].id);
}

/* Returns the cost in the row of a suffix or of a label. */
static ALWAYS_INLINE int64_t
cost_in(const uint64_t *row, struct shape shape)
{
    return (int64_t) row[shape.n_words + FIGURE_COST];
}

/* Stores the row of the suffix that 'step' stands for. */
static ALWAYS_INLINE void
make_row(const struct suffix_search *s, struct shape shape,
         const struct step *step, uint64_t *row)
{
    const uint64_t *rest = row_at(s, shape, step->depth - 1);
    int64_t cost =
        cost_in(rest, shape) + bounds_arc_cost(s->bounds, step->head.arc);

    labels_cross(s->forward, shape.n_words, rest, step->head.arc, row);
    row[shape.n_words + FIGURE_COST] = (uint64_t) cost;
}

/* Returns true if 'node' is on the last 'depth' arcs of the current suffix. */
static ALWAYS_INLINE bool
is_on_suffix(const struct suffix_search *s, uint32_t node, uint32_t depth)
{
    uint32_t last = s->nodes[node].depth;
    return (last <= depth) & (s->heads[last].node == node);
}

/* Makes a 'struct in_arc' of each arc into 'node'. */
static ALWAYS_INLINE void
make_in_arcs(struct suffix_search *s, struct shape shape, uint32_t node)
{
    const struct graph *graph = s->bounds->graph;
    uint32_t first = graph->first_in[node], end = graph->first_in[node + 1];

    for (uint32_t place = first; place < end; place++) {
        struct in_arc *in_arc = in_arc_at(s, shape, place);
        uint32_t arc = graph->in_arcs[place], tail = graph->tail[arc];
        uint64_t colours[COLOURS_MAX_WORDS];

        labels_cross(s->forward, shape.n_words, row_at(s, shape, 0), arc,
                     colours);
        if (detours_rule_out(&s->detours, tail)) {
            memset(colours, 0, shape.n_words * sizeof *colours);
        }
        prefixes_split(colours, shape.n_parts, in_arc->colours, 1);
        in_arc->head = (struct head){tail, arc};
        in_arc->detours = detours_of(&s->detours, tail, node,
                                     bounds_arc_cost(s->bounds, arc));
    }
    s->nodes[node].has_in_arcs = true;
    s->bounds->search->work += (end - first) * shape.n_words / 4;
}

static ALWAYS_INLINE struct prefix_counts
filter(struct prefix_table table, struct shape shape, struct prefix_list list,
       struct prefix_test test, uint32_t to)
{
#ifdef WITH_AVX512
    if (shape.avx512) {
        return prefixes_filter_avx512(table, shape.n_parts, list, test, to);
    }
#endif
    return prefixes_filter(table, shape.n_parts, list, test, to);
}

/* Returns the work of making 'n_lists' out of one of 'n_prefixes'. */
static ALWAYS_INLINE uint64_t
filter_work(struct shape shape, uint64_t n_lists, uint64_t n_prefixes)
{
    return n_lists * (2 * PREFIX_BLOCK + n_prefixes) * (1 + shape.n_parts)
           / 128;
}

/* Makes a step of each arc that could come before 'parent', the current suffix,
 * whose list is the last in the table.  Returns false at a limit. */
static ALWAYS_INLINE bool
push_steps(struct suffix_search *s, struct shape shape, struct step parent)
{
    struct search *search = s->bounds->search;
    const uint32_t *first_in = &search->graph->first_in[parent.head.node];
    uint32_t place = first_in[0], end = first_in[1];
    uint32_t top = prefixes_after(parent.list);
    uint32_t n_rows = top - parent.list.first;

    if (!s->nodes[parent.head.node].has_in_arcs) {
        make_in_arcs(s, shape, parent.head.node);
    }

    /* Whether an arc is of use is hard to predict.  To filter a short list in
     * vain, with a test that nothing passes, costs less than a wrong guess. */
    bool is_long = parent.list.n > 2 * PREFIX_BLOCK;
    bool skips = is_long || !shape.avx512;
    struct step *step = s->steps + s->n_steps;
    unsigned count = s->forward->count;
    uint64_t n_useful = 0, n_dear_arcs = 0, n_coloured = 0, n_kept = 0;

    for (; place < end; place++) {
        const struct in_arc *arc = in_arc_at(s, shape, place);
        uint32_t room = parent.room - arc->detours;
        bool loops = is_on_suffix(s, arc->head.node, parent.depth);
        bool useful = !loops & room_is_left(room);

        n_useful += useful;
        n_dear_arcs += !loops & !useful;
        if (!prefix_table_reserve(&s->table, search, top, n_rows)) {
            return false;
        }
        if (skips && !useful) {
            continue;
        }
        struct prefix_test test = {arc->colours,
                                   useful ? count : COLOURS_MAX + 1, room};
        struct prefix_counts counts =
            filter(s->table, shape, parent.list, test, top);

        *step = (struct step){
            arc->head, parent.depth + 1, room, {top, counts.n_passed}};
        step += counts.n_passed > 0;
        if (is_long) {
            top = prefixes_after((struct prefix_list){top, counts.n_passed});
        } else {
            top += useful ? n_rows : 0; /* Known before the filter ends. */
        }
        n_coloured += counts.n_coloured;
        n_kept += counts.n_passed;
    }
    s->n_steps = (uint32_t) (step - s->steps);
    s->pass->n_kept += n_kept;

    /* About half of a list has the colours for any one arc.  Rounding up keeps
     * the count above 0. */
    s->pass->n_too_dear +=
        n_coloured - n_kept + (n_dear_arcs * parent.list.n + 1) / 2;
    return search_spend(search,
                        1 + filter_work(shape, n_useful, parent.list.n));
}

/* After the pass's 'max_cost' has fallen, lowers the room of each waiting step
 * by as much, and drops the steps that have none left. */
static void
tighten(struct suffix_search *s)
{
    uint32_t room = detours_room(&s->detours, s->bounds->search->problem,
                                 s->pass->max_cost);
    uint32_t n = 0;

    for (uint32_t i = 0; i < s->n_steps; i++) {
        struct step step = s->steps[i];
        step.room -= s->room - room;
        if (room_is_left(step.room)) {
            s->steps[n++] = step;
        }
    }
    s->n_steps = n;
    s->room = room;
}

/* Returns the route that follows 'label' until it first meets the last 'depth'
 * arcs of the current suffix, so that it has no loop, and then follows those.
 * Returns NULL at a limit. */
static const struct route *
join(const struct suffix_search *s, const struct label *label, uint32_t depth)
{
    const struct label_store *store = &s->forward->store;
    const struct label *meeting = label;
    uint32_t n_before = 0;

    while (label->parent != NO_ID) {
        label = label_get(store, label->parent);
        n_before++;
        if (is_on_suffix(s, label->state, depth)) {
            meeting = label;
            n_before = 0;
        }
    }

    uint32_t n_after = s->nodes[meeting->state].depth;
    uint32_t *arcs =
        search_alloc(s->bounds->search, n_before + n_after, sizeof *arcs);
    if (!arcs) {
        return NULL;
    }
    for (uint32_t i = n_before; i--;) {
        arcs[i] = meeting->arc;
        meeting = label_get(store, meeting->parent);
    }
    for (uint32_t i = 0; i < n_after; i++) {
        arcs[n_before + i] = s->heads[n_after - i].arc;
    }
    struct path path = {.arcs = arcs, .n_arcs = n_before + n_after};
    return route_create(s->bounds, &path, NULL);
}

/* Keeps the cheapest path, if any, that a prefix makes with the last 'depth'
 * arcs of the current suffix. */
static ALWAYS_INLINE void
meet(struct suffix_search *s, struct shape shape, uint32_t depth)
{
    struct suffix_pass *pass = s->pass;
    const uint64_t *row = row_at(s, shape, depth);
    int64_t max_cost = pass->max_cost - cost_in(row, shape);
    const struct label *best = NULL;
    uint64_t n_tested = 0;

    for (uint32_t place = s->first_prefix[s->heads[depth].node]; place != NO_ID;
         place = s->next_prefix[place], n_tested++) {
        const struct label *label = open_label(s, place);
        if (colours_count_common(label->row, row, shape.n_words)
            < s->forward->count) {
            continue;
        }
        if (cost_in(label->row, shape) > max_cost) {
            pass->n_too_dear++;
            continue;
        }
        best = label;
        max_cost = cost_in(label->row, shape) - 1;
    }
    s->bounds->search->work += n_tested * shape.n_words / 8;

    const struct route *route = best ? join(s, best, depth) : NULL;
    if (route) {
        s->on_route(s->context, route);
        pass->max_cost = route->cost - 1;
        pass->abandoned |= pass->any_will_do;
        tighten(s);
    }
}

/* Returns true if an earlier suffix from 'node' dominates that of 'row'.  If
 * not, it may keep the row. */
static ALWAYS_INLINE bool
is_dominated(struct suffix_search *s, struct shape shape, uint32_t node,
             const uint64_t *row)
{
    struct search *search = s->bounds->search;
    struct pareto_front *front = &s->fronts.by_state[node];
    uint32_t *n_dominated = &s->nodes[node].n_dominated;

    search->work += front->n * (shape.n_words + 1) / 128;
    if (pareto_front_dominates(&s->fronts, *front, row, shape.n_words, 1,
                               false)) {
        ++*n_dominated;
        return true;
    }
    if (front->n
        < FIRST_KEPT + KEPT_FOR_EACH_DOMINATED * (uint64_t) *n_dominated) {
        pareto_front_add(&s->fronts, search, front, row, shape.n_words + 1);
    }
    return false;
}

/* Starts a pass with the target as the current suffix.  False at a limit. */
static ALWAYS_INLINE bool
start_pass(struct suffix_search *s, struct shape shape)
{
    struct search *search = s->bounds->search;

    if (!detours_scale(&s->detours, s->bounds, s->pass->max_cost)) {
        return false;
    }
    s->room = detours_room(&s->detours, search->problem, s->pass->max_cost);
    s->depth = s->n_steps = 0;
    s->heads[0] = (struct head){search->problem->target, NO_ID};
    colours_copy(s->rows, label_get(&s->forward->store, 0)->row,
                 shape.n_words + 1);
    s->tests_dominance = false;
    return search_fill(search, s->nodes,
                       search->graph->n_nodes * sizeof *s->nodes, 0);
}

/* Lists the open labels whose detours fit.  Returns false at a limit. */
static ALWAYS_INLINE bool
list_prefixes(struct suffix_search *s, struct shape shape,
              struct prefix_list *list)
{
    struct search *search = s->bounds->search;
    uint32_t n_open = s->forward->open.n, n = 0;

    if (s->next_capacity < n_open) {
        s->next_capacity = 2 * n_open;
        s->next_prefix =
            search_alloc(search, s->next_capacity, sizeof *s->next_prefix);
    }
    if (!search_spend(search, n_open * shape.n_words / 4)
        || !search_fill(search, s->first_prefix,
                        search->graph->n_nodes * sizeof *s->first_prefix, 0xff)
        || !prefix_table_reserve(&s->table, search, 0, n_open)) {
        return false;
    }
    for (uint32_t place = 0; place < n_open; place++) {
        const struct label *label = open_label(s, place);
        uint32_t detours = detours_of(&s->detours, search->problem->source,
                                      label->state, cost_in(label->row, shape));
        if (room_is_left(s->room - detours)) {
            prefixes_set(s->table, shape.n_parts, n++, detours, label->row);
            s->next_prefix[place] = s->first_prefix[label->state];
            s->first_prefix[label->state] = place;
        }
    }
    s->pass->n_too_dear += n_open - n;
    *list = (struct prefix_list){0, n};
    return true;
}

/* Gives each waiting step a new list out of 'all'.  False at a limit. */
static ALWAYS_INLINE bool
renew_lists(struct suffix_search *s, struct shape shape, struct prefix_list all)
{
    struct search *search = s->bounds->search;
    uint32_t top = prefixes_after(all), n = 0;

    for (uint32_t i = 0; i < s->n_steps; i++) {
        struct step step = s->steps[i];
        uint64_t row[COLOURS_MAX_WORDS + 1];
        uint32_t parts[PREFIX_MAX_PARTS];

        if (!search_spend(search, filter_work(shape, 1, all.n))
            || !prefix_table_reserve(&s->table, search, top, all.n)) {
            return false;
        }
        make_row(s, shape, &step, row);
        prefixes_split(row, shape.n_parts, parts, 1);

        struct prefix_test test = {parts, s->forward->count, step.room};
        struct prefix_counts counts = filter(s->table, shape, all, test, top);
        s->pass->n_too_dear += counts.n_coloured - counts.n_passed;
        if (counts.n_passed) {
            step.list = (struct prefix_list){top, counts.n_passed};
            s->steps[n++] = step;
            top = prefixes_after(step.list);
        }
    }
    s->n_steps = n;
    return true;
}

/* Makes the lists of prefixes again, from the labels that are now open in the
 * forward search, or starts the pass.  Returns false at a limit. */
static ALWAYS_INLINE bool
start_run(struct suffix_search *s, struct shape shape)
{
    struct prefix_list all;

    if (s->pass->started) {
        tighten(s);
        if (!list_prefixes(s, shape, &all) || !renew_lists(s, shape, all)) {
            return false;
        }
    } else {
        s->pass->started = true;
        if (!start_pass(s, shape) || !list_prefixes(s, shape, &all)
            || !push_steps(s, shape,
                           (struct step){s->heads[0], 0, s->room, all})) {
            return false;
        }
    }

    /* The forward search may have extended a prefix past the start of a waiting
     * step.  That prefix then ends on the current suffix. */
    for (uint32_t depth = 0; depth <= s->depth; depth++) {
        meet(s, shape, depth);
    }
    return true;
}

static ALWAYS_INLINE enum progress
run(struct suffix_search *s, struct shape shape, uint64_t work)
{
    struct search *search = s->bounds->search;
    struct suffix_pass *pass = s->pass;

    if (!start_run(s, shape)) {
        return PROGRESS_STOPPED;
    }
    if (!s->tests_dominance && work >= exact_tuning.dominance_work) {
        s->tests_dominance = true;
        if (!pareto_fronts_clear(&s->fronts, search, search->graph->n_nodes)) {
            return PROGRESS_STOPPED;
        }
    }

    for (uint64_t pause_at = search->work + work; s->n_steps;) {
        if (search->work >= pause_at || pass->abandoned) {
            return PROGRESS_PAUSED;
        }
        struct step step = s->steps[--s->n_steps];
        uint64_t *row = row_at(s, shape, step.depth);

        make_row(s, shape, &step, row);
        if (s->tests_dominance && is_dominated(s, shape, step.head.node, row)) {
            s->depth = step.depth - 1;
            continue;
        }
        s->depth = s->nodes[step.head.node].depth = step.depth;
        s->heads[step.depth] = step.head;
        pass->abandoned = step.depth > pass->max_arcs;
        if (!push_steps(s, shape, step)) {
            return PROGRESS_STOPPED;
        }
        meet(s, shape, step.depth);
    }
    return PROGRESS_NONE;
}

static struct shape
shape_of(const struct suffix_search *s, bool avx512)
{
    const struct graph *graph = s->bounds->graph;
    return (struct shape){graph->n_words, prefixes_n_parts(graph), avx512};
}

/* The common grids of 80 and 96 colours get a loop of their own. */
static ALWAYS_INLINE enum progress
run_by_width(struct suffix_search *s, bool avx512, uint64_t work)
{
    struct shape shape = shape_of(s, avx512);

    if (shape.n_parts == 3) {
        return run(s, (struct shape){2, 3, avx512}, work);
    }
    return run(s, shape, work);
}

#ifdef WITH_AVX512
static WITH_AVX512 enum progress
run_avx512(struct suffix_search *s, uint64_t work)
{
    return run_by_width(s, true, work);
}
#endif

static WITH_AVX2 enum progress
run_avx2(struct suffix_search *s, uint64_t work)
{
    return run_by_width(s, false, work);
}

static enum progress
run_on_this_processor(struct suffix_search *s, uint64_t work)
{
#ifdef WITH_AVX512
    if (has_avx512()) {
        return run_avx512(s, work);
    }
#endif
    return has_avx2() ? run_avx2(s, work) : run(s, shape_of(s, false), work);
}

enum progress
suffix_search_run(struct suffix_search *s, struct suffix_pass *pass,
                  uint64_t work)
{
    s->pass = pass;
    enum progress progress = run_on_this_processor(s, work);
    return s->bounds->search->limit ? PROGRESS_STOPPED : progress;
}
