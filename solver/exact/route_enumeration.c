#include "solver/exact/route_enumeration.h"

struct route_enumeration {
    struct search *search;
    struct incumbent *incumbent;
    struct labels labels;
    uint64_t stop_at;

    /* In order of cost.  All but perhaps the last have been tried. */
    const struct route **routes;
    uint32_t n_routes, n_tried, capacity;
    unsigned widest;

    /* The choice being tried, in order of cost, which ends with the newest. */
    const struct route *picks[PATHS_MAX];
    unsigned counts[PATHS_MAX];
    uint64_t *scratch; /* Colours for each. */
};

struct route_enumeration *
route_enumeration_create(struct incumbent *incumbent)
{
    struct search *search = incumbent->search;
    struct route_enumeration *enumeration =
        search_alloc(search, 1, sizeof *enumeration);
    uint64_t *scratch = search_alloc(search, PATHS_MAX * search->graph->n_words,
                                     sizeof *scratch);
    if (!enumeration || !scratch) {
        return NULL;
    }
    *enumeration = (struct route_enumeration){
        .search = search,
        .incumbent = incumbent,
        .labels.bounds = &incumbent->path_search->bounds,
        .scratch = scratch,
    };
    return enumeration;
}

static bool
may_go_on(struct route_enumeration *enumeration)
{
    return search_spend(enumeration->search, 2)
           && enumeration->search->work < enumeration->stop_at;
}

/* Returns a lower bound for 'n_paths' paths: the first 'n' picks, one that
 * costs 'last', and others that cost at least 'rest'. */
static int64_t
bound(const struct route_enumeration *enumeration, unsigned n_paths, unsigned n,
      int64_t rest, int64_t last)
{
    const struct problem *problem = enumeration->search->problem;
    unsigned each = problem->protect ? problem->colours : 1;
    int64_t total = incumbent_add_path(enumeration->incumbent, 0, last, each);

    for (unsigned i = 0; i + 1 < n_paths; i++) {
        total = incumbent_add_path(enumeration->incumbent, total,
                                   i < n ? enumeration->picks[i]->cost : rest,
                                   each);
    }
    if (enumeration->incumbent->prices->per_colour && !problem->protect) {
        total = incumbent_add_path(enumeration->incumbent, total,
                                   n ? enumeration->picks[0]->cost : rest,
                                   problem->colours - n_paths);
    }
    return total;
}

/* Tries each way to give 'left' colours to the picks from 'i' on, whose counts
 * are 1.  The earlier ones add up to 'cost'. */
static void
try_counts(struct route_enumeration *enumeration, const struct assignment *task,
           unsigned i, unsigned left, int64_t cost)
{
    const struct route *route = enumeration->picks[i];
    unsigned after = task->n_routes - i - 1, room_after = 0;
    unsigned most = left - after < route->width ? left - after : route->width;

    for (unsigned j = i + 1; j < task->n_routes; j++) {
        room_after += enumeration->picks[j]->width;
    }
    if (i && route == enumeration->picks[i - 1]
        && most > enumeration->counts[i - 1]) {
        most = enumeration->counts[i - 1];
    }

    for (unsigned n = most;
         n && left - n <= room_after && may_go_on(enumeration); n--) {
        int64_t so_far =
            incumbent_add_path(enumeration->incumbent, cost, route->cost, n);
        int64_t total = so_far;
        for (unsigned j = 1; j <= after; j++) {
            total = incumbent_add_path(enumeration->incumbent, total,
                                       enumeration->picks[i + j]->cost,
                                       j == 1 ? left - n - after + 1 : 1);
        }
        if (total > incumbent_to_beat(enumeration->incumbent, task->n_routes)) {
            break;
        }
        enumeration->counts[i] = n;
        if (!after) {
            incumbent_offer(enumeration->incumbent, task);
        } else if (n == 1
                   || assign_colours(enumeration->search, task,
                                     enumeration->scratch)) {
            try_counts(enumeration, task, i + 1, left - n, so_far);
        }
    }
    enumeration->counts[i] = 1;
}

/* Offers the first 'n' picks if they are enough.  Returns false if no answer
 * includes them all. */
