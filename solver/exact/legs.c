#include "solver/exact/legs.h"

#include "solver/dijkstra.h"

/* What the current search knows of a node, if 'stamp' is that of the search.
 * So nothing has to be cleared in between. */
struct visit {
    uint32_t stamp;
    uint32_t arc; /* By which it was reached. */
    int64_t cost; /* -1 if it may not be entered. */
};

/* What is kept for a node at which some leg ends.  Both are arrays by node. */
struct leg_end {
    const int64_t *distances; /* To it; each at most COST_BEYOND. */
    struct leg_route **roots; /* By the other end. */
};

struct legs {
    struct search *search;
    const uint32_t *stage_at;
    const struct graph *graph; /* The skeleton's. */
    unsigned needed;
    struct leg_end *ends; /* By node; all zero until needed. */
    uint32_t measured;    /* The end whose distances are being found. */
    struct dijkstra dijkstra;

    /* By node: 'rules_stamp' if the current leg may not enter it. */
    uint32_t *blocked;
    uint32_t rules_stamp;

    struct visit *visits; /* By node. */
    uint32_t search_stamp;
    struct heap open;

    uint64_t *reaching; /* By node, for legs_keep_reaching(). */
};

static bool
enters_no_other_leg_end(const void *l_, uint32_t arc)
{
    const struct legs *l = l_;
    uint32_t head = l->graph->head[arc];
    return head == l->measured || l->stage_at[head] == NO_ID;
}

struct legs *
legs_create(const struct bounds *bounds, const struct skeleton *skeleton)
{
    struct search *search = bounds->search;
    size_t n = skeleton->graph.n_nodes;
    struct legs *l = search_alloc(search, 1, sizeof *l);
    if (!l) {
        return NULL;
    }

    *l = (struct legs){
        .search = search,
        .stage_at = bounds->stage_at,
        .graph = &skeleton->graph,
        .needed = skeleton->needed,
        .dijkstra.graph = &skeleton->graph,
        .dijkstra.cost = skeleton->graph.weight,
        .dijkstra.backward = true,
        .dijkstra.usable = enters_no_other_leg_end,
        .dijkstra.context = l,
    };
    l->ends = search_alloc_filled(search, n, sizeof *l->ends, 0);
    l->blocked = search_alloc_filled(search, n, sizeof *l->blocked, 0);
    l->visits = search_alloc_filled(search, n, sizeof *l->visits, 0);
    l->reaching = search_alloc(search, n, l->graph->n_words * sizeof(uint64_t));
    return search->limit ? NULL : l;
}

/* Returns true if 'colours', those of an arc or a route, keep the 'rule'. */
static bool
colours_keep_rule(const struct legs *l, const struct leg_colours *rule,
                  const uint64_t *colours)
{
    size_t n_words = l->graph->n_words;

    /* With one colour needed, a required one is the only one allowed. */
    if (l->needed == 1) {
        return colours_overlap(colours, rule->allowed, n_words);
    }
    return colours_subset(rule->required, colours, n_words)
           && colours_count_common(colours, rule->allowed, n_words)
                  >= l->needed;
}

/* Returns NULL at a limit. */
static const struct leg_end *
end_at(struct legs *l, uint32_t node)
{
    struct leg_end *end = &l->ends[node];
    if (end->roots) {
        return end;
    }

    int64_t *distances =
        search_alloc(l->search, l->graph->n_nodes, sizeof *distances);
    l->measured = node;
    if (!distances || !dijkstra_run(&l->dijkstra, l->search, node, NO_ID)) {
        return NULL;
    }

    /* A leg may not enter the source, the target or a 'via' node, unless it
     * ends there.  This distance keeps find() out of them. */
    for (uint32_t i = 0; i < l->graph->n_nodes; i++) {
        bool is_other_end = l->stage_at[i] != NO_ID && i != node;
        int64_t distance = l->dijkstra.distance[i];
        distances[i] =
            is_other_end || distance == UNREACHED ? COST_BEYOND : distance;
    }
    end->distances = distances;
    end->roots = search_alloc_filled(l->search, l->graph->n_nodes,
                                     sizeof(struct leg_route *), 0);
    return end->roots ? end : NULL;
}

