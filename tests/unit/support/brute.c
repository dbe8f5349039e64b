#include "tests/unit/support/brute.h"

#include <stdlib.h>

#include "solver/resource.h"

#define MAX_NODES 16
#define MAX_IDS 64
#define MAX_COLOURS 8
#define MAX_STEPS 1000000

#define BIT(id) (UINT64_C(1) << (id))

/* A route with a choice of colours. */
struct option {
    struct brute_route route;
    unsigned colours; /* Of brute.palette. */
    int64_t cost;
};

struct brute {
    const struct graph *graph;
    const struct occupancy *occupancy;
    const struct problem *problem;
    brute_cost_func *cost;
    bool colourless;

    unsigned palette[MAX_COLOURS], n_palette; /* The colours free anywhere. */
    uint32_t walk[MAX_IDS];
    struct option *options;
    size_t n_options, capacity;

    const struct option *picked[PATHS_MAX];
    unsigned max_shared;
    int64_t best;
    unsigned long steps;
};

static bool
lists(struct ids list, uint64_t map)
{
    for (size_t i = 0; i < list.n; i++) {
        if (map & BIT(list.ids[i])) {
            return true;
        }
    }
    return false;
}

static int64_t
plain_cost(const struct occupancy *occupancy, const struct problem *problem,
           const struct path *path)
{
    int64_t weight = 0;
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        weight += occupancy->graph->weight[path->arcs[i]];
    }
    if (problem->objective == OBJECTIVE_SPECTRUM) {
        return weight * colours_count(path->colours, occupancy->graph->n_words);
    }
    return problem->objective == OBJECTIVE_HOPS ? path->n_arcs * WEIGHT_SCALE
                                                : weight;
}

static void
add_option(struct brute *b, struct option option)
{
    if (b->n_options == b->capacity) {
        b->capacity = 2 * b->capacity + 64;
        struct option *options =
            reallocarray(b->options, b->capacity, sizeof option);
        if (!options) {
            abort();
        }
        b->options = options;
    }
    b->options[b->n_options++] = option;
}

static bool
is_free(const struct brute *b, uint32_t n_arcs, unsigned colour)
{
    const struct problem *p = b->problem;
    bool ok = !p->allowed_colours || colours_has(p->allowed_colours, colour);

    for (uint32_t i = 0; i < n_arcs; i++) {
        uint32_t arc = b->walk[i], back = b->graph->reverse[arc];
        ok = ok && colours_has(occupancy_free(b->occupancy, arc), colour)
             && (!p->bidirectional
                 || colours_has(occupancy_free(b->occupancy, back), colour));
    }
    return ok;
}

static void
add_colourings(struct brute *b, struct option option, uint32_t n_arcs)
{
    const struct problem *p = b->problem;
    unsigned available = 0;

    for (unsigned i = 0; i < b->n_palette; i++) {
        available |= (unsigned) is_free(b, n_arcs, b->palette[i]) << i;
    }
    for (unsigned set = available; set; set = (set - 1) & available) {
        uint64_t colours[COLOURS_MAX_WORDS] = {0};
        unsigned n = 0, lowest = 0, highest = 0;
        for (unsigned i = 0; i < b->n_palette; i++) {
            if (set >> i & 1) {
                highest = b->palette[i];
                lowest = n++ ? lowest : highest;
                colours_add(colours, highest);
            }
        }
        if ((p->protect ? n == p->colours : n <= p->colours)
            && (!p->contiguous || highest - lowest + 1 == n)) {
            struct path path = {
                .arcs = b->walk, .n_arcs = n_arcs, .colours = colours};
            option.colours = set;
            option.cost = b->cost(b->occupancy, p, &path);
            add_option(b, option);
        }
    }
}

