#include "solver/dispatch/explain.h"

#include <string.h>

#include "solver/additive.h"
#include "solver/dispatch/bottlenecks.h"
#include "solver/exact/exact.h"

/* The work allowed for each search that ignores colours, on a small graph. */
#define ROUTES_WORK 5000000

/* The search's network, with colours for every path on each open link. */
struct plenty {
    struct graph graph;
    struct occupancy occupancy;
};

static bool
is_open(const struct search *search, uint32_t arc)
{
    const struct graph *graph = search->graph;
    return !search->occupancy->closed[graph->link[arc]]
           && (!search->problem->bidirectional || graph->reverse[arc] != NO_ID);
}

/* Searches by turns from both ends, which soon meet in a dense graph and soon
 * give up if either is cut off.  Returns false at a limit. */
static bool
finds_no_route(struct search *search)
{
    const struct graph *g = search->graph;
    uint8_t *seen_from = search_alloc_filled(search, g->n_nodes, 1, 0);
    uint32_t *queues = search_alloc(search, g->n_nodes, 2 * sizeof *queues);
    uint32_t done[2] = {0, 0}, queued[2] = {1, 1};

    if (!seen_from || !queues) {
        return false;
    }
    queues[0] = search->problem->source;
    queues[g->n_nodes] = search->problem->target;
    seen_from[search->problem->source] = 1;
    seen_from[search->problem->target] = 2;

    for (unsigned back = 0; done[back] < queued[back]; back = !back) {
        uint32_t *queue = queues + (size_t) back * g->n_nodes;
        const uint32_t *first =
            (back ? g->first_in : g->first_out) + queue[done[back]++];

        if (!search_spend(search, 1 + (first[1] - first[0]) / 2)) {
            return false;
        }
        for (uint32_t i = first[0]; i < first[1]; i++) {
            uint32_t arc = back ? g->in_arcs[i] : i;
            uint32_t node = back ? g->tail[arc] : g->head[arc];
            if (seen_from[node] == back + 1 || !is_open(search, arc)) {
                continue;
            }
            if (seen_from[node]) {
                return false;
            }
            if (!graph_allows_transit(g, node)) {
                continue;
            }
            seen_from[node] = (uint8_t) (back + 1);
            queue[queued[back]++] = node;
        }
    }
    return true;
}

static bool
is_unreachable(struct search *search)
{
    const struct graph *graph = search->graph;
    const struct problem *problem = search->problem;
    bool two_way = graph->n_arcs == 2 * graph->n_links;

    if (graph->least_hops && !graph->no_transit
        && (two_way || !problem->bidirectional)
        && !memchr(search->occupancy->closed, true, graph->n_links)) {
        size_t row = (size_t) problem->target * graph->n_nodes;
        return graph->least_hops[row + problem->source] == UNREACHED;
    }
    return finds_no_route(search);
}

static bool
plenty_init(struct plenty *plenty, struct search *search)
{
    const struct graph *graph = search->graph;
    uint64_t *colours = search_alloc(search, graph->n_arcs, sizeof *colours);

    for (uint32_t arc = 0; colours && arc < graph->n_arcs; arc++) {
        if (arc % 64 == 0 && !search_spend(search, 16)) {
            return false;
        }
        colours[arc] = is_open(search, arc) ? (1U << PATHS_MAX) - 1 : 0;
    }
    plenty->graph = *graph;
    plenty->graph.n_colours = PATHS_MAX;
    plenty->graph.n_words = 1;
    plenty->graph.usable = colours;
    plenty->occupancy = (struct occupancy){
        .graph = &plenty->graph,
        .free = colours,
        .closed = search->occupancy->closed,
    };
    return colours;
}

/* Looks for any answer to another problem, on the search's account.  Returns
 * true if it finds one, and otherwise gives back the memory. */
static bool
fits(struct search *search, const struct occupancy *occupancy,
     const struct problem *problem, struct answer *answer)
{
    struct search saved = *search;
    struct arena_mark mark = search->arena->top;

    *answer = (struct answer){.outcome = OUTCOME_BLOCKED};
    search->graph = occupancy->graph;
    search->occupancy = occupancy;
    search->problem = problem;
    search->answer = answer;
    exact_solve_any(search);
    search->graph = saved.graph;
    search->occupancy = saved.occupancy;
    search->problem = saved.problem;
    search->answer = saved.answer;

    if (answer->outcome != OUTCOME_FOUND) {
        arena_release(search->arena, mark);
    }
    return answer->outcome == OUTCOME_FOUND;
}