/* The search for one route. */

/* Relaxes the arcs out of 'node'.  Returns, instead of queuing it, one
 * neighbour whose key equals 'key', as that would be next; or NO_ID.  Keys
 * above 'max_cost' are not queued, and the route's cost falls to the least of
 * them. */
static uint32_t
expand(struct legs *l, struct leg_route *route, uint32_t node, int64_t key,
       int64_t max_cost)
{
    const struct graph *graph = l->graph;
    const int64_t *left = l->ends[route->to].distances;
    uint32_t stamp = l->search_stamp, next = NO_ID;
    uint32_t first = graph->first_out[node], end = graph->first_out[node + 1];
    int64_t cost = l->visits[node].cost;

    for (uint32_t arc = first; arc < end; arc++) {
        uint32_t head = graph->head[arc];
        struct visit *visit = &l->visits[head];
        int64_t total = cost + graph->weight[arc],
                head_key = total + left[head];
        bool nearer = (visit->stamp != stamp) | (total < visit->cost);

        if (!nearer
            || (route->under
                && !colours_keep_rule(l, route->under,
                                      graph_usable(graph, arc)))) {
            continue;
        }
        if (head_key > max_cost) {
            route->cost = head_key < route->cost ? head_key : route->cost;
            continue;
        }
        *visit = (struct visit){stamp, arc, total};
        if (next == NO_ID && head_key == key) {
            next = head;
        } else {
            heap_push(l->search, &l->open,
                      (struct heap_item){head_key, 0, head});
        }
    }
    l->search->work += 3 + (end - first) / 4;
    return next;
}

/* Gives 'route' the arcs by which the search has reached its end. */
static void
trace(struct legs *l, struct leg_route *route)
{
    const struct graph *graph = l->graph;
    uint32_t n = 0;

    for (uint32_t at = route->to; at != route->from; n++) {
        at = graph->tail[l->visits[at].arc];
    }
    uint32_t *arcs = search_alloc(l->search, n, sizeof *arcs);
    if (!arcs) {
        return;
    }
    route->cost = l->visits[route->to].cost;
    route->arcs = arcs;
    route->n_arcs = n;
    colours_fill(route->colours, graph->n_colours);
    for (uint32_t at = route->to; n--; at = graph->tail[arcs[n]]) {
        arcs[n] = l->visits[at].arc;
        colours_and(route->colours, route->colours,
                    graph_usable(graph, arcs[n]), graph->n_words);
    }
}

/* Finds the cheapest arcs under the rules of 'route', or leaves it unfinished
 * if they cost more than 'max_cost', which is below COST_BEYOND. */
static void
find(struct legs *l, struct leg_route *route, int64_t max_cost)
{
    const int64_t *left = l->ends[route->to].distances;
    uint32_t stamp = ++l->search_stamp;

    for (const struct leg_route *at = route; at; at = at->parent) {
        if (at->avoids != NO_ID) {
            l->visits[at->avoids] = (struct visit){stamp, NO_ID, -1};
        }
        l->search->work++;
    }
    l->visits[route->from] = (struct visit){stamp, NO_ID, 0};
    l->open.n = 0;
    route->cost = COST_BEYOND;
    expand(l, route, route->from, -1, max_cost);

    while (l->open.n && search_spend(l->search, 2)) {
        struct heap_item item = heap_pop(&l->open);
        uint32_t node = item.id;

        if (item.key != l->visits[node].cost + left[node]) {
            continue;
        }
        while (node != NO_ID && node != route->to) {
            node = expand(l, route, node, item.key, max_cost);
        }
        if (node == route->to) {
            route->unfinished = false;
            trace(l, route);
            return;
        }
    }
    route->unfinished = route->cost < COST_BEYOND;
}

/* The trees of routes. */

