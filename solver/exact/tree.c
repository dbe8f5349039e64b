#include "solver/exact/tree.h"

#include "solver/exact/flow.h"

/* Returns true if the tree need look no further. */
static bool
is_settled(const struct tree *tree)
{
    return (tree->any_will_do && tree->best.n_paths)
           || (tree->floor && tree->floor >= tree->best.cost);
}

static bool
is_promising(const struct tree *tree, const struct node *node)
{
    return node->bound <= best_to_beat(&tree->best, node->n_paths)
           && !is_settled(tree);
}

/* Among equal bounds, fewer paths come first, and then the deeper node. */
static void
enqueue(struct tree *tree, struct node *node)
{
    const uint32_t max_depth = (UINT32_C(1) << 28) - 1;
    uint32_t tie = node->n_paths << 28 | (~node->depth & max_depth);

    if (tree->n_nodes == tree->capacity) {
        struct node **nodes = search_grow(tree->search, tree->nodes,
                                          &tree->capacity, sizeof *nodes);
        if (!nodes) {
            return;
        }
        tree->nodes = nodes;
    }
    tree->nodes[tree->n_nodes] = node;
    heap_push(tree->search, &tree->open,
              (struct heap_item){node->bound, tie, tree->n_nodes++});
}

void
tree_add(struct tree *tree, struct node *node)
{
    if (node && node_narrow(tree->search->problem, node)) {
        node_raise_bound(tree, node);
        if (is_promising(tree, node)) {
            enqueue(tree, node);
        }
    }
}

/* Returns the most that the current lane's route may cost in a better answer.
 */
static int64_t
lane_budget(const struct tree *tree)
{
    const struct node *node = tree->current;
    int64_t others = 0;

    if (is_settled(tree)) {
        return -1;
    }
    if (!tree->best.n_paths) {
        return COST_BEYOND - 1;
    }
    for (unsigned i = 0; i < node->n_paths; i++) {
        if (i != tree->current_lane) {
            others = best_add_path(&tree->best, others, node->lanes[i].cost,
                                   node->lanes[i].least);
        }
    }
    int64_t budget = best_to_beat(&tree->best, node->n_paths) - others;
    if (budget < 0) {
        return -1;
    }
    if (tree->best.prices->per_colour) {
        budget /= node->lanes[tree->current_lane].least;
    }
    return budget < COST_BEYOND ? budget : COST_BEYOND - 1;
}

static void
raise_floor(struct tree *tree, int64_t floor)
{
    tree->floor = floor > tree->floor ? floor : tree->floor;
}

/* Gives the other means their turn. */
static void
on_slow(void *tree_, uint64_t work)
{
    struct tree *tree = tree_;
    unsigned max_paths = tree->search->problem->max_paths;
    bool staged = tree->finder.terrain.stage_at;

    guess(tree, tree->best.n_paths ? work / 2 : work);
    if (max_paths > 1 && !staged) {
        strands_run(&tree->strands, &tree->best, 2 * work);
        raise_floor(tree, tree->strands.floor);
    }
    if (max_paths > 2 && !staged && !is_settled(tree)) {
        tree->pool = tree->pool ? tree->pool : pool_create(&tree->best);
        raise_floor(tree, tree->pool ? pool_run(tree->pool, 4 * work) : 0);
    }
    labels_cap(&tree->finder.exact, lane_budget(tree));
}

