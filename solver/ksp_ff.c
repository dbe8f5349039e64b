/* First fit on the K shortest loop-free routes.
 *
 * The routes are those of the empty network: they depend on which links are
 * open and allowed, not on which colours are taken.  They come one at a time
 * from Yen's algorithm (1971) in Lawler's form (1972), where each queue entry
 * stands for the routes that share a prefix and then shun some arcs.  An entry
 * waits under a lower bound, and only gets its search, an A* on the distances
 * to the target, if it reaches the front. */
#include "solver/ksp_ff.h"

#include <string.h>

#include "solver/additive.h"
#include "solver/dijkstra.h"
#include "solver/first_fit.h"
#include "solver/mask.h"

/* Ordered by hops, an arc's key is this plus its length in metres. */
#define HOP_KEY (INT64_C(1) << 44)

struct shunned {
    const struct shunned *next;
    uint32_t arc;
};

struct branch {
    struct path route; /* Its best if 'searched', else its parent's. */
    bool searched;
    uint32_t n_fixed;  /* The arcs of 'route' that are the prefix. */
    int64_t fixed_key; /* Their sum. */
    const struct shunned *shunned;
};

struct ksp {
    struct search *search;
    const struct graph *graph;
    struct mask mask;
    struct dijkstra tree; /* To the target.  Its 'cost' has the arcs' keys. */

    struct branch *branches;
    uint32_t n_branches, capacity;
    struct heap queue;

    /* By node.  A mark of 'round' means reached, with 'distance' and 'arc' set,
     * and one more means closed. */
    uint32_t *mark, *arc;
    int64_t *distance;
    uint32_t round;
    struct heap heap;
};

static bool
is_open(const void *mask_, uint32_t arc)
{
    const struct mask *mask = mask_;
    const struct graph *graph = mask->occupancy->graph;

    return !mask->occupancy->closed[graph->link[arc]]
           && !(mask->bidirectional && graph->reverse[arc] == NO_ID)
           && !(mask->has_lists && mask_excludes(mask, arc));
}

/* Returns NULL at a limit. */
static const int64_t *
arc_keys(struct search *search)
{
    const struct graph *graph = search->graph;
    if (!search->problem->candidates_by_hops
        && search->problem->objective != OBJECTIVE_HOPS) {
        return graph->weight;
    }

    int64_t *keys = search_spend(search, graph->n_arcs / 8)
                        ? search_alloc(search, graph->n_arcs, sizeof *keys)
                        : NULL;
    for (uint32_t arc = 0; keys && arc < graph->n_arcs; arc++) {
        int64_t tie =
            graph->length_m[arc] ? graph->length_m[arc] : graph->weight[arc];
        keys[arc] = HOP_KEY + (tie < LENGTH_MAX_M ? tie : LENGTH_MAX_M);
    }
    return keys;
}

/* Answers with 'route' and its lowest colours, if it has enough.  Returns true
 * if the solve is over. */
static bool
try_route(struct ksp *ksp, struct path route)
{
    const struct problem *problem = ksp->search->problem;
    size_t n_words = ksp->graph->n_words;
    uint64_t common[COLOURS_MAX_WORDS] = {0}, on_arc[COLOURS_MAX_WORDS];
    struct additive_bounds bounds;

    colours_fill(common, ksp->graph->n_colours);
    for (uint32_t i = 0; i < route.n_arcs; i++) {
        mask_colours(&ksp->mask, route.arcs[i], on_arc);
        colours_and(common, common, on_arc, n_words);
    }
    additive_list(&bounds, ksp->graph, problem);
    if (!additive_allows(&bounds, ksp->search, route.arcs, route.n_arcs)
        || !first_fit(common, n_words, problem->colours, problem->contiguous)) {
        return false;
    }

    uint64_t *colours = search_alloc(ksp->search, n_words, sizeof *colours);
    if (colours) {
        struct answer *answer = ksp->search->answer;
        route.colours = memcpy(colours, common, n_words * sizeof *colours);
        answer->outcome = OUTCOME_FOUND;
        answer->paths[answer->n_paths++] = route;
    }
    return true;
}

