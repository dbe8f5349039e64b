/* Minimum-cost flow by successive shortest paths, which for two paths is
 * Suurballe's algorithm.  The distances of bounds.h are the first potentials,
 * so each search heads straight for the target.
 *
 * For node-disjoint paths a node is two places: its entrance, which has its
 * number, and its exit. */
#include "solver/exact/flow.h"

#include "solver/compiler.h"

struct place {
    int64_t distance; /* Under reduced costs. */
    int64_t lift;     /* The potential, less the bounds' bound. */
    uint32_t from;    /* The place before. */
    uint32_t arc;     /* From there, either way round; NO_ID within a node. */
    uint32_t round;   /* In which those three were set. */
    uint32_t inflow;  /* Of an entrance. */
};

struct flow {
    const struct bounds *bounds;
    const struct graph *graph;
    struct search *search;
    int colour;
    uint32_t exit; /* A node's exit, less its number. */
    uint32_t round;
    uint64_t *used; /* A map of the arcs that carry a path. */

    /* NULL unless the problem has shareable resources: a map of the arcs that
     * may carry several paths, and by arc how many beyond the first. */
    uint64_t *shareable;
    uint8_t *n_more;

    struct place *places;
    struct heap heap;
    uint32_t *settled, n_settled;
};

static bool
mark_shareable(struct flow *f)
{
    struct resources list = f->search->problem->shareable;

    f->shareable = search_alloc_filled(
        f->search, colours_words(f->graph->n_arcs), sizeof *f->shareable, 0);
    f->n_more = search_alloc_filled(f->search, f->graph->n_arcs, 1, 0);
    for (size_t i = 0; f->shareable && i < list.n; i++) {
        if (list.items[i].kind == RESOURCE_ARC
            || list.items[i].kind == RESOURCE_LINK) {
            mask_mark(f->search, f->shareable, list.items[i]);
        }
    }
    return f->shareable && f->n_more;
}

static void
add_flow(struct flow *f, uint32_t arc)
{
    if (f->n_more && colours_has(f->used, arc)) {
        f->n_more[arc]++;
    }
    colours_add(f->used, arc);
}

static void
remove_flow(struct flow *f, uint32_t arc)
{
    if (f->n_more && f->n_more[arc]) {
        f->n_more[arc]--;
    } else {
        colours_remove(f->used, arc);
    }
}

static bool
flow_init(struct flow *f, const struct bounds *bounds, int colour)
{
    struct search *search = bounds->search;
    const struct graph *graph = bounds->graph;
    bool split = search->problem->disjoint & DISJOINT_NODE;

    *f = (struct flow){
        .bounds = bounds,
        .graph = graph,
        .search = search,
        .colour = colour,
        .exit = split ? graph->n_nodes : 0,
    };
    size_t n_places = (size_t) graph->n_nodes + f->exit;
    f->used = search_alloc_filled(search, colours_words(graph->n_arcs),
                                  sizeof *f->used, 0);
    f->places = search_alloc_filled(search, n_places, sizeof *f->places, 0);
    f->settled = search_alloc(search, n_places, sizeof *f->settled);
    return f->used && f->places && f->settled
           && (!search->problem->shareable.n || mark_shareable(f));
}

static inline uint32_t
node_of(const struct flow *f, uint32_t place)
{
    return place >= f->graph->n_nodes ? place - f->exit : place;
}

static inline bool
is_spare(const struct flow *f, uint32_t arc)
{
    uint64_t colours[COLOURS_MAX_WORDS];

    bool full = colours_has(f->used, arc)
                && !(f->shareable && colours_has(f->shareable, arc));
    if (full || !bounds_usable(f->bounds, arc)) {
        return false;
    }
    if (f->colour == FLOW_ANY_COLOUR) {
        return true;
    }
    mask_colours(&f->bounds->mask, arc, colours);
    if (f->search->problem->same_colours && f->search->problem->contiguous) {
        colours_keep_run_starts(colours, f->graph->n_words, f->bounds->least);
    }
    return colours_has(colours, (size_t) f->colour);
}

/* Offers place 'to' a way from 'from' whose true cost, plus the distance and
 * less the potential of 'from', is 'base'. */
static ALWAYS_INLINE void
relax(struct flow *f, uint32_t from, uint32_t to, uint32_t arc, int64_t base,
      bool forward)
{
    struct place *place = &f->places[to];
    int64_t left = bounds_cost_left(f->bounds, node_of(f, to));
    int64_t distance = base + left + place->lift;

    if ((place->round != f->round || distance < place->distance)
        && left < COST_BEYOND && (!forward || is_spare(f, arc))) {
        place->distance = distance;
        place->from = from;
        place->arc = arc;
        place->round = f->round;
        heap_push(f->search, &f->heap,
                  (struct heap_item){
                      distance, left < UINT32_MAX ? (uint32_t) left : 0, to});
    }
}

/* Returns true if one more path may pass 'node'. */
static bool
has_room(const struct flow *f, uint32_t node)
{
    return !f->places[node].inflow
           || (f->shareable
               && resources_have(f->search->problem->shareable,
                                 (struct resource){RESOURCE_NODE, node}));
}