static bool
try_picks(struct route_enumeration *enumeration, unsigned n)
{
    static const path_set none_apart[PATHS_MAX];
    const struct problem *problem = enumeration->search->problem;
    struct conflict conflict;
    struct assignment task = {enumeration->picks, conflict.overlapping, n,
                              enumeration->counts};

    for (unsigned i = 0; i < n; i++) {
        enumeration->counts[i] = problem->protect ? problem->colours : 1;
    }
    if (!conflict_find(enumeration->incumbent->conflicts, enumeration->picks, n,
                       none_apart, &conflict)
        || conflict.found) {
        return false;
    }
    unsigned supply = problem->protect
                          ? problem->colours
                          : assign_supply(enumeration->search, &task);
    if (supply + (problem->max_paths - n) * enumeration->widest
            < problem->colours
        || !assign_colours(enumeration->search, &task, enumeration->scratch)) {
        return false;
    }

    if (n < problem->min_paths || supply < problem->colours) {
        return true;
    }
    if (problem->protect) {
        incumbent_offer(enumeration->incumbent, &task);
    } else if (problem->contiguous
               || enumeration->incumbent->prices->per_colour) {
        try_counts(enumeration, &task, 0, problem->colours, 0);
    } else {
        task.counts = NULL;
        incumbent_offer(enumeration->incumbent, &task);
    }
    return true;
}

/* Tries the newest route with the 'n' picks and any routes from 'first' on. */
static void
pick_more(struct route_enumeration *enumeration, unsigned n, uint32_t first)
{
    const struct problem *problem = enumeration->search->problem;
    const struct route *newest = enumeration->routes[enumeration->n_routes - 1];
    unsigned n_paths = n + 2 > problem->min_paths ? n + 2 : problem->min_paths;

    enumeration->picks[n] = newest;
    if (!try_picks(enumeration, n + 1) || n_paths > problem->max_paths
        || (!problem->protect && n_paths > problem->colours)) {
        return;
    }
    for (uint32_t i = first;
         i < enumeration->n_routes && may_go_on(enumeration); i++) {
        if (bound(enumeration, n_paths, n, enumeration->routes[i]->cost,
                  newest->cost)
            > incumbent_to_beat(enumeration->incumbent, n_paths)) {
            break;
        }
        enumeration->picks[n] = enumeration->routes[i];
        pick_more(enumeration, n + 1, i);
    }
}

static enum progress
add_route(struct route_enumeration *enumeration)
{
    const struct bounds *bounds = &enumeration->incumbent->path_search->bounds;
    struct query query = {
        .k = bounds->least,
        .max_cost = COST_BEYOND - 1,
        .banned_arcs = bounds->mask.excluded,
        .every = true,
    };

    enum progress progress = labels_run(
        &enumeration->labels, enumeration->labels.store.n ? NULL : &query,
        enumeration->stop_at);
    if (progress != PROGRESS_FOUND) {
        return progress;
    }
    if (enumeration->n_routes == enumeration->capacity) {
        const struct route **routes =
            search_grow(enumeration->search, enumeration->routes,
                        &enumeration->capacity, sizeof *routes);
        if (!routes) {
            return PROGRESS_STOPPED;
        }
        enumeration->routes = routes;
    }
    const struct route *route = path_search_trace(
        enumeration->incumbent->path_search, &enumeration->labels);
    if (!route) {
        return PROGRESS_STOPPED;
    }
    enumeration->routes[enumeration->n_routes++] = route;
    enumeration->widest =
        route->width > enumeration->widest ? route->width : enumeration->widest;
    return PROGRESS_FOUND;
}

int64_t
route_enumeration_run(struct route_enumeration *enumeration, uint64_t work)
{
    unsigned n_paths = enumeration->search->problem->min_paths;

    enumeration->stop_at = enumeration->search->work + work;
    for (;;) {
        enum progress progress = enumeration->n_tried < enumeration->n_routes
                                     ? PROGRESS_FOUND
                                     : add_route(enumeration);
        if (progress == PROGRESS_NONE) {
            return UNREACHED;
        }
        int64_t next = enumeration->labels.lower_bound;
        int64_t lower_bound = bound(
            enumeration, n_paths, 0,
            enumeration->n_routes ? enumeration->routes[0]->cost : next, next);
        if (progress != PROGRESS_FOUND
            || lower_bound
                   > incumbent_to_beat(enumeration->incumbent, n_paths)) {
            return lower_bound;
        }

        /* A route whose turn is cut short starts again next time. */
        pick_more(enumeration, 0, 0);
        if (!may_go_on(enumeration)) {
            return lower_bound;
        }
        enumeration->n_tried++;
    }
}