/* Returns an unfinished copy of 'model', or NULL at a limit. */
static struct leg_route *
add_route(struct legs *l, struct leg_route model)
{
    struct leg_route *route = search_alloc(
        l->search, 1, sizeof *route + l->graph->n_words * sizeof(uint64_t));

    if (route) {
        *route = model;
        route->unfinished = true;
    }
    return route;
}

struct leg_route *
legs_first_route(struct legs *l, uint32_t from, uint32_t to)
{
    const struct leg_end *end = end_at(l, to);

    if (end && !end->roots[from]) {
        end->roots[from] = add_route(
            l, (struct leg_route){.from = from, .to = to, .avoids = NO_ID});
    }
    return end ? end->roots[from] : NULL;
}

static struct leg_route *
add_child(struct legs *l, struct leg_route *parent, uint32_t avoids,
          const struct leg_colours *under)
{
    return add_route(l, (struct leg_route){
                            .from = parent->from,
                            .to = parent->to,
                            .cost = parent->cost,
                            .avoids = avoids,
                            .under = under,
                            .parent = parent,
                        });
}

/* Returns the child of 'parent' that avoids 'node', or NULL at a limit. */
static struct leg_route *
child_avoiding(struct legs *l, struct leg_route *parent, uint32_t node)
{
    struct leg_route **child = &parent->first_child;

    while (*child && (*child)->avoids != node) {
        child = &(*child)->next_sibling;
        l->search->work++;
    }
    if (!*child) {
        *child = add_child(l, parent, node, parent->under);
    }
    return *child;
}

/* Returns a child of 'parent' that is under 'rule' and avoids 'node', which may
 * be NO_ID.  Few subproblems share a rule, so only the latest is kept.  Returns
 * NULL at a limit. */
static struct leg_route *
child_under(struct legs *l, struct leg_route *parent, uint32_t node,
            const struct leg_colours *rule)
{
    const struct leg_route *kept = parent->recoloured;

    if (!kept || kept->avoids != node || kept->under != rule) {
        parent->recoloured = add_child(l, parent, node, rule);
    }
    return parent->recoloured;
}

/* Makes 'leg' the current leg, by marking the nodes that it may not enter. */
static void
block_nodes(struct legs *l, const struct leg_rules *rules,
            const struct leg *leg)
{
    uint32_t stamp = ++l->rules_stamp;

    for (unsigned i = 0; i < rules->n_legs; i++) {
        l->blocked[rules->legs[i].route->from] = stamp;
    }
    l->blocked[l->search->problem->target] = stamp;
    for (const struct leg_ban *ban = leg->bans; ban; ban = ban->next) {
        l->blocked[ban->node] = stamp;
        l->search->work++;
    }
    l->blocked[leg->route->to] = 0;
    l->search->work += 1 + rules->n_legs / 8;
}

/* Returns a blocked node that 'route' enters, or NO_ID. */
static uint32_t
blocked_node_on(struct legs *l, const struct leg_route *route)
{
    l->search->work += 1 + route->n_arcs / 8;
    for (uint32_t i = 0; i < route->n_arcs; i++) {
        uint32_t node = l->graph->head[route->arcs[i]];
        if (l->blocked[node] == l->rules_stamp) {
            return node;
        }
    }
    return NO_ID;
}

static bool
route_keeps_rule(struct legs *l, const struct leg_route *route,
                 const struct leg_colours *rule)
{
    if (route->under == rule || colours_keep_rule(l, rule, route->colours)) {
        return true;
    }
    l->search->work += route->n_arcs * l->graph->n_words / 4;
    for (uint32_t i = 0; i < route->n_arcs; i++) {
        if (!colours_keep_rule(l, rule,
                               graph_usable(l->graph, route->arcs[i]))) {
            return false;
        }
    }
    return true;
}

/* Goes down the tree from 'route' to the cheapest route for the current leg, or
 * to one that costs more than 'max_cost'.  Returns NULL at a limit. */