static bool
scan(struct flow *f, uint32_t at)
{
    const struct graph *graph = f->graph;
    const struct bounds *bounds = f->bounds;
    uint32_t node = node_of(f, at);
    uint32_t inflow = f->places[node].inflow;
    int64_t base = f->places[at].distance - f->places[at].lift
                   - bounds_cost_left(bounds, node);
    uint64_t work = 7;

    if (f->exit && (at == node ? has_room(f, node) : inflow > 0)) {
        relax(f, at, at == node ? node + f->exit : node, NO_ID, base, false);
    }
    if (at == node + f->exit) {
        const uint32_t *first = &graph->first_out[node];
        for (uint32_t arc = first[0]; arc < first[1]; arc++) {
            relax(f, at, graph->head[arc], arc,
                  base + bounds_arc_cost(bounds, arc), true);
        }
        work += (first[1] - first[0]) / 2;
    }
    if (at == node && inflow) {
        const uint32_t *first = &graph->first_in[node];
        for (uint32_t i = first[0]; i < first[1]; i++) {
            uint32_t arc = graph->in_arcs[i];
            if (colours_has(f->used, arc)) {
                relax(f, at, graph->tail[arc] + f->exit, arc,
                      base - bounds_arc_cost(bounds, arc), false);
            }
        }
        work += (first[1] - first[0]) / 2;
    }
    return search_spend(f->search, work);
}

/* Finds the cheapest way to send more, and updates the potentials.  Returns
 * false if there is none, or at a limit. */
static bool
find_way(struct flow *f)
{
    const struct problem *problem = f->search->problem;

    f->round++;
    f->heap.n = f->n_settled = 0;
    relax(f, NO_ID, problem->source + f->exit, NO_ID, 0, false);

    while (f->heap.n) {
        struct heap_item item = heap_pop(&f->heap);
        if (item.id == problem->target) {
            for (uint32_t i = 0; i < f->n_settled; i++) {
                struct place *place = &f->places[f->settled[i]];
                place->lift += item.key - place->distance;
            }
            return true;
        }
        if (item.key == f->places[item.id].distance) {
            f->settled[f->n_settled++] = item.id;
            if (!scan(f, item.id)) {
                break;
            }
        }
    }
    return false;
}

/* Sends one path along the way just found, and returns what that costs. */
static int64_t
send(struct flow *f)
{
    int64_t cost = 0;

    for (uint32_t at = f->search->problem->target; at != NO_ID;
         at = f->places[at].from) {
        uint32_t arc = f->places[at].arc;
        if (arc == NO_ID) {
            continue;
        }
        if (f->graph->head[arc] == at) {
            add_flow(f, arc);
            f->places[at].inflow++;
            cost += bounds_arc_cost(f->bounds, arc);
        } else {
            remove_flow(f, arc);
            f->places[f->graph->head[arc]].inflow--;
            cost -= bounds_arc_cost(f->bounds, arc);
        }
    }
    return cost;
}

/* Sends up to 'most' paths, and returns how many. */
static unsigned
send_all(struct flow *f, unsigned most, int64_t *margins)
{
    unsigned n = 0;

    while (n < most && find_way(f)) {
        margins[n++] = send(f);
    }
    return n;
}

/* Takes out of the flow an arc that leaves 'node'.  Flow in both directions of
 * a link cancels, so that the paths share no link. */
static uint32_t
take_arc(struct flow *f, uint32_t node)
{
    for (uint32_t arc = f->graph->first_out[node];; arc++) {
        if (colours_has(f->used, arc)) {
            uint32_t back = f->graph->reverse[arc];
            remove_flow(f, arc);
            if (back == NO_ID || !colours_has(f->used, back)) {
                return arc;
            }
            remove_flow(f, back);
        }
    }
}

/* Takes one path out of the flow, less any loops, which cost nothing. */
static bool
take_path(struct flow *f, struct path *path)
{
    const struct problem *problem = f->search->problem;
    const struct graph *graph = f->graph;
    uint32_t n = 0;

    /* Following each node's last way out skips the loops. */
    for (uint32_t node = problem->source; node != problem->target; n++) {
        f->places[node].arc = take_arc(f, node);
        node = graph->head[f->places[node].arc];
    }
    uint32_t *arcs = search_alloc(f->search, n, sizeof *arcs);
    if (!arcs) {
        return false;
    }
    *path = (struct path){.arcs = arcs};
    for (uint32_t node = problem->source; node != problem->target;) {
        arcs[path->n_arcs++] = f->places[node].arc;
        node = graph->head[f->places[node].arc];
    }
    return true;
}

bool
flow_paths(const struct bounds *bounds, int colour, unsigned n_paths,
           struct path *paths)
{
    int64_t margins[PATHS_MAX];
    struct flow f;
    bool ok = flow_init(&f, bounds, colour)
              && send_all(&f, n_paths, margins) == n_paths;

    for (unsigned i = 0; ok && i < n_paths; i++) {
        ok = take_path(&f, &paths[i]);
    }
    return ok;
}

unsigned
flow_margins(const struct bounds *bounds, int colour, unsigned most,
             int64_t *margins)
{
    struct arena *arena = bounds->search->arena;
    struct arena_mark mark = arena->top;
    struct flow f;
    unsigned n =
        flow_init(&f, bounds, colour) ? send_all(&f, most, margins) : 0;

    arena_release(arena, mark);
    return n;
}
