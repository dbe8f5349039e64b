#include "solver/exact/route_enumeration.h"

struct pool {
    struct search *search;
    struct best *best;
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

struct pool *
pool_create(struct best *best)
{
    struct search *search = best->search;
    struct pool *pool = search_alloc(search, 1, sizeof *pool);
    uint64_t *scratch = search_alloc(search, PATHS_MAX * search->graph->n_words,
                                     sizeof *scratch);
    if (!pool || !scratch) {
        return NULL;
    }
    *pool = (struct pool){
        .search = search,
        .best = best,
        .labels.terrain = &best->finder->terrain,
        .scratch = scratch,
    };
    return pool;
}

static bool
may_go_on(struct pool *pool)
{
    return search_spend(pool->search, 2) && pool->search->work < pool->stop_at;
}

/* Returns a lower bound for 'n_paths' paths: the first 'n' picks, one that
 * costs 'last', and others that cost at least 'rest'. */
static int64_t
bound(const struct pool *pool, unsigned n_paths, unsigned n, int64_t rest,
      int64_t last)
{
    const struct problem *problem = pool->search->problem;
    unsigned each = problem->protect ? problem->colours : 1;
    int64_t total = best_add_path(pool->best, 0, last, each);

    for (unsigned i = 0; i + 1 < n_paths; i++) {
        total = best_add_path(pool->best, total,
                              i < n ? pool->picks[i]->cost : rest, each);
    }
    if (pool->best->prices->per_colour && !problem->protect) {
        total =
            best_add_path(pool->best, total, n ? pool->picks[0]->cost : rest,
                          problem->colours - n_paths);
    }
    return total;
}

/* Tries each way to give 'left' colours to the picks from 'i' on, whose counts
 * are 1.  The earlier ones add up to 'cost'. */
static void
try_counts(struct pool *pool, const struct assignment *task, unsigned i,
           unsigned left, int64_t cost)
{
    const struct route *route = pool->picks[i];
    unsigned after = task->n_routes - i - 1, room_after = 0;
    unsigned most = left - after < route->width ? left - after : route->width;

    for (unsigned j = i + 1; j < task->n_routes; j++) {
        room_after += pool->picks[j]->width;
    }
    if (i && route == pool->picks[i - 1] && most > pool->counts[i - 1]) {
        most = pool->counts[i - 1];
    }

    for (unsigned n = most; n && left - n <= room_after && may_go_on(pool);
         n--) {
        int64_t so_far = best_add_path(pool->best, cost, route->cost, n);
        int64_t total = so_far;
        for (unsigned j = 1; j <= after; j++) {
            total = best_add_path(pool->best, total, pool->picks[i + j]->cost,
                                  j == 1 ? left - n - after + 1 : 1);
        }
        if (total > best_to_beat(pool->best, task->n_routes)) {
            break;
        }
        pool->counts[i] = n;
        if (!after) {
            best_offer(pool->best, task);
        } else if (n == 1
                   || assign_colours(pool->search, task, pool->scratch)) {
            try_counts(pool, task, i + 1, left - n, so_far);
        }
    }
    pool->counts[i] = 1;
}

/* Offers the first 'n' picks if they are enough.  Returns false if no answer
 * includes them all. */
static bool
try_picks(struct pool *pool, unsigned n)
{
    static const path_set none_apart[PATHS_MAX];
    const struct problem *problem = pool->search->problem;
    struct clash clash;
    struct assignment task = {pool->picks, clash.rivals, n, pool->counts};

    for (unsigned i = 0; i < n; i++) {
        pool->counts[i] = problem->protect ? problem->colours : 1;
    }
    if (!clash_find(pool->best->clashes, pool->picks, n, none_apart, &clash)
        || clash.found) {
        return false;
    }
    unsigned supply = problem->protect ? problem->colours
                                       : assign_supply(pool->search, &task);
    if (supply + (problem->max_paths - n) * pool->widest < problem->colours
        || !assign_colours(pool->search, &task, pool->scratch)) {
        return false;
    }

    if (n < problem->min_paths || supply < problem->colours) {
        return true;
    }
    if (problem->protect) {
        best_offer(pool->best, &task);
    } else if (problem->contiguous || pool->best->prices->per_colour) {
        try_counts(pool, &task, 0, problem->colours, 0);
    } else {
        task.counts = NULL;
        best_offer(pool->best, &task);
    }
    return true;
}

/* Tries the newest route with the 'n' picks and any routes from 'first' on. */
static void
pick_more(struct pool *pool, unsigned n, uint32_t first)
{
    const struct problem *problem = pool->search->problem;
    const struct route *newest = pool->routes[pool->n_routes - 1];
    unsigned n_paths = n + 2 > problem->min_paths ? n + 2 : problem->min_paths;

    pool->picks[n] = newest;
    if (!try_picks(pool, n + 1) || n_paths > problem->max_paths
        || (!problem->protect && n_paths > problem->colours)) {
        return;
    }
    for (uint32_t i = first; i < pool->n_routes && may_go_on(pool); i++) {
        if (bound(pool, n_paths, n, pool->routes[i]->cost, newest->cost)
            > best_to_beat(pool->best, n_paths)) {
            break;
        }
        pool->picks[n] = pool->routes[i];
        pick_more(pool, n + 1, i);
    }
}

static enum progress
add_route(struct pool *pool)
{
    const struct terrain *t = &pool->best->finder->terrain;
    struct query query = {
        .k = t->least,
        .max_cost = COST_BEYOND - 1,
        .banned_arcs = t->mask.excluded,
        .every = true,
    };

    enum progress progress = labels_run(
        &pool->labels, pool->labels.n ? NULL : &query, pool->stop_at);
    if (progress != PROGRESS_FOUND) {
        return progress;
    }
    if (pool->n_routes == pool->capacity) {
        const struct route **routes = search_grow(
            pool->search, pool->routes, &pool->capacity, sizeof *routes);
        if (!routes) {
            return PROGRESS_STOPPED;
        }
        pool->routes = routes;
    }
    const struct route *route = finder_trace(pool->best->finder, &pool->labels);
    if (!route) {
        return PROGRESS_STOPPED;
    }
    pool->routes[pool->n_routes++] = route;
    pool->widest = route->width > pool->widest ? route->width : pool->widest;
    return PROGRESS_FOUND;
}

int64_t
pool_run(struct pool *pool, uint64_t work)
{
    unsigned n_paths = pool->search->problem->min_paths;

    pool->stop_at = pool->search->work + work;
    for (;;) {
        enum progress progress =
            pool->n_tried < pool->n_routes ? PROGRESS_FOUND : add_route(pool);
        if (progress == PROGRESS_NONE) {
            return UNREACHED;
        }
        int64_t next = pool->labels.floor;
        int64_t floor =
            bound(pool, n_paths, 0,
                  pool->n_routes ? pool->routes[0]->cost : next, next);
        if (progress != PROGRESS_FOUND
            || floor > best_to_beat(pool->best, n_paths)) {
            return floor;
        }

        /* A route whose turn is cut short starts again next time. */
        pick_more(pool, 0, 0);
        if (!may_go_on(pool)) {
            return floor;
        }
        pool->n_tried++;
    }
}
