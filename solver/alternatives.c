#include "solver/alternatives.h"

#include <string.h>

#include "solver/dispatch/mode_choice.h"
#include "solver/distances.h"

struct shunned {
    const struct shunned *next;
    uint32_t arc;
};

/* The routes that begin with the first 'n_fixed' arcs of 'path', and then take
 * none of the shunned arcs. */
struct branch {
    struct path path; /* Its best if 'solved', and else its parent's. */
    bool solved;
    uint32_t n_fixed;
    const struct shunned *shunned;
    struct rank rank; /* Of its best if 'solved', and else a lower bound. */
};

struct enumeration {
    struct search search; /* Only for its limits and its memory. */
    struct solver *solver;
    bool failed;

    struct branch **queue; /* A binary heap, the first in rank on top. */
    uint32_t n_queued, capacity;

    /* For lower bounds; 'to_target' is NULL under an objective that has none.
     */
    const int64_t *arc_cost; /* NULL for WEIGHT_SCALE on each. */
    const int64_t *to_target;
    uint32_t *passed; /* By node: 'round' if the prefix has passed it. */
    uint32_t round;

    uint32_t *avoided; /* The problem's own arcs to avoid, then a branch's. */
};

static bool
comes_before(const struct branch *a, const struct branch *b)
{
    if (rank_before(&a->rank, &b->rank)) {
        return true;
    }
    return a->solved && !b->solved && !rank_before(&b->rank, &a->rank);
}

static void
push(struct enumeration *e, struct branch *branch)
{
    if (e->n_queued == e->capacity) {
        void *queue = search_grow(&e->search, e->queue, &e->capacity,
                                  sizeof(struct branch *));
        if (!queue) {
            return;
        }
        e->queue = queue;
    }

    uint32_t at = e->n_queued++;
    for (; at && comes_before(branch, e->queue[(at - 1) / 2]);
         at = (at - 1) / 2) {
        e->queue[at] = e->queue[(at - 1) / 2];
    }
    e->queue[at] = branch;
}

static struct branch *
pop(struct enumeration *e)
{
    struct branch **queue = e->queue;
    struct branch *first = queue[0];
    struct branch *last = queue[--e->n_queued];
    uint32_t at = 0;

    for (uint32_t child = 1; child < e->n_queued; child = 2 * at + 1) {
        if (child + 1 < e->n_queued
            && comes_before(queue[child + 1], queue[child])) {
            child++;
        }
        if (!comes_before(queue[child], last)) {
            break;
        }
        queue[at] = queue[child];
        at = child;
    }
    queue[at] = last;
    return first;
}

static bool
is_shunned(const struct shunned *shunned, uint32_t arc)
{
    while (shunned && shunned->arc != arc) {
        shunned = shunned->next;
    }
    return shunned != NULL;
}

static int64_t
cost_of(const struct enumeration *e, uint32_t arc)
{
    return e->arc_cost ? e->arc_cost[arc] : WEIGHT_SCALE;
}

static bool
is_open(const void *occupancy_, uint32_t arc)
{
    const struct occupancy *occupancy = occupancy_;
    return !occupancy->closed[occupancy->graph->link[arc]];
}

/* Returns a lower bound on the cost from 'node' to the target, for a route that
 * takes no shunned arc and goes back neither to 'from' nor to the prefix; or
 * COST_BEYOND if there is none.
 *
 * A node's own distance is often by way of the prefix, so this looks 'depth'
 * arcs ahead. */
