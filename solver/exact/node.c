/* The nodes of the tree, and how they share the colours among their paths. */
#include "solver/exact/tree.h"

static size_t
node_size(unsigned n_paths)
{
    return sizeof(struct node) + n_paths * sizeof(struct path_state);
}

struct node *
node_create(struct tree *tree, unsigned n_paths, int64_t least_cost)
{
    const struct problem *problem = tree->search->problem;
    unsigned n_colours = tree->search->graph->n_colours;
    struct node *root = search_alloc(tree->search, 1, node_size(n_paths));
    if (!root) {
        return NULL;
    }

    *root = (struct node){.n_paths = n_paths};
    for (unsigned i = 0; i < n_paths; i++) {
        root->paths[i] = (struct path_state){
            .cost = least_cost,
            .least = problem->protect ? problem->colours : 1,
            .most = problem->colours < n_colours ? problem->colours : n_colours,
        };
    }
    return root;
}

struct node *
node_copy(struct tree *tree, const struct node *node)
{
    struct node *copy = search_alloc(tree->search, 1, node_size(node->n_paths));
    if (copy) {
        memcpy(copy, node, node_size(node->n_paths));
        copy->depth++;
        tree->search->work += 2 + node->n_paths;
    }
    return copy;
}

static int
larger(int a, int b)
{
    return a > b ? a : b;
}

static int
smaller(int a, int b)
{
    return a < b ? a : b;
}

/* Narrows the range of path 'i' to what the others leave it, given that the
 * counts add up to 'k' and do not rise.  Returns true if it changed. */
static bool
narrow_path(struct node *node, int i, int k)
{
    struct path_state *paths = node->paths;
    int n = (int) node->n_paths;
    int least_before = 0, least_after = 0, most_before = 0, most_after = 0;

    for (int j = 0; j < n; j++) {
        least_before += j < i ? (int) paths[j].least : 0;
        least_after += j > i ? (int) paths[j].least : 0;
        most_before += j < i ? (int) paths[j].most : 0;
        most_after += j > i ? (int) paths[j].most : 0;
    }
    int least = larger(k - most_before - most_after,
                       (k - most_before + n - i - 1) / (n - i));
    int most =
        smaller(k - least_before - least_after, (k - least_after) / (i + 1));
    least = larger(least, (int) paths[i].least);
    least = larger(least, (int) paths[smaller(i + 1, n - 1)].least);
    most = smaller(most, (int) paths[i].most);
    most = larger(0, smaller(most, (int) paths[larger(i - 1, 0)].most));

    bool changed = least != (int) paths[i].least || most != (int) paths[i].most;
    paths[i].least = (unsigned) least;
    paths[i].most = (unsigned) most;
    return changed;
}

bool
node_narrow(const struct problem *problem, struct node *node)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (unsigned i = 0; i < node->n_paths; i++) {
            struct path_state *path = &node->paths[i];
            changed |= !problem->protect
                       && narrow_path(node, (int) i, (int) problem->colours);
            if (path->least > path->most) {
                return false;
            }
            if (path->route && path->route->width < path->least) {
                path->route = NULL;
            }
        }
    }
    return true;
}

bool
node_count(const struct tree *tree, const struct node *node, bool as_routed,
           unsigned *counts)
{
    const struct problem *problem = tree->search->problem;
    unsigned least[PATHS_MAX], most[PATHS_MAX];
    int64_t costs[PATHS_MAX];

    for (unsigned i = 0; i < node->n_paths; i++) {
        const struct path_state *path = &node->paths[i];
        least[i] = path->least;
        most[i] = as_routed && path->route->width < path->most
                      ? path->route->width
                      : path->most;
        costs[i] = path->cost;
    }
    return assign_counts(
        problem->colours * (problem->protect ? node->n_paths : 1),
        node->n_paths, least, most,
        tree->incumbent.prices->per_colour ? costs : NULL, counts);
}

void
node_raise_bound(const struct tree *tree, struct node *node)
{
    unsigned counts[PATHS_MAX] = {0};
    int64_t bound = 0;

    if (tree->incumbent.prices->per_colour) {
        node_count(tree, node, false, counts);
    }
    for (unsigned i = 0; i < node->n_paths; i++) {
        bound = incumbent_add_path(&tree->incumbent, bound, node->paths[i].cost,
                                   counts[i]);
    }

    /* The paths' bound tells how many regenerations there are at least, and the
     * flow's what the arcs cost. */
    int64_t each = tree->path_search.bounds.regeneration_cost;
    int64_t by_flow = node->flow_bound;
    if (each) {
        each = incumbent_add_path(&tree->incumbent, 0, each,
                                  tree->search->problem->colours);
        by_flow += bound / each * each;
    }

    bound = by_flow > bound ? by_flow : bound;
    node->bound = bound > node->bound ? bound : node->bound;
}

bool
node_same_bans(const struct path_state *a, const struct path_state *b)
{
    return a->bans == b->bans && a->colour_bans == b->colour_bans;
}