/* Points 'query' at maps of the mask's arcs and of 'bans'. */
static bool
map_bans(struct tree *tree, const struct ban *bans, struct query *query)
{
    const struct terrain *t = &tree->finder.terrain;
    struct search *search = tree->search;
    size_t arc_bytes = colours_words(t->graph->n_arcs) * sizeof(uint64_t);
    size_t state_bytes = colours_words(t->n_states) * sizeof(uint64_t);

    if (!tree->banned_arcs) {
        tree->banned_arcs = search_alloc(search, 1, arc_bytes);
        tree->banned_states = search_alloc(search, 1, state_bytes);
    }
    if (search->limit || !terrain_map_excluded(t, tree->banned_arcs)
        || (t->stage_at
            && !search_fill(search, tree->banned_states, state_bytes, 0))) {
        return false;
    }

    for (const struct ban *ban = bans; ban; ban = ban->next) {
        if (!ban->end_stage) {
            mask_mark(search, tree->banned_arcs, ban->resource);
        }
        for (size_t stage = ban->first_stage; stage < ban->end_stage; stage++) {
            colours_add(tree->banned_states,
                        stage * t->graph->n_nodes + ban->resource.id);
        }
        search->work++;
    }
    query->banned_arcs = tree->banned_arcs;
    query->banned_states = t->stage_at ? tree->banned_states : NULL;
    return true;
}

/* Returns the route of a lane with the same rules as 'lane' and no greater
 * need, if it has the colours for both. */
static const struct route *
borrow_route(const struct node *node, const struct lane *lane)
{
    for (unsigned i = 0; i < node->n_paths; i++) {
        const struct lane *other = &node->lanes[i];
        if (other->route && other->bans == lane->bans && !other->demands
            && !lane->demands && !other->allowed && !lane->allowed
            && other->least <= lane->least
            && other->route->width >= lane->least) {
            return other->route;
        }
    }
    return NULL;
}

/* Finds the route of the current lane.  Returns false if none is of use. */
static bool
solve_lane(struct tree *tree)
{
    struct lane *lane = &tree->current->lanes[tree->current_lane];
    struct query query = {
        .k = lane->least,
        .max_cost = lane_budget(tree),
        .allowed = lane->allowed,
        .demands = lane->demands,
        .banned_arcs = tree->finder.terrain.mask.excluded,
    };

    const struct route *route = borrow_route(tree->current, lane);
    if (!route) {
        if (lane->bans && !map_bans(tree, lane->bans, &query)) {
            return false;
        }
        route = finder_find(&tree->finder, &query);
    }
    if (!route && lane->bans) {
        clash_heat(&tree->clashes, lane->bans->resource);
    }

    int64_t cost = route ? route->cost : tree->finder.exact.floor;
    lane->cost = cost > lane->cost ? cost : lane->cost;
    lane->route = route;
    node_raise_bound(tree, tree->current);
    return route;
}

/* Returns a lower bound for 'n_paths' paths that share no arc, or UNREACHED if
 * there are none.  Often the flow that gives it is the answer too. */
static int64_t
flow_floor(struct tree *tree, unsigned n_paths)
{
    const struct problem *problem = tree->search->problem;
    const struct terrain *t = &tree->finder.terrain;
    const struct route *routes[PATHS_MAX];
    struct path paths[PATHS_MAX];
    int64_t floor = 0;

    if (!flow_paths(t, FLOW_ANY_COLOUR, n_paths, paths)) {
        return UNREACHED;
    }
    for (unsigned i = 0; i < n_paths; i++) {
        routes[i] = finder_route(&tree->finder, paths[i].arcs, paths[i].n_arcs);
        if (!routes[i]) {
            return UNREACHED;
        }
        floor = best_add_path(&tree->best, floor, routes[i]->cost,
                              problem->protect ? problem->colours : 1);
    }
    if (tree->best.prices->per_colour && !problem->protect) {
        floor = best_add_path(&tree->best, floor,
                              terrain_cost_left(t, problem->source),
                              problem->colours - n_paths);
    }
    best_try(&tree->best, routes, n_paths, NULL);
    return floor;
}

/* Raises the bound of a node whose paths may share no arc.  Returns false if
 * there are no such paths, or at a limit. */
