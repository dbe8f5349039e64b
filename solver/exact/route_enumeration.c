#include "solver/exact/route_enumeration.h"

#include "solver/exact/route_selection.h"

/* A selection is made when the list has this many routes, and again each time
 * that it has grown by this factor. */
#define FIRST_SELECTION 16
#define GROWTH 3

/* The arcs into the target are tracked from the start, if there are so few. */
#define MAX_TARGET_DEGREE 8

enum stage {
    STAGE_LISTING,
    STAGE_SELECTING,
    STAGE_OVER, /* The lower bound can rise no further. */
};

struct route_enumeration {
    struct search *search;
    struct incumbent *incumbent;
    struct route_selector *selector;
    enum stage stage;
    int64_t lower_bound;

    uint64_t *tracked; /* By arc: a bit for each tracked resource on it. */
    unsigned n_tracked;
    uint64_t *map;    /* Room for a map of arcs. */
    uint32_t *scores; /* Room for a number for each arc. */

    /* These start afresh when more is tracked. */
    struct labels labels;
    bool listing_begun;
    struct route_list list;
    uint32_t next_selection; /* A length of the list. */
    int64_t unlisted_bound;  /* On an answer with a route that is not listed. */
    struct route_selection best;
};

/* Returns false if too many resources are tracked already, or at a limit. */
static bool
track(struct route_enumeration *e, struct resource resource, bool exclusive)
{
    size_t n_words = colours_words(e->search->graph->n_arcs);

    if (e->n_tracked == TRACKED_MAX
        || !search_fill(e->search, e->map, n_words * sizeof *e->map, 0)) {
        return false;
    }
    uint64_t bit = UINT64_C(1) << e->n_tracked++;
    mask_mark(e->search, e->map, resource);
    COLOURS_FOR_EACH (arc, e->map, n_words) {
        e->tracked[arc] |= bit;
    }
    if (exclusive) {
        e->list.exclusive |= bit;
    }
    return true;
}

static uint64_t
tracked_on(const struct route_enumeration *e, const struct route *route)
{
    uint64_t tracked = 0;
    for (uint32_t i = 0; i < route->n_arcs; i++) {
        tracked |= e->tracked[route->arcs[i]];
    }
    return tracked;
}

static void
start_list(struct route_enumeration *e)
{
    e->stage = STAGE_LISTING;
    e->listing_begun = false;
    e->list.n = 0;
    e->best = (struct route_selection){.cost = UNREACHED};
}

struct route_enumeration *
route_enumeration_create(struct incumbent *incumbent)
{
    struct search *search = incumbent->search;
    const struct graph *graph = search->graph;
    struct route_enumeration *e = search_alloc(search, 1, sizeof *e);
    if (!e) {
        return NULL;
    }

    *e = (struct route_enumeration){
        .search = search,
        .incumbent = incumbent,
        .labels.bounds = &incumbent->path_search->bounds,
        .next_selection = FIRST_SELECTION,
    };
    e->selector = route_selector_create(incumbent);
    e->tracked =
        search_alloc_filled(search, graph->n_arcs, sizeof *e->tracked, 0);
    e->map = search_alloc(search, colours_words(graph->n_arcs), sizeof *e->map);
    e->scores = search_alloc(search, graph->n_arcs, sizeof *e->scores);

    const uint32_t *first = &graph->first_in[search->problem->target];
    for (uint32_t i = first[0]; !search->limit && i < first[1]
                                && first[1] - first[0] <= MAX_TARGET_DEGREE;
         i++) {
        track(e, (struct resource){RESOURCE_ARC, graph->in_arcs[i]},
              search->problem->disjoint);
    }
    start_list(e);
    return search->limit ? NULL : e;
}

/* Returns a lower bound on the answers that have a route of 'cost' or more. */
static int64_t
bound_with(const struct route_enumeration *e, int64_t cost)
{
    return route_selection_bound(e->incumbent, &e->list,
                                 e->search->problem->min_paths, cost);
}

static bool
add_to_list(struct route_enumeration *e)
{
    struct route_list *list = &e->list;
    const struct route *route =
        path_search_trace(e->incumbent->path_search, &e->labels);

    if (route && list->n == list->capacity) {
        list->routes = search_grow(e->search, list->routes, &list->capacity,
                                   sizeof *list->routes);
    }
    if (!route || !list->routes) {
        return false;
    }
    if (!list->n) {
        list->least_cost = route->cost;
    }
    list->routes[list->n++] =
        (struct listed_route){route, tracked_on(e, route)};
    return true;
}

/* Lists routes until a selection is due.  Returns false if the work reaches
 * 'stop_at' first, or at a limit. */