static struct leg_route *
descend(struct legs *l, struct leg_route *route, const struct leg_colours *rule,
        int64_t max_cost)
{
    while (route && !l->search->limit) {
        if (route->unfinished && route->cost <= max_cost) {
            find(l, route, max_cost);
            continue;
        }
        if (route->cost > max_cost) {
            return route;
        }
        uint32_t node = blocked_node_on(l, route);
        if (!route_keeps_rule(l, route, rule)) {
            route = child_under(l, route, node, rule);
        } else if (node != NO_ID) {
            route = child_avoiding(l, route, node);
        } else {
            return route;
        }
    }
    return NULL;
}

bool
legs_route(struct legs *l, struct leg_rules *rules)
{
    for (unsigned i = 0; i < rules->n_legs; i++) {
        struct leg *leg = &rules->legs[i];

        block_nodes(l, rules, leg);
        struct leg_route *route =
            descend(l, leg->route, rules->colours, COST_BEYOND - 1);
        if (!route || route->cost == COST_BEYOND) {
            return false;
        }
        leg->route = route;
    }
    return true;
}

int64_t
legs_detour(struct legs *l, const struct leg_rules *rules,
            const struct leg *leg, uint32_t node, int64_t enough)
{
    block_nodes(l, rules, leg);
    l->blocked[node] = l->rules_stamp;

    int64_t cost = leg->route->cost;
    const struct leg_route *route =
        descend(l, leg->route, rules->colours, cost + enough);
    return !route || route->cost == COST_BEYOND ? COST_BEYOND
                                                : route->cost - cost;
}

/* The colours that can reach. */

/* Spreads 'colours' from the start of 'leg', and keeps those that arrive. */
static void
keep_arriving(struct legs *l, const struct leg_rules *rules,
              const struct leg *leg, uint64_t *colours)
{
    const struct graph *graph = l->graph;
    size_t n_words = graph->n_words;

    block_nodes(l, rules, leg);
    if (!search_fill(l->search, l->reaching,
                     graph->n_nodes * n_words * sizeof *colours, 0)) {
        return;
    }
    colours_copy(l->reaching + leg->route->from * n_words, colours, n_words);

    /* The heap serves as a first-in, first-out queue.  A node's visit has the
     * stamp while it is queued. */
    uint32_t stamp = ++l->search_stamp;
    int64_t turn = 0;
    l->open.n = 0;
    heap_push(l->search, &l->open,
              (struct heap_item){turn++, 0, leg->route->from});
    while (l->open.n && search_spend(l->search, 4 + n_words)) {
        uint32_t node = heap_pop(&l->open).id;
        uint32_t first = graph->first_out[node];
        uint32_t end =
            node == leg->route->to ? first : graph->first_out[node + 1];

        l->visits[node].stamp = 0;
        l->search->work += (end - first) / 4 * n_words;
        for (uint32_t arc = first; arc < end; arc++) {
            struct visit *head = &l->visits[graph->head[arc]];
            uint64_t *had = l->reaching + graph->head[arc] * n_words;
            uint64_t crossing[COLOURS_MAX_WORDS];

            colours_and(crossing, l->reaching + node * n_words,
                        graph_usable(l->graph, arc), n_words);
            if (l->blocked[graph->head[arc]] == l->rules_stamp
                || colours_subset(crossing, had, n_words)
                || !colours_keep_rule(l, rules->colours,
                                      graph_usable(graph, arc))) {
                continue;
            }
            colours_or(had, had, crossing, n_words);
            if (head->stamp != stamp) {
                head->stamp = stamp;
                heap_push(l->search, &l->open,
                          (struct heap_item){turn++, 0, graph->head[arc]});
            }
        }
    }
    colours_copy(colours, l->reaching + leg->route->to * n_words, n_words);
}

void
legs_keep_reaching(struct legs *l, const struct leg_rules *rules,
                   uint64_t *colours)
{
    for (unsigned i = 0; i < rules->n_legs; i++) {
        keep_arriving(l, rules, &rules->legs[i], colours);
    }
}