/* Looks for 'n_paths' routes, whatever their colours.  That can be far harder
 * than the refusal was, so unless asked to explain it gives up after a while:
 * routes so hard to find are as good a cause as routes that do not exist. */
static bool
has_routes(struct search *search, const struct plenty *plenty, unsigned n_paths,
           struct answer *answer)
{
    struct problem problem = *search->problem;
    struct solve_limits capped;

    problem.colours = 1;
    problem.min_paths = problem.max_paths = n_paths;
    problem.protect = true;
    problem.contiguous = false;
    problem.allowed_colours = NULL;

    if (problem.explain) {
        return fits(search, &plenty->occupancy, &problem, answer);
    }
    uint64_t work = ROUTES_WORK + UINT64_C(64) * search->graph->n_arcs;
    const struct solve_limits *limits = search_cap(search, work, &capped);
    bool found = fits(search, &plenty->occupancy, &problem, answer);
    search_uncap(search, limits);
    return found;
}

bool
explain_is_constrained(const struct problem *p)
{
    for (size_t i = 0; i < n_additive_fields; i++) {
        if (additive_get(p, &additive_fields[i])) {
            return true;
        }
    }
    return problem_avoids(p) || p->via.n || p->route.n;
}

/* Returns the cause.  If the problem asks to explain, and there are any, leaves
 * in 'routes' as many of the paths as would fit if colours never ran out. */
static enum cause
find_cause(struct search *search, struct answer *routes)
{
    const struct problem *p = search->problem;
    bool constrained = explain_is_constrained(p);
    unsigned n_paths = p->disjoint ? p->min_paths : 1;
    struct plenty plenty;

    routes->n_paths = 0;
    if (is_unreachable(search)) {
        return CAUSE_UNREACHABLE;
    }
    if ((!constrained && n_paths == 1 && !p->explain)
        || !plenty_init(&plenty, search)) {
        return CAUSE_NO_COLOURS;
    }
    if ((constrained || n_paths == 1)
        && !has_routes(search, &plenty, 1, routes)) {
        return constrained ? CAUSE_CONSTRAINTS : CAUSE_NO_COLOURS;
    }
    if (n_paths == 1 || has_routes(search, &plenty, n_paths, routes)) {
        return CAUSE_NO_COLOURS;
    }
    for (n_paths--; p->explain && n_paths; n_paths--) {
        if (has_routes(search, &plenty, n_paths, routes)) {
            break;
        }
    }
    return CAUSE_NOT_DISJOINT;
}

/* Returns the largest k that fits, and if there is one leaves its paths in
 * 'widest'.  A heuristic may have refused a request that fits. */
static unsigned
find_max_colours(struct search *search, struct answer *widest)
{
    struct problem problem = *search->problem;
    unsigned most = search->graph->n_colours * problem.max_paths;
    unsigned low = problem.protect ? 1 : problem.min_paths;
    unsigned high = search->answer->proved ? problem.colours - 1
                    : most < COLOURS_MAX   ? most
                                           : COLOURS_MAX;
    unsigned largest = 0;

    while (low <= high && !search->limit) {
        struct answer answer;
        problem.colours = (low + high) / 2;
        if (fits(search, search->occupancy, &problem, &answer)) {
            largest = problem.colours;
            low = largest + 1;
            *widest = answer;
        } else {
            high = problem.colours - 1;
        }
    }
    return largest;
}

void
explain_refusal(struct search *search)
{
    struct answer *answer = search->answer;
    struct answer witness;

    answer->cause = find_cause(search, &witness);
    if (!search->problem->explain) {
        return;
    }
    if (answer->cause == CAUSE_NO_COLOURS) {
        answer->max_colours = find_max_colours(search, &witness);
    }
    if (!search->limit && answer->max_colours < search->problem->colours) {
        answer->bottlenecks =
            bottlenecks_find(search, witness.paths, witness.n_paths);
    }
    answer->explained = !search->limit;
}
