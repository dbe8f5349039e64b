#include "solver/exact/two_ended.h"

#include "solver/exact/detours.h"
#include "solver/exact/tuning.h"

/* The first cap exceeds the lower bound by the shortest distance divided by
 * this. */
#define FIRST_CAP_DIVISOR 14

/* A turn from the target gets LEAST_RATIO times the work of a turn from the
 * source, and that work once more for every PREFIXES_PER_RATIO prefixes. */
#define LEAST_RATIO 3
#define PREFIXES_PER_RATIO 256

static uint64_t
work_done(const struct two_ended *t)
{
    return t->forward->bounds->search->work;
}

static int64_t
shortest_distance(const struct two_ended *t)
{
    const struct bounds *bounds = t->forward->bounds;
    return bounds_cost_left(bounds, bounds->search->problem->source);
}

/* Returns true if the search from the target can serve the query, and might
 * gain by it.  In a dense graph, paths of only a few arcs are already too many
 * to list. */
static bool
suits_both_ends(const struct labels *forward)
{
    const struct graph *graph = forward->bounds->graph;

    return forward->plain && forward->count > 1 && !forward->query.requirements
           && graph->n_arcs < exact_tuning.dense_degree * graph->n_nodes
           && suffix_search_is_affordable(graph);
}

static void
enter_refuting(struct two_ended *t, uint32_t scarce_after)
{
    t->stage = TWO_ENDED_REFUTING;
    t->stage_ends_at = work_done(t) + exact_tuning.refuting_work;
    t->turn = exact_tuning.first_turn;

    /* If a suffix keeps enough colours for many more arcs than the shortest
     * route did, there is probably a path.  The number of suffixes is then far
     * too great for a search without a cap. */
    t->pass = (struct suffix_pass){
        .max_cost = COST_BEYOND,
        .max_arcs = 2 * scarce_after + 10,
        .any_will_do = true,
    };
}

static void
enter_from_source(struct two_ended *t)
{
    const struct bounds *bounds = t->forward->bounds;

    t->stage = TWO_ENDED_FROM_SOURCE;
    t->stage_ends_at = UINT64_MAX;
    if (suits_both_ends(t->forward)) {
        t->stage_ends_at = work_done(t) + exact_tuning.from_source_work;
        if (!detours_are_tabulated(bounds)) {
            t->stage_ends_at +=
                exact_tuning.dijkstra_per_arc * bounds->graph->n_arcs;
        }
    }
    labels_prefer_colours(t->forward, LABELS_BY_COST);
}

/* Starts a pass for the paths within 'cap', or within a cap a little above the
 * lower bound if that is more. */
static void
set_cap(struct two_ended *t, int64_t cap)
{
    int64_t shortest = shortest_distance(t), least = t->forward->lower_bound;

    least =
        (least > shortest ? least : shortest) + shortest / FIRST_CAP_DIVISOR;
    t->pass = (struct suffix_pass){
        .max_cost = cap > least ? cap : least,
        .max_arcs = UINT32_MAX,
    };
}

static void
enter_capped(struct two_ended *t)
{
    t->stage = TWO_ENDED_CAPPED;
    t->turn = 2 * exact_tuning.first_turn;
    set_cap(t, 0);
}

/* Follows a pass that found no path within its cap.  The next should take a few
 * times the work, so the less that the cap ruled out, the more it rises: by
 * half to three times its excess over the shortest distance. */
static void
raise_cap(struct two_ended *t)
{
    const struct suffix_pass *pass = &t->pass;
    int64_t excess = pass->max_cost - shortest_distance(t);
    uint64_t tenths = 2 * (pass->n_kept + pass->n_too_dear) / pass->n_too_dear;

    if (tenths < 5) {
        tenths = 5;
    } else if (tenths > 30) {
        tenths = 30;
    }
    labels_raise_lower_bound(t->forward, pass->max_cost + 1);
    if (excess > COST_BEYOND / 4) {
        set_cap(t, COST_BEYOND);
    } else {
        set_cap(t, pass->max_cost + (excess / 10 + 1) * (int64_t) tenths);
    }
}

static void
keep_cap_within_query(struct two_ended *t)
{
    if (t->pass.max_cost > t->forward->query.max_cost) {
        t->pass.max_cost = t->forward->query.max_cost;
    }
}

static enum progress
turn_from_source(struct two_ended *t)
{
    keep_cap_within_query(t);
    labels_prefer_colours(t->forward, t->pass.max_cost);
    return labels_run(t->forward, work_done(t) + t->turn);
}

static void
keep_route(void *t_, const struct route *route)
{
    struct two_ended *t = t_;

    t->best = route;
    labels_lower_max_cost(t->forward, route->cost - 1);
    if (t->on_route) {
        t->on_route(t->context, route);
    }
}

static enum progress
turn_from_target(struct two_ended *t)
{
    struct labels *forward = t->forward;

    if (!t->backward) {
        t->backward = suffix_search_create(forward, keep_route, t);
    }
    if (!t->backward) {
        return PROGRESS_STOPPED;
    }

    /* More prefixes make fewer steps, but the gain ends when their lists
     * outgrow the cache.  So the more there are, the more work this end gets
     * for each unit that went into making them. */
    uint64_t work =
        t->turn * (LEAST_RATIO + forward->open.n / PREFIXES_PER_RATIO);

    keep_cap_within_query(t);
    enum progress progress = suffix_search_run(t->backward, &t->pass, work);
    if (progress == PROGRESS_PAUSED) {
        t->turn *= 2;
    } else if (progress == PROGRESS_NONE && t->pass.n_too_dear
               && t->pass.max_cost < forward->query.max_cost) {
        raise_cap(t);
        return PROGRESS_PAUSED;
    }
    return progress;
}

bool
two_ended_start(struct two_ended *t, const struct query *query,
                uint32_t scarce_after)
{
    if (!labels_start(t->forward, query)) {
        return false;
    }
    t->best = NULL;
    if (scarce_after && suits_both_ends(t->forward)) {
        enter_refuting(t, scarce_after);
    } else {
        enter_from_source(t);
    }
    return true;
}

enum progress
two_ended_run(struct two_ended *t, uint64_t pause_at)
{
    enum progress progress;

    if (t->stage == TWO_ENDED_FROM_SOURCE) {
        progress = labels_run(t->forward, pause_at < t->stage_ends_at
                                              ? pause_at
                                              : t->stage_ends_at);
        if (work_done(t) >= t->stage_ends_at) {
            enter_capped(t);
        }
        return progress;
    }

    progress = turn_from_source(t);
    if (progress == PROGRESS_PAUSED) {
        progress = turn_from_target(t);
    }
    if (progress == PROGRESS_PAUSED && t->stage == TWO_ENDED_REFUTING
        && (t->pass.abandoned || work_done(t) >= t->stage_ends_at)) {
        enter_from_source(t);
    }
    return progress;
}