static int64_t
least_onward(struct enumeration *e, uint32_t node, uint32_t from,
             const struct shunned *shunned, unsigned depth)
{
    const struct graph *graph = e->search.graph;
    int64_t least = COST_BEYOND;

    e->search.work += graph->first_out[node + 1] - graph->first_out[node];
    for (uint32_t arc = graph->first_out[node];
         arc < graph->first_out[node + 1]; arc++) {
        uint32_t head = graph->head[arc];
        int64_t rest = e->to_target ? e->to_target[head] : 0;
        if (head == from || e->passed[head] == e->round || rest >= COST_BEYOND
            || cost_of(e, arc) + rest >= least || is_shunned(shunned, arc)
            || !is_open(e->search.occupancy, arc)) {
            continue;
        }

        if (depth > 1 && head != e->search.problem->target
            && search_spend(&e->search, 1)) {
            rest = least_onward(e, head, node, NULL, depth - 1);
        }
        if (cost_of(e, arc) + rest < least) {
            least = cost_of(e, arc) + rest;
        }
    }
    return least;
}

/* Returns the rank below which no answer lies that ranks no better than
 * 'parent' and whose arcs' costs add up to at least 'sum'. */
static struct rank
bound_rank(const struct enumeration *e, const struct rank *parent, int64_t sum)
{
    const struct problem *problem = e->search.problem;
    struct rank rank = *parent;

    if (problem->objective == OBJECTIVE_SPECTRUM) {
        int64_t colours = problem->n_choices ? rank.colours : problem->colours;
        sum = sum < COST_BEYOND / colours ? sum * colours : COST_BEYOND;
    }
    if (e->to_target && sum > rank.cost) {
        rank.cost = sum;
        rank.mode = 0;
    }
    return rank;
}

/* Queues the rest of a solved branch's routes: a branch for each arc at which
 * they may first leave its best. */
static void
split(struct enumeration *e, const struct branch *parent)
{
    enum {
        LOOK_AHEAD = 3
    };
    const struct graph *graph = e->search.graph;
    const struct path *path = &parent->path;
    int64_t prefix = 0;

    e->round++;
    for (uint32_t i = 0; i < path->n_arcs && search_spend(&e->search, 1); i++) {
        uint32_t arc = path->arcs[i];
        struct shunned shunned = {i == parent->n_fixed ? parent->shunned : NULL,
                                  arc};
        int64_t rest = COST_BEYOND;

        e->passed[graph->tail[arc]] = e->round;
        if (i >= parent->n_fixed) {
            rest =
                least_onward(e, graph->tail[arc], NO_ID, &shunned, LOOK_AHEAD);
        }
        if (rest < COST_BEYOND) {
            struct branch *branch = search_alloc(&e->search, 1, sizeof *branch);
            struct shunned *kept = search_alloc(&e->search, 1, sizeof *kept);
            if (!branch || !kept) {
                return;
            }
            *kept = shunned;
            *branch = (struct branch){
                .path = *path,
                .n_fixed = i,
                .shunned = kept,
                .rank = bound_rank(e, &parent->rank, prefix + rest),
            };
            push(e, branch);
        }
        prefix += cost_of(e, arc);
    }
}

/* Returns the problem whose answers are the branch's routes.  It avoids every
 * way off the prefix, but for the way back: no loop-free route takes that, and
 * to avoid it in a bidirectional problem would cut the prefix itself. */
static struct problem
branch_problem(struct enumeration *e, const struct branch *branch)
{
    const struct graph *graph = e->search.graph;
    const uint32_t *arcs = branch->path.arcs;
    struct problem problem = *e->search.problem;
    size_t n = problem.avoid_arcs.n;

    for (uint32_t i = 0; i < branch->n_fixed; i++) {
        uint32_t node = graph->tail[arcs[i]];
        uint32_t back = i ? graph->reverse[arcs[i - 1]] : NO_ID;
        for (uint32_t arc = graph->first_out[node];
             arc < graph->first_out[node + 1]; arc++) {
            if (arc != arcs[i] && arc != back) {
                e->avoided[n++] = arc;
            }
        }
    }
    for (const struct shunned *s = branch->shunned; s; s = s->next) {
        e->avoided[n++] = s->arc;
    }
    problem.avoid_arcs = (struct ids){e->avoided, n};
    problem.explain = false;
    problem.skip_cause = true;
    return problem;
}