static void
close_node(struct ksp *ksp, uint32_t node)
{
    ksp->mark[node] = ksp->round + 1;
}

/* Starts a round in which the nodes before the end of the prefix are closed. */
static void
close_prefix(struct ksp *ksp, const struct branch *branch)
{
    ksp->round += 2;
    for (uint32_t i = 0; i < branch->n_fixed; i++) {
        close_node(ksp, ksp->graph->tail[branch->route.arcs[i]]);
    }
}

static bool
may_take(const struct ksp *ksp, const struct shunned *shunned, uint32_t arc)
{
    uint32_t head = ksp->graph->head[arc];
    if (ksp->mark[head] > ksp->round || ksp->tree.distance[head] == UNREACHED) {
        return false;
    }
    for (; shunned; shunned = shunned->next) {
        if (shunned->arc == arc) {
            return false;
        }
    }
    return is_open(&ksp->mask, arc);
}

/* Queues 'branch', whose prefix is closed up to 'node', under the least key
 * that any of its routes could have.  Returns false at a limit. */
static bool
queue_branch(struct ksp *ksp, const struct branch *branch, uint32_t node)
{
    const struct graph *graph = ksp->graph;
    uint32_t first = graph->first_out[node], end = graph->first_out[node + 1];
    int64_t least = UNREACHED;

    for (uint32_t arc = first; arc < end; arc++) {
        if (may_take(ksp, branch->shunned, arc)) {
            int64_t key =
                ksp->tree.cost[arc] + ksp->tree.distance[graph->head[arc]];
            least = key < least ? key : least;
        }
    }
    if (!search_spend(ksp->search, 2 + end - first) || least == UNREACHED) {
        return !ksp->search->limit;
    }

    if (ksp->n_branches == ksp->capacity) {
        ksp->branches = search_grow(ksp->search, ksp->branches, &ksp->capacity,
                                    sizeof *ksp->branches);
        if (!ksp->branches) {
            return false;
        }
    }
    ksp->branches[ksp->n_branches] = *branch;
    return heap_push(
        ksp->search, &ksp->queue,
        (struct heap_item){branch->fixed_key + least, 1, ksp->n_branches++});
}

/* Divides the routes of 'parent', but for its best, by where they leave that.
 * Returns false at a limit. */
static bool
divide(struct ksp *ksp, struct branch parent)
{
    struct branch child = parent;

    child.searched = false;
    close_prefix(ksp, &parent);
    for (; child.n_fixed < parent.route.n_arcs; child.n_fixed++) {
        uint32_t arc = parent.route.arcs[child.n_fixed];
        struct shunned *shunned = search_alloc(ksp->search, 1, sizeof *shunned);
        if (!shunned) {
            return false;
        }
        *shunned = (struct shunned){child.shunned, arc};
        child.shunned = shunned;
        close_node(ksp, ksp->graph->tail[arc]);
        if (!queue_branch(ksp, &child, ksp->graph->tail[arc])) {
            return false;
        }
        child.shunned = NULL;
        child.fixed_key += ksp->tree.cost[arc];
    }
    return true;
}

static bool
visit(struct ksp *ksp, uint32_t node, const struct shunned *shunned)
{
    const struct graph *graph = ksp->graph;
    uint32_t first = graph->first_out[node], end = graph->first_out[node + 1];

    close_node(ksp, node);
    for (uint32_t arc = first; arc < end; arc++) {
        uint32_t head = graph->head[arc];
        int64_t distance = ksp->distance[node] + ksp->tree.cost[arc];
        if ((ksp->mark[head] == ksp->round && distance >= ksp->distance[head])
            || !may_take(ksp, shunned, arc)) {
            continue;
        }
        ksp->mark[head] = ksp->round;
        ksp->distance[head] = distance;
        ksp->arc[head] = arc;
        heap_push(
            ksp->search, &ksp->heap,
            (struct heap_item){distance + ksp->tree.distance[head], 0, head});
    }
    return search_spend(ksp->search, 4 + end - first);
}