static bool
list_routes(struct route_enumeration *e, uint64_t stop_at)
{
    const struct bounds *bounds = e->labels.bounds;
    struct query query = {
        .k = bounds->least,
        .max_cost = COST_BEYOND - 1,
        .banned_arcs = bounds->mask.excluded,
        .tracked = e->tracked,
    };

    for (;;) {
        /* Pausing now and then shows when the rest are too dear. */
        uint64_t pause_at = e->search->work + 4096;
        if (!e->listing_begun && !labels_start(&e->labels, &query)) {
            return false;
        }
        e->listing_begun = true;

        enum progress progress = labels_run(&e->labels, pause_at);
        if (progress == PROGRESS_STOPPED
            || (progress == PROGRESS_FOUND && !add_to_list(e))) {
            return false;
        }

        e->unlisted_bound = progress == PROGRESS_NONE
                                ? UNREACHED
                                : bound_with(e, e->labels.lower_bound);
        if (progress == PROGRESS_NONE || e->list.n >= e->next_selection
            || e->unlisted_bound > e->incumbent->cost) {
            return true;
        }
        if (e->search->work >= stop_at) {
            return false;
        }
    }
}

/* Returns the arc's number or, if paths take both directions, its link's. */
static uint32_t
fibre_of(const struct search *search, uint32_t arc)
{
    return search->problem->bidirectional ? search->graph->link[arc] : arc;
}

/* Returns, of the fibres that 'a' and 'b' share, the one on which the listed
 * routes most want the colours that the two have in common. */
static struct resource
most_contended(struct route_enumeration *e, const struct route *a,
               const struct route *b)
{
    struct search *search = e->search;
    size_t n_words = search->graph->n_words;
    struct resource best = {
        search->problem->bidirectional ? RESOURCE_LINK : RESOURCE_ARC, NO_ID};
    uint64_t common[COLOURS_MAX_WORDS];

    colours_and(common, a->colours, b->colours, n_words);
    search_fill(search, e->scores, search->graph->n_arcs * sizeof *e->scores,
                0);
    for (uint32_t i = 0; i < e->list.n; i++) {
        const struct route *route = e->list.routes[i].route;
        unsigned n = colours_count_common(route->colours, common, n_words);
        for (uint32_t j = 0; n && j < route->n_arcs; j++) {
            e->scores[fibre_of(search, route->arcs[j])] += n;
        }
        search->work += 1 + route->n_arcs / 8;
    }
    for (uint32_t i = 0; i < a->n_arcs; i++) {
        struct resource fibre = {best.kind, fibre_of(search, a->arcs[i])};
        if (conflict_route_uses(search->graph, b, fibre)
            && (best.id == NO_ID || e->scores[fibre.id] > e->scores[best.id])) {
            best = fibre;
        }
    }
    search->work += a->n_arcs * (uint64_t) b->n_arcs / 8;
    return best;
}

/* Tracks a resource for each pair of the best selection that is in each other's
 * way more than the list shows.  Returns false if it could track none. */
static bool
track_more(struct route_enumeration *e)
{
    static const path_set none_apart[PATHS_MAX];
    const struct route_selection *best = &e->best;
    unsigned n_before = e->n_tracked;

    for (unsigned i = 0; i < best->n; i++) {
        for (unsigned j = 0; j < i; j++) {
            const struct route *pair[] = {best->routes[i].route,
                                          best->routes[j].route};
            uint64_t shared = tracked_on(e, pair[0]) & tracked_on(e, pair[1]);
            struct conflict conflict;

            if (shared & e->list.exclusive
                || !conflict_find(e->incumbent->conflicts, pair, 2, none_apart,
                                  &conflict)) {
                continue;
            }
            if (conflict.found) {
                track(e, conflict.resource, true);
            } else if (conflict.overlapping[0] && !shared
                       && !(best->overlapping[i] >> j & 1)) {
                track(e, most_contended(e, pair[0], pair[1]), false);
            }
        }
    }
    return e->n_tracked > n_before;
}

/* Decides what follows a selection that is complete. */
static void
conclude(struct route_enumeration *e)
{
    const struct route_selection *best = &e->best;
    int64_t bound =
        best->cost < e->incumbent->cost ? best->cost : e->incumbent->cost;

    bound = e->unlisted_bound < bound ? e->unlisted_bound : bound;
    e->lower_bound = bound > e->lower_bound ? bound : e->lower_bound;

    if (best->n && best->cost <= incumbent_to_beat(e->incumbent, best->n)) {
        /* The selection is better than any real answer, so it is not one. */
        e->stage = STAGE_OVER;
        if (track_more(e)) {
            start_list(e);
        }
    } else if (e->unlisted_bound == UNREACHED
               || e->unlisted_bound > e->incumbent->cost) {
        e->stage = STAGE_OVER;
    } else {
        e->stage = STAGE_LISTING;
        e->next_selection = GROWTH * e->list.n;
    }
}

int64_t
route_enumeration_run(struct route_enumeration *e, const uint8_t *max_uses,
                      uint64_t work)
{
    uint64_t stop_at = e->search->work + work;

    e->list.max_uses = max_uses;
    while (e->stage != STAGE_OVER && !e->search->limit) {
        if (e->stage == STAGE_LISTING && !list_routes(e, stop_at)) {
            break;
        }

        /* A selection that is cut short starts again next time. */
        e->stage = STAGE_SELECTING;
        if (!route_selector_run(e->selector, &e->list, stop_at, &e->best)) {
            break;
        }
        conclude(e);
    }
    return e->lower_bound;
}