/* What the enumeration's own limits leave for one solve. */
static struct solve_limits
limits_left(const struct search *search)
{
    struct solve_limits limits = *search->limits;
    if (limits.work) {
        limits.work =
            limits.work > search->work ? limits.work - search->work : 1;
    }
    if (limits.time_us) {
        int64_t left_us = search_time_left_us(search);
        limits.time_us = left_us > 0 ? left_us : 1;
    }
    return limits;
}

/* Finds the branch's best route, if it has any, and queues it under that. */
static void
solve_branch(struct enumeration *e, struct branch *branch)
{
    struct search *search = &e->search;
    size_t n_words = search->graph->n_words;
    struct problem problem = branch_problem(e, branch);
    struct solve_limits limits = limits_left(search);
    struct answer answer;

    solver_solve(e->solver, &algorithms[0], search->occupancy, &problem,
                 &limits, &answer);
    e->failed = answer.outcome == OUTCOME_FAILED;
    if (answer.limit && !answer.proved) {
        search_stop(search, answer.limit);
    }
    if (!search_spend(search, answer.work + problem.avoid_arcs.n)
        || answer.outcome != OUTCOME_FOUND) {
        return;
    }

    void *block =
        search_alloc(search, 1, paths_block_size(answer.paths, 1, n_words));
    if (block) {
        paths_move(answer.paths, 1, n_words, block);
        branch->path = answer.paths[0];
        branch->rank =
            rank_of(search->occupancy, search->problem, answer.paths, 1);
        branch->solved = true;
        push(e, branch);
    }
}

/* Returns false at a limit. */
static bool
prepare(struct enumeration *e)
{
    struct search *search = &e->search;
    const struct graph *graph = search->graph;
    const struct problem *problem = search->problem;
    bool by_hops = problem->objective == OBJECTIVE_HOPS;

    if (problem->objective != OBJECTIVE_CAPACITY) {
        e->arc_cost = by_hops ? NULL : graph->weight;
        e->to_target = distances_to_target(
            search, e->arc_cost,
            by_hops ? graph->least_hops : graph->least_weight, (struct ids){0},
            (struct arc_filter){is_open, search->occupancy});
    }
    e->passed =
        search_alloc_filled(search, graph->n_nodes, sizeof *e->passed, 0);
    e->avoided = search_alloc(search, problem->avoid_arcs.n + graph->n_arcs,
                              sizeof *e->avoided);
    if (e->avoided && problem->avoid_arcs.n) {
        memcpy(e->avoided, problem->avoid_arcs.ids,
               problem->avoid_arcs.n * sizeof *e->avoided);
    }
    return !search->limit;
}

void
alternatives_find(struct alternatives *result, struct solver *solver,
                  const struct occupancy *occupancy,
                  const struct problem *problem, const struct path *best,
                  unsigned n, const struct solve_limits *limits)
{
    struct enumeration e = {
        .search = {.graph = occupancy->graph,
                   .occupancy = occupancy,
                   .problem = problem},
        .solver = solver,
    };

    search_start(&e.search, &result->arena, limits);
    result->items = search_alloc(&e.search, n, sizeof *result->items);
    result->n = 0;
    if (!result->items || problem->route.n || !prepare(&e)) {
        result->limit = e.search.limit;
        result->failed = false;
        return;
    }
    split(&e, &(struct branch){.path = *best,
                               .rank = rank_of(occupancy, problem, best, 1)});

    while (result->n < n && e.n_queued && !e.search.limit && !e.failed) {
        struct branch *branch = pop(&e);
        if (!branch->solved) {
            solve_branch(&e, branch);
            continue;
        }
        result->items[result->n++] =
            (struct alternative){branch->path, branch->rank.cost};
        if (result->n < n) {
            split(&e, branch);
        }
    }
    result->limit = result->n < n ? e.search.limit : LIMIT_NONE;
    result->failed = e.failed;
}

void
alternatives_clear(struct alternatives *result)
{
    arena_trim(&result->arena, 0);
    *result = (struct alternatives){0};
}