static bool
apply_flow(struct tree *tree, struct node *node)
{
    unsigned n = node->n_paths;
    bool disjoint = n > 1 && !tree->finder.terrain.stage_at;

    for (unsigned i = 0; !tree->search->problem->disjoint && i < n; i++) {
        disjoint &= (node->apart[i] | 1U << i) == (1U << n) - 1;
    }
    if (!disjoint) {
        return true;
    }
    if (!(tree->flows_known >> (n - 1) & 1)) {
        tree->flow_floors[n - 1] = flow_floor(tree, n);
        tree->flows_known |= 1U << (n - 1);
    }
    int64_t floor = tree->flow_floors[n - 1];
    if (floor != UNREACHED && floor > node->bound) {
        node->bound = floor;
    }
    return floor != UNREACHED;
}

/* Solves lanes of 'node' for as long as it stays the best, and then branches
 * or queues it again. */
static void
visit(struct tree *tree, struct node *node)
{
    if (!is_promising(tree, node) || !apply_flow(tree, node)) {
        return;
    }
    for (unsigned left = node->n_paths; is_promising(tree, node); left--) {
        if (tree->open.n && node->bound > tree->open.items[0].key) {
            enqueue(tree, node);
            return;
        }
        if (!left) {
            branch(tree, node);
            return;
        }
        tree->current_lane = left - 1;
        if (!node->lanes[left - 1].route && !solve_lane(tree)) {
            return;
        }
    }
}

/* Returns a lower bound on the answers that the search has not ruled out, or
 * UNREACHED if it is complete. */
static int64_t
explore(struct tree *tree)
{
    struct search *search = tree->search;
    const struct problem *problem = search->problem;
    const struct terrain *t = &tree->finder.terrain;
    int64_t least_cost = terrain_cost_left(t, problem->source);

    /* Dropping a protecting path never makes an answer dearer. */
    unsigned most = problem->protect ? problem->min_paths : problem->max_paths;
    for (unsigned n = problem->min_paths; n <= most; n++) {
        tree_add(tree, node_create(tree, n, least_cost));
    }
    if (search->limit) {
        return 0;
    }

    while (tree->open.n && tree->open.items[0].key <= tree->best.cost
           && !is_settled(tree)) {
        struct node *node = tree->nodes[heap_pop(&tree->open).id];
        tree->current = node;
        if (search_spend(search, 4)) {
            visit(tree, node);
        }
        if (search->limit) {
            return tree->open.n && tree->open.items[0].key < node->bound
                       ? tree->open.items[0].key
                       : node->bound;
        }
    }
    return UNREACHED;
}

void
tree_solve(struct search *search, const struct prices *prices, bool any_will_do)
{
    struct answer *answer = search->answer;
    struct tree tree;
    int64_t floor = UNREACHED;

    tree.search = search;
    tree.clashes = (struct clashes){.terrain = &tree.finder.terrain};
    tree.best = (struct best){search, prices, &tree.finder, &tree.clashes,
                              .cost = UNREACHED};
    tree.any_will_do = any_will_do;
    tree.open = (struct heap){0};
    tree.nodes = NULL;
    tree.pool = NULL;
    tree.strands = (struct strands){0};
    tree.floor = 0;
    tree.n_nodes = tree.capacity = tree.n_guesses = tree.flows_known = 0;
    tree.banned_arcs = tree.banned_states = tree.guess_maps = NULL;

    if (finder_init(&tree.finder, search, prices->arc_cost)) {
        tree.finder.on_slow = on_slow;
        tree.finder.context = &tree;
        floor = explore(&tree);
        floor = floor > tree.floor ? floor : tree.floor;
    } else if (search->limit) {
        floor = 0;
    }

    answer->proved = floor >= tree.best.cost;
    if (tree.best.n_paths) {
        answer->proved &= !any_will_do;
        answer->lower_bound = floor < tree.best.cost ? floor : tree.best.cost;
        best_report(&tree.best);
    } else if (!answer->proved) {
        answer->lower_bound = floor;
    }
}
