#include "solver/exact/tree.h"

#include "solver/exact/flow.h"
#include "solver/exact/skeleton.h"
#include "solver/exact/tuning.h"

/* Returns true if the tree need look no further. */
static bool
is_settled(const struct tree *tree)
{
    return (tree->any_will_do && tree->incumbent.n_paths)
           || (tree->lower_bound && tree->lower_bound >= tree->incumbent.cost);
}

static bool
is_promising(const struct tree *tree, const struct node *node)
{
    return node->bound <= incumbent_to_beat(&tree->incumbent, node->n_paths)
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

/* Returns the most that the current path's route may cost in a better answer.
 */
static int64_t
path_budget(const struct tree *tree)
{
    const struct node *node = tree->current;
    int64_t others = 0;

    if (is_settled(tree)) {
        return -1;
    }
    if (tree->incumbent.cost == UNREACHED) {
        return COST_BEYOND - 1;
    }
    for (unsigned i = 0; i < node->n_paths; i++) {
        if (i != tree->current_path) {
            others =
                incumbent_add_path(&tree->incumbent, others,
                                   node->paths[i].cost, node->paths[i].least);
        }
    }
    int64_t budget =
        incumbent_to_beat(&tree->incumbent, node->n_paths) - others;
    if (budget < 0) {
        return -1;
    }
    if (tree->incumbent.prices->per_colour) {
        budget /= node->paths[tree->current_path].least;
    }
    return budget < COST_BEYOND ? budget : COST_BEYOND - 1;
}

static void
raise_lower_bound(struct tree *tree, int64_t lower_bound)
{
    tree->lower_bound =
        lower_bound > tree->lower_bound ? lower_bound : tree->lower_bound;
}

static void
run_enumeration(struct tree *tree, uint64_t work)
{
    if (!tree->enumeration) {
        tree->enumeration = route_enumeration_create(&tree->incumbent);
    }
    if (tree->enumeration) {
        raise_lower_bound(tree, route_enumeration_run(tree->enumeration,
                                                      tree->relaxation.max_uses,
                                                      work));
    }
}

static void
run_via_search(struct tree *tree, uint64_t work)
{
    if (!tree->via_search) {
        tree->via_search = via_search_create(&tree->incumbent);
    }
    if (tree->via_search) {
        raise_lower_bound(tree, via_search_run(tree->via_search, work));
    }
}

/* Gives the other means for a slow solve their turn.  They may improve the
 * incumbent and the lower bound, which then cap the paused search. */
static void
on_slow(void *tree_, uint64_t work)
{
    struct tree *tree = tree_;
    unsigned max_paths = tree->search->problem->max_paths;
    const struct bounds *bounds = &tree->path_search.bounds;
    const struct problem *problem = tree->search->problem;

    /* The flows, the list of routes and the search for 'via' know nothing of
     * regenerators, sharing or tied colours; and only the last knows 'via'. */
    bool ordinary = !bounds->regeneration_cost && !problem_may_share(problem)
                    && !problem->same_colours;
    bool simple = ordinary && !bounds->stage_at;

    beam_search_run(tree, tree->incumbent.n_paths ? work / 2 : work);
    if (max_paths > 1 && simple) {
        flow_relaxation_run(&tree->relaxation, &tree->incumbent, 2 * work);
        raise_lower_bound(tree, tree->relaxation.lower_bound);
    }
    if (problem->same_colours && !bounds->stage_at && !bounds->regeneration_cost
        && !problem->n_more_shares) {
        flow_relaxation_run_tied(&tree->relaxation, &tree->incumbent, 2 * work);
        raise_lower_bound(tree, tree->relaxation.lower_bound);
    }
    if (max_paths > 2 && simple && !is_settled(tree)) {
        run_enumeration(tree, exact_tuning.turn_ratio * work);
    }
    if (max_paths == 1 && bounds->stage_at && ordinary
        && skeleton_is_affordable(bounds->graph)) {
        run_via_search(tree, exact_tuning.turn_ratio * work);
    }
    labels_lower_max_cost(&tree->path_search.exact, path_budget(tree));
}

/* Keeps a route that is an answer by itself, in case a limit comes before the
 * path's search ends. */
static void
on_route(void *tree_, const struct route *route)
{
    struct tree *tree = tree_;

    if (tree->search->problem->max_paths == 1) {
        incumbent_try(&tree->incumbent, &route, 1, NULL);
        labels_lower_max_cost(&tree->path_search.exact, path_budget(tree));
    }
}

/* Points 'query' at maps of the mask's arcs and of 'bans'. */
static bool
map_bans(struct tree *tree, const struct ban *bans, struct query *query)
{
    const struct bounds *bounds = &tree->path_search.bounds;
    struct search *search = tree->search;
    size_t arc_bytes = colours_words(bounds->graph->n_arcs) * sizeof(uint64_t);
    size_t state_bytes = colours_words(bounds->n_states) * sizeof(uint64_t);

    if (!tree->banned_arcs) {
        tree->banned_arcs = search_alloc(search, 1, arc_bytes);
        tree->banned_states = search_alloc(search, 1, state_bytes);
        tree->banned_sites = search_alloc(search, 1, state_bytes);
    }
    if (search->limit || !bounds_map_excluded(bounds, tree->banned_arcs)
        || (bounds->stage_at
            && !search_fill(search, tree->banned_states, state_bytes, 0))
        || (bounds->regeneration_cost
            && !search_fill(search, tree->banned_sites, state_bytes, 0))) {
        return false;
    }

    for (const struct ban *ban = bans; ban; ban = ban->next) {
        if (ban->kind == BAN_USE) {
            mask_mark(search, tree->banned_arcs, ban->resource);
        } else if (ban->kind == BAN_SITE) {
            colours_add(tree->banned_sites, ban->resource.id);
        }
        for (size_t stage = ban->first_stage; stage < ban->end_stage; stage++) {
            colours_add(tree->banned_states,
                        stage * bounds->graph->n_nodes + ban->resource.id);
        }
        search->work++;
    }
    query->banned_arcs = tree->banned_arcs;
    query->banned_states = bounds->stage_at ? tree->banned_states : NULL;
    query->banned_sites = bounds->regeneration_cost ? tree->banned_sites : NULL;
    return true;
}

/* Returns the route of a path with the same rules as 'path' and no greater
 * need, if it has the colours for both. */
static const struct route *
borrow_route(const struct node *node, const struct path_state *path)
{
    for (unsigned i = 0; i < node->n_paths; i++) {
        const struct path_state *other = &node->paths[i];
        if (other->route && node_same_bans(other, path) && !other->requirements
            && !path->requirements && !other->allowed && !path->allowed
            && other->least <= path->least
            && other->route->width >= path->least) {
            return other->route;
        }
    }
    return NULL;
}

/* Finds the route of the current path.  Returns false if none is of use. */
static bool
solve_path(struct tree *tree)
{
    struct path_state *path = &tree->current->paths[tree->current_path];
    struct query query = {
        .k = path->least,
        .max_cost = path_budget(tree),
        .allowed = path->allowed,
        .allowed_last = tree->current->allowed_last,
        .colour_bans = path->colour_bans,
        .requirements = path->requirements,
        .banned_arcs = tree->path_search.bounds.mask.excluded,
    };

    const struct route *route = borrow_route(tree->current, path);
    if (!route) {
        if (path->bans && !map_bans(tree, path->bans, &query)) {
            return false;
        }
        route = path_search_find(&tree->path_search, &query);
    }
    if (!route && path->bans) {
        conflict_count_add(&tree->conflicts, path->bans->resource);
    }

    int64_t cost = route ? route->cost : tree->path_search.exact.lower_bound;
    path->cost = cost > path->cost ? cost : path->cost;
    path->route = route;
    node_raise_bound(tree, tree->current);
    return route;
}

/* Returns a lower bound for 'n_paths' paths that share no arc, or UNREACHED if
 * there are none.  Often the flow that gives it is the answer too. */
static int64_t
flow_lower_bound(struct tree *tree, unsigned n_paths)
{
    const struct problem *problem = tree->search->problem;
    const struct bounds *bounds = &tree->path_search.bounds;
    const struct route *routes[PATHS_MAX];
    struct path paths[PATHS_MAX];
    bool routed = true;
    int64_t lower_bound = 0;

    if (!flow_paths(bounds, FLOW_ANY_COLOUR, n_paths, paths)) {
        return UNREACHED;
    }
    for (unsigned i = 0; i < n_paths; i++) {
        int64_t cost = 0;
        for (uint32_t j = 0; j < paths[i].n_arcs; j++) {
            cost += bounds_arc_cost(bounds, paths[i].arcs[j]);
        }
        lower_bound =
            incumbent_add_path(&tree->incumbent, lower_bound, cost,
                               problem->protect ? problem->colours : 1);
        routes[i] =
            routed ? path_search_along(&tree->path_search, &paths[i]) : NULL;
        routed = routes[i];
    }
    if (tree->incumbent.prices->per_colour && !problem->protect) {
        lower_bound =
            incumbent_add_path(&tree->incumbent, lower_bound,
                               bounds_cost_left(bounds, problem->source),
                               problem->colours - n_paths);
    }
    if (routed) {
        incumbent_try(&tree->incumbent, routes, n_paths, NULL);
    }
    return lower_bound;
}

/* Raises the bound of a node whose paths may share no arc.  Returns false if
 * there are no such paths, or at a limit. */
static bool
apply_flow(struct tree *tree, struct node *node)
{
    unsigned n = node->n_paths;
    const struct problem *problem = tree->search->problem;
    bool always = problem->disjoint || problem->same_colours;
    bool disjoint =
        n > 1 && !tree->path_search.bounds.stage_at && !problem->n_more_shares;

    for (unsigned i = 0; !always && i < n; i++) {
        disjoint &= (node->apart[i] | 1U << i) == (1U << n) - 1;
    }
    if (!disjoint) {
        return true;
    }
    if (!(tree->flows_known >> (n - 1) & 1)) {
        tree->flow_bounds[n - 1] = flow_lower_bound(tree, n);
        tree->flows_known |= 1U << (n - 1);
    }
    int64_t lower_bound = tree->flow_bounds[n - 1];
    if (lower_bound != UNREACHED) {
        node->flow_bound = lower_bound;
        node_raise_bound(tree, node);
    }
    return lower_bound != UNREACHED;
}

/* Solves paths of 'node' for as long as it stays the best, and then branches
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
        tree->current_path = left - 1;
        if (!node->paths[left - 1].route && !solve_path(tree)) {
            return;
        }
    }
}

/* Returns true if the problem's cheapest route is its answer. */
static bool
needs_no_branching(const struct tree *tree)
{
    const struct problem *problem = tree->search->problem;
    const struct bounds *bounds = &tree->path_search.bounds;

    return problem->max_paths == 1 && !bounds->stage_at
           && !bounds->regeneration_cost && !problem->n_more_shares;
}

/* Does what explore() would, with a tree of just 'root'. */
static int64_t
solve_root(struct tree *tree, struct node *root)
{
    static const path_set none_overlapping[1];
    struct path_state *path = &root->paths[0];

    tree->current = root;
    tree->current_path = 0;
    path->least = tree->search->problem->colours;
    if (path->least <= path->most && solve_path(tree)) {
        struct assignment task = {&path->route, none_overlapping, 1,
                                  &path->least};
        incumbent_offer(&tree->incumbent, &task);
    }
    return tree->search->limit ? root->bound : UNREACHED;
}

/* Returns a lower bound on the answers that the search has not ruled out, or
 * UNREACHED if it is complete. */
static int64_t
explore(struct tree *tree)
{
    struct search *search = tree->search;
    const struct problem *problem = search->problem;
    const struct bounds *bounds = &tree->path_search.bounds;
    int64_t least_cost = bounds_cost_left(bounds, problem->source);

    if (needs_no_branching(tree)) {
        struct node *root = node_create(tree, 1, least_cost);
        return root ? solve_root(tree, root) : 0;
    }

    /* Dropping a protecting path never makes an answer dearer. */
    unsigned most = problem->protect ? problem->min_paths : problem->max_paths;
    for (unsigned n = problem->min_paths; n <= most; n++) {
        tree_add(tree, node_create(tree, n, least_cost));
    }
    if (search->limit) {
        return 0;
    }

    while (tree->open.n && tree->open.items[0].key <= tree->incumbent.cost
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

/* Makes the search prune by the problem's 'regenerations_below'. */
static void
limit_regenerations(struct tree *tree)
{
    const struct problem *problem = tree->search->problem;
    int64_t each = tree->path_search.bounds.regeneration_cost;

    if (each && problem->regenerations_below) {
        tree->incumbent.cost = incumbent_add_path(
            &tree->incumbent, 0, each * problem->regenerations_below,
            problem->colours);
    }
}

void
tree_solve(struct search *search, const struct prices *prices, bool any_will_do)
{
    struct answer *answer = search->answer;
    struct tree tree;
    int64_t lower_bound = UNREACHED;

    tree.search = search;
    tree.conflicts = (struct conflicts){.bounds = &tree.path_search.bounds};
    tree.incumbent = (struct incumbent){search, prices, &tree.path_search,
                                        &tree.conflicts, .cost = UNREACHED};
    tree.any_will_do = any_will_do;
    tree.open = (struct heap){0};
    tree.nodes = NULL;
    tree.enumeration = NULL;
    tree.via_search = NULL;
    tree.relaxation = (struct flow_relaxation){0};
    tree.lower_bound = 0;
    tree.n_nodes = tree.capacity = tree.n_beam_searches = tree.flows_known = 0;
    tree.banned_arcs = tree.banned_states = tree.banned_sites = tree.beam_maps =
        NULL;

    if (path_search_init(&tree.path_search, search, prices->arc_cost)) {
        tree.path_search.on_slow = on_slow;
        tree.path_search.context = &tree;
        tree.path_search.two_ended.on_route = on_route;
        tree.path_search.two_ended.context = &tree;
        limit_regenerations(&tree);
        lower_bound = explore(&tree);
        lower_bound =
            lower_bound > tree.lower_bound ? lower_bound : tree.lower_bound;
    } else if (search->limit) {
        lower_bound = 0;
    }

    answer->proved = lower_bound >= tree.incumbent.cost;
    if (tree.incumbent.n_paths) {
        answer->proved &= !any_will_do;
        answer->lower_bound = lower_bound < tree.incumbent.cost
                                  ? lower_bound
                                  : tree.incumbent.cost;
        incumbent_report(&tree.incumbent);
    } else if (!answer->proved) {
        answer->lower_bound = lower_bound;
    }
}