static void
consider_walk(struct brute *b, uint32_t n_arcs)
{
    const struct graph *g = b->graph;
    const struct problem *p = b->problem;
    struct option option = {.route.n_arcs = n_arcs};
    uint64_t nodes = BIT(p->source), backs = 0;
    size_t passed = p->via.n && p->via.ids[0] == p->source;
    int64_t length_m = 0, back_m = 0;
    bool on_route = n_arcs == p->route.n;

    for (uint32_t i = 0; i < n_arcs; i++) {
        uint32_t arc = b->walk[i], link = g->link[arc];
        option.route.arcs[i] = arc;
        option.route.arc_map |= BIT(arc);
        option.route.links |= BIT(link);
        nodes |= BIT(g->head[arc]);
        backs |= p->bidirectional ? BIT(g->reverse[arc]) : 0;
        for (uint32_t j = g->first_srlg[link]; j < g->first_srlg[link + 1];
             j++) {
            option.route.srlgs |= BIT(g->srlgs[j]);
        }
        length_m += g->length_m[arc];
        back_m += p->bidirectional ? g->length_m[g->reverse[arc]] : 0;
        passed += passed < p->via.n && p->via.ids[passed] == g->head[arc];
        on_route = on_route && p->route.ids[i] == arc;
    }
    option.route.inner_nodes = nodes & ~BIT(p->source) & ~BIT(p->target);

    if (passed < p->via.n || (p->route.n && !on_route)
        || (p->max_hops && n_arcs > p->max_hops)
        || (p->max_length_m
            && (length_m > p->max_length_m || back_m > p->max_length_m))
        || lists(p->avoid_nodes, nodes)
        || lists(p->avoid_links, option.route.links)
        || lists(p->avoid_srlgs, option.route.srlgs)
        || lists(p->avoid_arcs, option.route.arc_map | backs)) {
        return;
    }
    if (b->colourless) {
        add_option(b, option);
    } else {
        add_colourings(b, option, n_arcs);
    }
}

static void
list_walks(struct brute *b, uint32_t node, uint64_t visited, uint32_t n_arcs)
{
    const struct graph *g = b->graph;

    if (node == b->problem->target) {
        consider_walk(b, n_arcs);
        return;
    }
    if (n_arcs && g->no_transit && g->no_transit[node]) {
        return;
    }
    for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
        if (g->tail[arc] == node && !(visited & BIT(g->head[arc]))
            && !b->occupancy->closed[g->link[arc]]
            && (!b->problem->bidirectional || g->reverse[arc] != NO_ID)) {
            b->walk[n_arcs] = arc;
            list_walks(b, g->head[arc], visited | BIT(g->head[arc]),
                       n_arcs + 1);
        }
    }
}

bool
brute_are_disjoint(const struct problem *p, const struct brute_route *a,
                   const struct brute_route *b)
{
    if (p->allow_shared) {
        return true;
    }
    return !(p->disjoint & DISJOINT_ARC && a->arc_map & b->arc_map)
           && !(p->disjoint & DISJOINT_LINK && a->links & b->links)
           && !(p->disjoint & DISJOINT_NODE && a->inner_nodes & b->inner_nodes)
           && !(p->disjoint & DISJOINT_SRLG && a->srlgs & b->srlgs);
}

static bool
are_compatible(const struct problem *p, const struct option *a,
               const struct option *b)
{
    uint64_t contended = p->bidirectional ? a->route.links & b->route.links
                                          : a->route.arc_map & b->route.arc_map;

    if (p->same_colours && (contended || a->colours != b->colours)) {
        return false;
    }
    return !(contended && a->colours & b->colours)
           && brute_are_disjoint(p, &a->route, &b->route);
}

unsigned
brute_count_shared(const struct problem *p,
                   const struct brute_route *const *routes, unsigned n)
{
    const bool counts[] = {
        p->disjoint == DISJOINT_ARC,
        p->disjoint & DISJOINT_LINK,
        p->disjoint & DISJOINT_NODE,
        p->disjoint & DISJOINT_SRLG,
    };
    unsigned total = 0;

    for (enum resource_kind kind = RESOURCE_ARC; kind <= RESOURCE_SRLG;
         kind++) {
        uint64_t taboo = 0, shared = 0;
        for (size_t i = 0; i < p->shunned.n; i++) {
            taboo |= p->shunned.items[i].kind == kind
                         ? BIT(p->shunned.items[i].id)
                         : 0;
        }
        for (unsigned i = 0; i < n; i++) {
            const uint64_t used[] = {routes[i]->arc_map, routes[i]->links,
                                     routes[i]->inner_nodes, routes[i]->srlgs};
            shared |= taboo & used[kind];
            taboo |= counts[kind] ? used[kind] : 0;
        }
        total += (unsigned) __builtin_popcountll(shared);
    }
    return total;
}

static unsigned
count_shared(const struct brute *b, unsigned n)
{
    const struct brute_route *routes[PATHS_MAX];

    for (unsigned i = 0; i < n; i++) {
        routes[i] = &b->picked[i]->route;
    }
    return brute_count_shared(b->problem, routes, n);
}

/* Adds options from 'first' on to the 'n' picked.  They are in order of cost.
 */