/* Replaces the end of the branch's route by the way just found from 'fork'. */
static bool
splice(struct ksp *ksp, struct branch *branch, uint32_t fork)
{
    const uint32_t *tail = ksp->graph->tail;
    uint32_t target = ksp->search->problem->target;
    uint32_t n = branch->n_fixed;

    for (uint32_t node = target; node != fork; node = tail[ksp->arc[node]]) {
        n++;
    }
    uint32_t *arcs = search_alloc(ksp->search, n, sizeof *arcs);
    if (!arcs) {
        return false;
    }
    memcpy(arcs, branch->route.arcs, branch->n_fixed * sizeof *arcs);
    branch->route = (struct path){.arcs = arcs, .n_arcs = n};
    branch->searched = true;
    for (uint32_t node = target; node != fork; node = tail[ksp->arc[node]]) {
        arcs[--n] = ksp->arc[node];
    }
    return true;
}

/* Finds the best route of branch 'id' and queues it again, if it has any. */
static void
search_branch(struct ksp *ksp, uint32_t id)
{
    struct branch *branch = &ksp->branches[id];
    uint32_t fork = ksp->graph->tail[branch->route.arcs[branch->n_fixed]];

    close_prefix(ksp, branch);
    ksp->heap.n = 0;
    ksp->distance[fork] = branch->fixed_key;
    bool going = visit(ksp, fork, branch->shunned);
    while (going && ksp->heap.n) {
        struct heap_item item = heap_pop(&ksp->heap);
        if (item.id == ksp->search->problem->target) {
            if (splice(ksp, branch, fork)) {
                heap_push(ksp->search, &ksp->queue,
                          (struct heap_item){item.key, 0, id});
            }
            return;
        }
        if (ksp->mark[item.id] == ksp->round) {
            going = visit(ksp, item.id, NULL);
        }
    }
}

static void
try_detours(struct ksp *ksp, struct path shortest, unsigned n_left)
{
    struct search *search = ksp->search;
    uint32_t n_nodes = ksp->graph->n_nodes;

    ksp->mark = search_alloc_filled(search, n_nodes, sizeof *ksp->mark, 0);
    ksp->arc = search_alloc(search, n_nodes, sizeof *ksp->arc);
    ksp->distance = search_alloc(search, n_nodes, sizeof *ksp->distance);
    if (!ksp->mark || !ksp->arc || !ksp->distance
        || !divide(ksp, (struct branch){.route = shortest})) {
        return;
    }

    while (ksp->queue.n && !search->limit) {
        uint32_t id = heap_pop(&ksp->queue).id;
        if (!ksp->branches[id].searched) {
            search_branch(ksp, id);
        } else if (try_route(ksp, ksp->branches[id].route) || !--n_left
                   || !divide(ksp, ksp->branches[id])) {
            return;
        }
    }
}

void
ksp_ff_solve(struct search *search)
{
    const struct problem *problem = search->problem;
    unsigned n_routes =
        problem->candidates ? problem->candidates : KSP_DEFAULT_CANDIDATES;
    struct path shortest = {0};
    struct ksp ksp = {
        .search = search,
        .graph = search->graph,
        .tree = {.cost = arc_keys(search),
                 .backward = true,
                 .usable = is_open,
                 .context = &ksp.mask},
    };

    if (!search->limit && mask_init(&ksp.mask, search)
        && dijkstra_run(&ksp.tree, search, problem->target, NO_ID)
        && ksp.tree.distance[problem->source] != UNREACHED
        && dijkstra_path(&ksp.tree, search, problem->source, &shortest)
        && !try_route(&ksp, shortest) && n_routes > 1) {
        try_detours(&ksp, shortest, n_routes - 1);
    }
}
