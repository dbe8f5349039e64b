/* The ways in which routes fail to be an answer, and how a node splits on each.
 * They are tried in the order of this file. */
#include "solver/exact/tree.h"

/* Adds a ban to 'lane', whose route goes if it 'breaks' it. */
static void
add_ban(struct tree *tree, struct lane *lane, struct ban ban, bool breaks)
{
    struct ban *copy = search_alloc(tree->search, 1, sizeof *copy);
    if (copy) {
        *copy = ban;
        copy->next = lane->bans;
        lane->bans = copy;
        lane->route = breaks ? NULL : lane->route;
    }
}

/* A route that enters a node in two stages must give up the earlier stages or
 * the later ones.  Returns true if 'node' split so. */
static bool
split_loop(struct tree *tree, const struct node *node)
{
    uint32_t n_stages = tree->finder.terrain.n_stages;

    for (unsigned i = 0; n_stages > 1 && i < node->n_paths; i++) {
        uint32_t stage;
        uint32_t twice =
            clash_find_loop(&tree->clashes, node->lanes[i].route, &stage);
        if (twice == NO_ID) {
            continue;
        }
        const uint32_t cuts[] = {0, stage + 1, n_stages};
        for (unsigned side = 0; side < 2; side++) {
            struct ban ban = {
                .resource = {RESOURCE_NODE, twice},
                .first_stage = cuts[side],
                .end_stage = cuts[side + 1],
            };
            struct node *child = node_copy(tree, node);
            if (child) {
                add_ban(tree, &child->lanes[i], ban, true);
            }
            tree_add(tree, child);
        }
        return true;
    }
    return false;
}

/* Path 'i' takes at most 'count' colours, or more. */
static void
split_count(struct tree *tree, const struct node *node, unsigned i,
            unsigned count)
{
    struct node *fewer = node_copy(tree, node);
    struct node *more = node_copy(tree, node);

    if (fewer && more) {
        fewer->lanes[i].most = count;
        more->lanes[i].least = count + 1;
        tree_add(tree, fewer);
        tree_add(tree, more);
    }
}

/* Sets 'counts' to a sharing of the colours that costs no more than the node's
 * bound and fits each route.  If there is none, splits and returns true. */
static bool
split_too_few(struct tree *tree, const struct node *node, unsigned *counts)
{
    if (!tree->best.prices->per_colour
        && node_count(tree, node, true, counts)) {
        return false;
    }
    node_count(tree, node, false, counts);
    for (unsigned i = 0; i < node->n_paths; i++) {
        if (counts[i] > node->lanes[i].route->width) {
            split_count(tree, node, i, node->lanes[i].route->width);
            return true;
        }
    }
    return false;
}

/* Queues a child in which 'paths' do without 'resource'. */
static void
add_banned(struct tree *tree, const struct node *node, path_set paths,
           struct resource resource)
{
    struct node *child = node_copy(tree, node);

    for (unsigned i = 0; child && i < node->n_paths; i++) {
        struct lane *lane = &child->lanes[i];
        if (!(paths >> i & 1)) {
            continue;
        }
        if (i && paths >> (i - 1) & 1 && lane->bans == node->lanes[i - 1].bans
            && lane->route == node->lanes[i - 1].route) {
            /* Lanes that share their bans can borrow routes. */
            lane->bans = lane[-1].bans;
            lane->route = lane[-1].route;
        } else {
            add_ban(
                tree, lane, (struct ban){.resource = resource},
                clash_route_uses(tree->search->graph, lane->route, resource));
        }
    }
    tree_add(tree, child);
}

/* Returns the paths that could swap places with path 'i' in any answer. */
static path_set
twins_of(const struct node *node, unsigned i)
{
    const struct lane *a = &node->lanes[i];
    unsigned twins = 0;

    for (unsigned j = 0; j < node->n_paths; j++) {
        const struct lane *b = &node->lanes[j];
        unsigned both = 1U << i | 1U << j;
        if (j != i && a->least == b->most && a->most == b->least
            && a->least == a->most && a->bans == b->bans
            && a->demands == b->demands && a->allowed == b->allowed
            && !((node->apart[i] ^ node->apart[j]) & ~both)
            && !((node->meets[i] ^ node->meets[j]) & ~both)) {
            twins |= 1U << j;
        }
    }
    return (path_set) twins;
}

/* One of two paths gives up what they share.  If no two may share it, then
 * either the first does or all the others do.  Twins need only one child. */
static void
split_clash(struct tree *tree, const struct node *node,
            const struct clash *clash)
{
    path_set twins = twins_of(node, clash->a);
    path_set a = 1U << clash->a, b = 1U << clash->b;

    if (twins & b) {
        add_banned(tree, node, clash->always ? twins : b, clash->resource);
    } else {
        add_banned(tree, node, clash->always ? ~a : b, clash->resource);
        add_banned(tree, node, a, clash->resource);
    }
}

static void
join(path_set *relation, unsigned a, unsigned b)
{
    relation[a] |= 1U << b;
    relation[b] |= 1U << a;
}

/* Queues a child for each pair of rivals that might yet keep apart, and leaves
 * 'node' standing for the answers in which all rivals meet. */