static void
pick(struct brute *b, unsigned n, size_t first, unsigned n_colours,
     int64_t cost)
{
    const struct problem *p = b->problem;

    if (n >= p->min_paths && (p->protect || n_colours == p->colours)) {
        b->best = cost;
        return;
    }
    for (size_t i = first; n < p->max_paths && i < b->n_options; i++) {
        const struct option *option = &b->options[i];
        unsigned total = n_colours + __builtin_popcount(option->colours);
        bool fits = p->protect || total <= p->colours;

        if (++b->steps > MAX_STEPS
            || (b->best != BRUTE_NONE && cost + option->cost >= b->best)) {
            return;
        }
        for (unsigned j = 0; fits && j < n; j++) {
            fits = are_compatible(p, b->picked[j], option);
        }
        b->picked[n] = option;
        if (fits
            && (!p->allow_shared || count_shared(b, n + 1) <= b->max_shared)) {
            pick(b, n + 1, i, total, cost + option->cost);
        }
    }
}

static int
compare_costs(const void *a_, const void *b_)
{
    const struct option *a = a_, *b = b_;
    return (a->cost > b->cost) - (a->cost < b->cost);
}

static void
find_palette(struct brute *b)
{
    uint64_t anywhere[COLOURS_MAX_WORDS] = {0};

    for (uint32_t arc = 0; arc < b->graph->n_arcs; arc++) {
        colours_or(anywhere, anywhere, occupancy_free(b->occupancy, arc),
                   b->graph->n_words);
    }
    COLOURS_FOR_EACH (colour, anywhere, b->graph->n_words) {
        if (b->n_palette == MAX_COLOURS) {
            abort();
        }
        b->palette[b->n_palette++] = (unsigned) colour;
    }
}

static int64_t
run(struct brute *b)
{
    const struct graph *graph = b->graph = b->occupancy->graph;

    if (graph->n_nodes > MAX_NODES || graph->n_arcs > MAX_IDS
        || graph->n_srlgs > MAX_IDS) {
        abort();
    }
    find_palette(b);
    list_walks(b, b->problem->source, BIT(b->problem->source), 0);
    if (b->n_options) {
        qsort(b->options, b->n_options, sizeof *b->options, compare_costs);
    }
    b->best = BRUTE_NONE;
    pick(b, 0, 0, 0, 0);
    free(b->options);
    return b->steps > MAX_STEPS ? BRUTE_TOO_HARD : b->best;
}

int64_t
brute_solve(const struct occupancy *occupancy, const struct problem *problem,
            brute_cost_func *cost)
{
    struct brute b = {
        .occupancy = occupancy,
        .problem = problem,
        .cost = cost ? cost : plain_cost,
    };
    return run(&b);
}

bool
brute_has_routes(const struct occupancy *occupancy,
                 const struct problem *problem, unsigned n_paths)
{
    struct problem routes = *problem;
    struct brute b = {
        .occupancy = occupancy,
        .problem = &routes,
        .colourless = true,
    };

    routes.min_paths = routes.max_paths = n_paths;
    routes.protect = true;
    int64_t cost = run(&b);
    if (cost == BRUTE_TOO_HARD) {
        abort();
    }
    return cost != BRUTE_NONE;
}

size_t
brute_list_routes(const struct occupancy *occupancy,
                  const struct problem *problem, struct brute_route **routes)
{
    struct brute b = {
        .graph = occupancy->graph,
        .occupancy = occupancy,
        .problem = problem,
        .colourless = true,
    };

    list_walks(&b, problem->source, BIT(problem->source), 0);
    *routes = calloc(b.n_options + 1, sizeof **routes);
    if (!*routes) {
        abort();
    }
    for (size_t i = 0; i < b.n_options; i++) {
        (*routes)[i] = b.options[i].route;
    }
    free(b.options);
    return b.n_options;
}

int64_t
brute_solve_sharing(const struct occupancy *occupancy,
                    const struct problem *problem, unsigned *n_shared)
{
    struct brute start = {
        .occupancy = occupancy,
        .problem = problem,
        .cost = plain_cost,
        .max_shared = UINT32_MAX,
    };
    struct brute b = start;
    int64_t cost = run(&b);

    *n_shared = 0;
    for (start.max_shared = 0; cost >= 0; start.max_shared++) {
        b = start;
        int64_t within = run(&b);
        if (within != BRUTE_NONE) {
            *n_shared = start.max_shared;
            return within;
        }
    }
    return cost;
}
