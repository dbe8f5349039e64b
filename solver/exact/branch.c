/* The ways in which routes fail to be an answer, and how a node splits on each.
 * They are tried in the order of this file. */
#include "solver/exact/same_colours.h"
#include "solver/exact/tree.h"

/* Adds a ban to 'path', whose route goes if it 'breaks' it. */
static void
add_ban(struct tree *tree, struct path_state *path, struct ban ban, bool breaks)
{
    struct ban *copy = search_alloc(tree->search, 1, sizeof *copy);
    if (copy) {
        *copy = ban;
        copy->next = path->bans;
        path->bans = copy;
        path->route = breaks ? NULL : path->route;
    }
}

/* A route that enters a node in two stages must give up the earlier stages or
 * the later ones.  Returns true if 'node' split so. */
static bool
split_loop(struct tree *tree, const struct node *node)
{
    uint32_t n_stages = tree->path_search.bounds.n_stages;

    for (unsigned i = 0; n_stages > 1 && i < node->n_paths; i++) {
        uint32_t stage;
        uint32_t twice =
            conflict_find_loop(&tree->conflicts, node->paths[i].route, &stage);
        if (twice == NO_ID) {
            continue;
        }
        const uint32_t cuts[] = {0, stage + 1, n_stages};
        for (unsigned side = 0; side < 2; side++) {
            struct ban ban = {
                .kind = BAN_STAGES,
                .resource = {RESOURCE_NODE, twice},
                .first_stage = cuts[side],
                .end_stage = cuts[side + 1],
            };
            struct node *child = node_copy(tree, node);
            if (child) {
                add_ban(tree, &child->paths[i], ban, true);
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
        fewer->paths[i].most = count;
        more->paths[i].least = count + 1;
        tree_add(tree, fewer);
        tree_add(tree, more);
    }
}

/* Sets 'counts' to a sharing of the colours that costs no more than the node's
 * bound and fits each route.  If there is none, splits and returns true. */
static bool
split_too_few(struct tree *tree, const struct node *node, unsigned *counts)
{
    if (!tree->incumbent.prices->per_colour
        && node_count(tree, node, true, counts)) {
        return false;
    }
    node_count(tree, node, false, counts);
    for (unsigned i = 0; i < node->n_paths; i++) {
        if (counts[i] > node->paths[i].route->width) {
            split_count(tree, node, i, node->paths[i].route->width);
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
        struct path_state *path = &child->paths[i];
        if (!(paths >> i & 1)) {
            continue;
        }
        if (i && paths >> (i - 1) & 1
            && node_same_bans(path, &node->paths[i - 1])
            && path->route == node->paths[i - 1].route) {
            /* Paths that share their bans can borrow routes. */
            path->bans = path[-1].bans;
            path->route = path[-1].route;
        } else {
            add_ban(tree, path, (struct ban){.resource = resource},
                    conflict_route_uses(tree->search->graph, path->route,
                                        resource));
        }
    }
    tree_add(tree, child);
}

/* Returns the paths that could swap places with path 'i' in any answer. */
static path_set
twins_of(const struct node *node, unsigned i)
{
    const struct path_state *a = &node->paths[i];
    unsigned twins = 0;

    for (unsigned j = 0; j < node->n_paths; j++) {
        const struct path_state *b = &node->paths[j];
        unsigned both = 1U << i | 1U << j;
        if (j != i && a->least == b->most && a->most == b->least
            && a->least == a->most && node_same_bans(a, b)
            && a->requirements == b->requirements && a->allowed == b->allowed
            && !((node->apart[i] ^ node->apart[j]) & ~both)
            && !((node->meets[i] ^ node->meets[j]) & ~both)) {
            twins |= 1U << j;
        }
    }
    return (path_set) twins;
}

/* Queues a child in which the paths may share 'resource'. */
static void
add_sharing(struct tree *tree, const struct node *node,
            struct resource resource)
{
    struct node *child = node_copy(tree, node);
    struct share *share = search_alloc(tree->search, 1, sizeof *share);

    if (child && share) {
        *share = (struct share){node->shares, resource};
        child->shares = share;
        child->n_shares++;
        tree_add(tree, child);
    }
}

/* One of two paths gives up what they share.  If no two may share it, then
 * either the first does or all the others do.  Twins need only one child.
 * While the problem allows more shares, they may also go on sharing it. */
static void
split_conflict(struct tree *tree, const struct node *node,
               const struct conflict *conflict)
{
    path_set twins = twins_of(node, conflict->a);
    path_set a = 1U << conflict->a, b = 1U << conflict->b;

    if (conflict->always
        && node->n_shares < tree->search->problem->n_more_shares) {
        add_sharing(tree, node, conflict->resource);
    }
    if (conflict->shunned) {
        add_banned(tree, node, UINT8_MAX, conflict->resource);
    } else if (twins & b) {
        add_banned(tree, node, conflict->always ? twins : b,
                   conflict->resource);
    } else {
        add_banned(tree, node, conflict->always ? ~a : b, conflict->resource);
        add_banned(tree, node, a, conflict->resource);
    }
}

/* One of the paths that overdraw a pool gives up that site.  Returns true if
 * 'node' split so. */
static bool
split_overdraft(struct tree *tree, const struct node *node,
                const struct route *const *routes)
{
    path_set users;
    uint32_t site =
        segments_find_overdraft(tree->search, routes, node->n_paths, &users);
    struct ban ban = {.kind = BAN_SITE, .resource = {RESOURCE_NODE, site}};

    for (unsigned i = 0; site != NO_ID && i < node->n_paths; i++) {
        struct node *child = users >> i & 1 ? node_copy(tree, node) : NULL;
        if (child) {
            add_ban(tree, &child->paths[i], ban, true);
            tree_add(tree, child);
        }
    }
    return site != NO_ID;
}

static void
join(path_set *relation, unsigned a, unsigned b)
{
    relation[a] |= 1U << b;
    relation[b] |= 1U << a;
}

/* Queues a child for each pair of overlapping paths that might yet keep apart,
 * and leaves 'node' standing for the answers in which they all meet. */
static void
split_overlapping(struct tree *tree, struct node *node,
                  const path_set *overlapping)
{
    for (unsigned a = node->n_paths; a--;) {
        for (unsigned b = 0; b < a; b++) {
            if ((overlapping[a] & ~node->meets[a]) >> b & 1) {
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
        const struct path_state *path = &node->paths[i];
        if (path->least < path->most) {
            split_count(tree, node, i, counts[i] - (counts[i] == path->most));
            return true;
        }
    }
    return false;
}

/* Returns what is 'allowed', which is NULL for all, of 'colours', or of all the
 * others if 'invert'.  NULL at a limit. */
static const uint64_t *
allow(struct tree *tree, const uint64_t *allowed, const uint64_t *colours,
      bool invert)
{
    size_t n_words = tree->search->graph->n_words;
    uint64_t *set = search_alloc(tree->search, n_words, sizeof *set);

    for (size_t i = 0; set && i < n_words; i++) {
        set[i] = (invert ? ~colours[i] : colours[i])
                 & (allowed ? allowed[i] : UINT64_MAX);
    }
    return set;
}

/* Makes 'path' take at least 'count' colours that are not in 'colours'. */
static void
require_others(struct tree *tree, struct path_state *path,
               const uint64_t *colours, unsigned count)
{
    size_t n_words = tree->search->graph->n_words;

    path->route = NULL;
    if (tree->search->problem->contiguous || count >= path->most) {
        path->allowed = allow(tree, path->allowed, colours, true);
        return;
    }
    struct colour_requirement *requirement = search_alloc(
        tree->search, 1, sizeof *requirement + n_words * sizeof(uint64_t));
    if (requirement) {
        *requirement = (struct colour_requirement){path->requirements, count};
        for (size_t i = 0; i < n_words; i++) {
            requirement->colours[i] = ~colours[i];
        }
        path->requirements = requirement;
    }
}

/* If the other paths are all held to some colours and all meet, path 'i' must
 * bring whatever those lack. */
static void
require_shortfall(struct tree *tree, struct node *node, unsigned i)
{
    const struct problem *problem = tree->search->problem;
    size_t n_words = tree->search->graph->n_words;
    unsigned total = problem->colours * (problem->protect ? node->n_paths : 1);
    uint64_t others[COLOURS_MAX_WORDS];

    memset(others, 0, n_words * sizeof *others);
    for (unsigned j = 0; j < node->n_paths; j++) {
        const struct path_state *path = &node->paths[j];
        if ((node->meets[j] | 1U << j) != (1U << node->n_paths) - 1
            || (j != i && !path->allowed)) {
            return;
        }
        if (j != i) {
            colours_or(others, others, path->allowed, n_words);
        }
    }
    unsigned have = colours_count(others, n_words);
    if (have < total) {
        require_others(tree, &node->paths[i], others, total - have);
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
        struct path_state *path = &node->paths[i];
        uint64_t had[COLOURS_MAX_WORDS] = {0};

        colours_copy(had, path->route->colours, n_words);
        colours_keep_run_starts(had, n_words, contiguous ? path->least : 1);
        if (path->allowed && colours_subset(path->allowed, had, n_words)) {
            continue;
        }
        struct node *child = node_copy(tree, node);
        if (!child) {
            return;
        }
        require_others(tree, &child->paths[i], had, 1);
        if (!contiguous) {
            require_shortfall(tree, child, i);
        }
        tree_add(tree, child);
        path->allowed = allow(tree, path->allowed, had, false);
    }
}

/* Queues a child in which path 'i' does without the colour of 'conflict'. */
static void
add_colour_banned(struct tree *tree, const struct node *node, unsigned i,
                  const struct colour_conflict *conflict)
{
    struct node *child = node_copy(tree, node);
    struct colour_ban *ban = search_alloc(tree->search, 1, sizeof *ban);

    if (child && ban) {
        struct path_state *path = &child->paths[i];
        *ban = (struct colour_ban){path->colour_bans, conflict->arc,
                                   conflict->colour};
        path->colour_bans = ban;
        path->route = NULL;
        tree_add(tree, child);
    }
}

/* With regenerators: one of two paths that cannot both have a colour on an arc
 * gives that up. */
static void
branch_on_segments(struct tree *tree, const struct node *node,
                   const struct assignment *task)
{
    struct colour_conflict conflict;

    if (!incumbent_offer_segments(&tree->incumbent, task, &conflict)
        && !tree->search->limit) {
        add_colour_banned(tree, node, conflict.b, &conflict);
        if (!(twins_of(node, conflict.a) >> conflict.b & 1)) {
            add_colour_banned(tree, node, conflict.a, &conflict);
        }
    }
}

/* Queues a child in which the paths' colours at 'end' all lie in 'colours' or,
 * if 'invert', do not.  Path 'keeper' keeps its route, if there is such a path.
 */
static void
add_restricted(struct tree *tree, const struct node *node, enum path_end end,
               const uint64_t *colours, bool invert, unsigned keeper)
{
    struct node *child = node_copy(tree, node);
    if (!child) {
        return;
    }

    struct path_state rules = child->paths[0];
    if (end == END_TARGET) {
        child->allowed_last = allow(tree, node->allowed_last, colours, invert);
    } else if (invert) {
        require_others(tree, &rules, colours, 1);
    } else {
        rules.allowed = allow(tree, rules.allowed, colours, false);
    }
    for (unsigned i = 0; i < node->n_paths; i++) {
        child->paths[i].allowed = rules.allowed;
        child->paths[i].requirements = rules.requirements;
        child->paths[i].route = i == keeper ? child->paths[i].route : NULL;
    }
    tree_add(tree, child);
}

/* If some route lacks a colour that is allowed at 'end', the paths keep to that
 * route's colours, or do not.  Returns true if 'node' split so. */
static bool
split_same_colours_at(struct tree *tree, const struct node *node,
                      enum path_end end)
{
    const struct problem *problem = tree->search->problem;
    size_t n_words = tree->search->graph->n_words;
    const uint64_t *allowed =
        end == END_SOURCE ? node->paths[0].allowed : node->allowed_last;

    for (unsigned i = 0; i < node->n_paths; i++) {
        const struct route *route = node->paths[i].route;
        struct path path = route_path(route, route->colours);
        uint64_t had[COLOURS_MAX_WORDS] = {0};

        colours_copy(had, path_colours_at_end(&path, end, n_words), n_words);
        colours_keep_run_starts(had, n_words,
                                problem->contiguous ? problem->colours : 1);
        if (!allowed || !colours_subset(allowed, had, n_words)) {
            add_restricted(tree, node, end, had, false, i);
            add_restricted(tree, node, end, had, true, PATHS_MAX);
            return true;
        }
    }
    return false;
}

static void
branch_on_same_colours(struct tree *tree, const struct node *node,
                       const struct assignment *task)
{
    uint64_t common[COLOURS_MAX_WORDS];

    if (incumbent_offer(&tree->incumbent, task) || tree->search->limit) {
        return;
    }
    /* If the first segments can agree, it is the last ones that cannot. */
    if (!same_colours_common(tree->search, task->routes, task->n_routes,
                             END_SOURCE, common)
        || !split_same_colours_at(tree, node, END_TARGET)) {
        split_same_colours_at(tree, node, END_SOURCE);
    }
}

void
branch(struct tree *tree, struct node *node)
{
    const struct problem *problem = tree->search->problem;
    const struct route *routes[PATHS_MAX];
    unsigned counts[PATHS_MAX];
    struct conflict conflict;

    for (unsigned i = 0; i < node->n_paths; i++) {
        routes[i] = node->paths[i].route;
    }
    if (split_loop(tree, node) || tree->search->limit
        || split_too_few(tree, node, counts)
        || !conflict_find_beyond(&tree->conflicts, routes, node->n_paths,
                                 node->apart, node->shares, &conflict)) {
        return;
    }
    if (conflict.found) {
        split_conflict(tree, node, &conflict);
        return;
    }

    if (split_overdraft(tree, node, routes)) {
        return;
    }

    struct assignment task = {routes, conflict.overlapping, node->n_paths,
                              counts};
    if (problem->same_colours) {
        branch_on_same_colours(tree, node, &task);
        return;
    }
    if (problem->max_regenerators) {
        branch_on_segments(tree, node, &task);
        return;
    }

    /* Where the counts change neither cost nor shape, any will do. */
    bool fixed = problem->protect || problem->contiguous
                 || tree->incumbent.prices->per_colour;
    path_set meeting = 0;
    for (unsigned i = 0; i < node->n_paths; i++) {
        meeting |= conflict.overlapping[i];
    }
    if (!fixed && meeting) {
        task.counts = NULL;
    }
    if (incumbent_offer(&tree->incumbent, &task) || tree->search->limit) {
        return;
    }

    split_overlapping(tree, node, conflict.overlapping);
    if (!fixed || !split_open_count(tree, node, counts)) {
        split_colours(tree, node);
    }
}