static void
split_rivals(struct tree *tree, struct node *node, const path_set *rivals)
{
    for (unsigned a = node->n_paths; a--;) {
        for (unsigned b = 0; b < a; b++) {
            if ((rivals[a] & ~node->meets[a]) >> b & 1) {
                struct node *child = node_copy(tree, node);
                if (child) {
                    join(child->apart, a, b);
                }
                tree_add(tree, child);
                join(node->meets, a, b);
            }
        }
    }
}

/* Returns true if some count was still open, and the node split on it. */
static bool
split_open_count(struct tree *tree, const struct node *node,
                 const unsigned *counts)
{
    for (unsigned i = 0; i < node->n_paths; i++) {
        const struct lane *lane = &node->lanes[i];
        if (lane->least < lane->most) {
            split_count(tree, node, i, counts[i] - (counts[i] == lane->most));
            return true;
        }
    }
    return false;
}

/* Returns what 'lane' is allowed of 'colours', or of all others if 'invert'.
 * NULL at a limit. */
static const uint64_t *
allow(struct tree *tree, const struct lane *lane, const uint64_t *colours,
      bool invert)
{
    size_t n_words = tree->search->graph->n_words;
    uint64_t *set = search_alloc(tree->search, n_words, sizeof *set);

    for (size_t i = 0; set && i < n_words; i++) {
        set[i] = (invert ? ~colours[i] : colours[i])
                 & (lane->allowed ? lane->allowed[i] : UINT64_MAX);
    }
    return set;
}

/* Makes 'lane' take at least 'count' colours that are not in 'colours'. */
static void
demand_others(struct tree *tree, struct lane *lane, const uint64_t *colours,
              unsigned count)
{
    size_t n_words = tree->search->graph->n_words;

    lane->route = NULL;
    if (tree->search->problem->contiguous || count >= lane->most) {
        lane->allowed = allow(tree, lane, colours, true);
        return;
    }
    struct demand *demand = search_alloc(
        tree->search, 1, sizeof *demand + n_words * sizeof(uint64_t));
    if (demand) {
        *demand = (struct demand){lane->demands, count};
        for (size_t i = 0; i < n_words; i++) {
            demand->colours[i] = ~colours[i];
        }
        lane->demands = demand;
    }
}

/* If the other paths are all held to some colours and all meet, path 'i' must
 * bring whatever those lack. */
static void
demand_shortfall(struct tree *tree, struct node *node, unsigned i)
{
    const struct problem *problem = tree->search->problem;
    size_t n_words = tree->search->graph->n_words;
    unsigned total = problem->colours * (problem->protect ? node->n_paths : 1);
    uint64_t others[COLOURS_MAX_WORDS];

    memset(others, 0, n_words * sizeof *others);
    for (unsigned j = 0; j < node->n_paths; j++) {
        const struct lane *lane = &node->lanes[j];
        if ((node->meets[j] | 1U << j) != (1U << node->n_paths) - 1
            || (j != i && !lane->allowed)) {
            return;
        }
        if (j != i) {
            colours_or(others, others, lane->allowed, n_words);
        }
    }
    unsigned have = colours_count(others, n_words);
    if (have < total) {
        demand_others(tree, &node->lanes[i], others, total - have);
    }
}

/* The routes' colours do not suffice, so some path takes a colour that its
 * route lacks.  Child i has path i be the first that does. */
static void
split_colours(struct tree *tree, struct node *node)
{
    size_t n_words = tree->search->graph->n_words;
    bool contiguous = tree->search->problem->contiguous;

    for (unsigned i = 0; i < node->n_paths; i++) {
        struct lane *lane = &node->lanes[i];
        uint64_t had[COLOURS_MAX_WORDS] = {0};

        colours_copy(had, lane->route->colours, n_words);
        colours_keep_run_starts(had, n_words, contiguous ? lane->least : 1);
        if (lane->allowed && colours_subset(lane->allowed, had, n_words)) {
            continue;
        }
        struct node *child = node_copy(tree, node);
        if (!child) {
            return;
        }
        demand_others(tree, &child->lanes[i], had, 1);
        if (!contiguous) {
            demand_shortfall(tree, child, i);
        }
        tree_add(tree, child);
        lane->allowed = allow(tree, lane, had, false);
    }
}

void
branch(struct tree *tree, struct node *node)
{
    const struct problem *problem = tree->search->problem;
    const struct route *routes[PATHS_MAX];
    unsigned counts[PATHS_MAX];
    struct clash clash;

    for (unsigned i = 0; i < node->n_paths; i++) {
        routes[i] = node->lanes[i].route;
    }
    if (split_loop(tree, node) || tree->search->limit
        || split_too_few(tree, node, counts)
        || !clash_find(&tree->clashes, routes, node->n_paths, node->apart,
                       &clash)) {
        return;
    }
    if (clash.found) {
        split_clash(tree, node, &clash);
        return;
    }

    /* Where the counts change neither cost nor shape, any will do. */
    bool fixed = problem->protect || problem->contiguous
                 || tree->best.prices->per_colour;
    path_set meeting = 0;
    for (unsigned i = 0; i < node->n_paths; i++) {
        meeting |= clash.rivals[i];
    }
    struct assignment task = {routes, clash.rivals, node->n_paths,
                              fixed || !meeting ? counts : NULL};
    if (best_offer(&tree->best, &task) || tree->search->limit) {
        return;
    }

    split_rivals(tree, node, clash.rivals);
    if (!fixed || !split_open_count(tree, node, counts)) {
        split_colours(tree, node);
    }
}
