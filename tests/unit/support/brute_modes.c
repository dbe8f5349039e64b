#include "tests/unit/support/brute_modes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/util/xalloc.h"
#include "solver/modes.h"
#include "solver/solver.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/cases.h"

#define MAX_HOPS CASE_MAX_NODES

/* A route with a choice of sites. */
struct option {
    const struct brute_route *route;
    unsigned n_segments;
    uint32_t ends[MAX_HOPS + 1]; /* Segment i has the hops from ends[i] on. */
    unsigned starts[MAX_HOPS];   /* Its free runs, from the lowest colour. */
    int64_t cost;
};

struct brute {
    const struct graph *graph;
    const struct occupancy *occupancy;
    const struct problem *problem;
    const struct mode_choice *choice;
    const struct mode *mode;
    unsigned pretend;
    unsigned lowest; /* Of the colours that are free anywhere. */

    struct option *options;
    size_t n_options;

    const struct option *picked[PATHS_MAX];
    unsigned runs[PATHS_MAX][MAX_HOPS]; /* By path and hop: its colours. */
    struct brute_best best;
};

static double
penalty_db(const struct penalty_curve *curve, double x)
{
    for (unsigned i = 1; i < curve->n_points; i++) {
        struct penalty_point a = curve->points[i - 1], b = curve->points[i];
        if (a.at <= x && x <= b.at) {
            return (a.db * (b.at - x) + b.db * (x - a.at)) / (b.at - a.at);
        }
    }
    return curve->n_points ? INFINITY : 0;
}

/* 'arcs' are in the order in which the light takes them. */
static bool
lights(const struct brute *b, const uint32_t *arcs, uint32_t n)
{
    const struct graph *g = b->graph;
    const struct mode *mode = b->mode;
    const struct roadm *roadms = g->modes->roadms;
    const struct roadm_path *add = &roadms[g->tail[arcs[0]]].add;
    const struct roadm_path *drop = &roadms[g->head[arcs[n - 1]]].drop;
    double growth = 1;
    int64_t length_m = 0;

    for (uint32_t i = 0; i < n; i++) {
        length_m += g->length_m[arcs[i]];
        growth *=
            mode->noise ? exp((double) mode->noise[arcs[i]] / NOISE_SCALE) : 1;
    }
    if (mode->reach_m && length_m > mode->reach_m) {
        return false;
    }
    if (!mode->noise) {
        return true;
    }

    double db = -10
                * log10((growth - 1) * 12.5 / mode->gbaud
                        + mode->transmitter_noise + add->noise + drop->noise);
    for (enum impairment k = 0; k < N_IMPAIRMENTS; k++) {
        int64_t sum = add->impairments[k] + drop->impairments[k];
        for (uint32_t i = 0; i < n; i++) {
            sum += g->modes->impairments[k][arcs[i]];
            sum += i ? roadms[g->tail[arcs[i]]].express.impairments[k] : 0;
        }
        double x = (double) sum / IMPAIRMENT_SCALE;
        db -= penalty_db(&mode->penalties[k], k == IMPAIRMENT_CD ? x : sqrt(x));
    }
    return db >= mode->required_osnr_db + g->modes->system_margin_db
                     + b->problem->margin_db;
}

static bool
lights_as_asked(const struct brute *b, const uint32_t *arcs, uint32_t n)
{
    uint32_t back[MAX_HOPS];

    for (uint32_t i = 0; i < n; i++) {
        back[n - 1 - i] = b->graph->reverse[arcs[i]];
    }
    return lights(b, arcs, n)
           && (!b->problem->bidirectional || lights(b, back, n));
}

static bool
is_free(const struct brute *b, uint32_t arc, unsigned colour)
{
    const struct graph *g = b->graph;
    const struct problem *p = b->problem;
    uint64_t at_ports[COLOURS_MAX_WORDS];

    memset(at_ports, 0xff, sizeof at_ports);
    if (g->tail[arc] == p->source) {
        port_table_keep_free(&b->occupancy->ports, p->ports, p->bidirectional,
                             END_SOURCE, at_ports, g->n_words);
    }
    if (g->head[arc] == p->target) {
        port_table_keep_free(&b->occupancy->ports, p->ports, p->bidirectional,
                             END_TARGET, at_ports, g->n_words);
    }
    return colour < g->n_colours && colours_has(at_ports, colour)
           && colours_has(occupancy_free(b->occupancy, arc), colour)
           && (!p->bidirectional
               || colours_has(occupancy_free(b->occupancy, g->reverse[arc]),
                              colour))
           && (!p->allowed_colours || colours_has(p->allowed_colours, colour))
           && (!b->mode->band || colours_has(b->mode->band, colour));
}

static unsigned
free_starts(const struct brute *b, const uint32_t *arcs, uint32_t n)
{
    unsigned starts = 0;

    for (unsigned start = 0; start < CASE_MAX_COLOURS; start++) {
        bool fits = true;
        for (uint32_t i = 0; fits && i < n * b->choice->colours; i++) {
            fits = is_free(b, arcs[i % n], b->lowest + start + i / n);
        }
        starts |= (unsigned) fits << start;
    }
    return b->pretend & BRUTE_AMPLE_COLOURS ? 1 : starts;
}

static int64_t
least_cost(const struct brute *b, const struct option *option)
{
    const struct brute_route *route = option->route;
    int64_t weight = 0, least = INT64_MAX;

    for (uint32_t i = 0; i < route->n_arcs; i++) {
        weight += b->graph->weight[route->arcs[i]];
    }
    if (b->pretend || b->problem->objective == OBJECTIVE_WEIGHT) {
        return weight;
    }
    if (b->problem->objective != OBJECTIVE_CAPACITY) {
        return b->problem->objective == OBJECTIVE_HOPS
                   ? route->n_arcs * WEIGHT_SCALE
                   : weight * b->choice->colours;
    }

    /* The price depends on the colours only for one path of one segment. */
    for (unsigned rest = option->starts[0]; rest; rest &= rest - 1) {
        uint64_t colours[COLOURS_MAX_WORDS];
        struct path path = {
            .arcs = route->arcs,
            .n_arcs = route->n_arcs,
            .colours = colours,
            .mode = (uint16_t) b->choice->mode,
            .carriers = (uint16_t) b->choice->carriers,
        };
        colours_set_run(colours, b->graph->n_words,
                        b->lowest + __builtin_ctz(rest), b->choice->colours);
        int64_t cost = solver_cost(b->occupancy, b->problem, &path, 1);
        least = cost < least ? cost : least;
    }
    return least;
}

/* Adds every way to cut the rest of the route into segments. */
static void
add_options(struct brute *b, struct option option)
{
    const struct brute_route *route = option.route;
    uint32_t from = option.ends[option.n_segments];

    if (from == route->n_arcs) {
        option.cost = least_cost(b, &option);
        b->options =
            xcheck(reallocarray(b->options, b->n_options + 1, sizeof option));
        b->options[b->n_options++] = option;
        return;
    }
    if (option.n_segments++ > b->problem->max_regenerators) {
        return;
    }
    for (uint32_t to = from + 1; to <= route->n_arcs; to++) {
        unsigned starts = free_starts(b, route->arcs + from, to - from);
        option.ends[option.n_segments] = to;
        option.starts[option.n_segments - 1] = starts;
        if (starts && lights_as_asked(b, route->arcs + from, to - from)) {
            add_options(b, option);
        }
    }
}

static bool
pools_suffice(const struct brute *b, unsigned n)
{
    unsigned used[CASE_MAX_NODES] = {0};

    for (unsigned i = 0; i < n; i++) {
        const struct option *option = b->picked[i];
        for (unsigned j = 1; j < option->n_segments; j++) {
            uint32_t node =
                b->graph->tail[option->route->arcs[option->ends[j]]];
            used[node] += b->choice->carriers;
            if (used[node] + b->occupancy->regenerators_used[node]
                > b->graph->regenerators[node]) {
                return b->pretend & BRUTE_AMPLE_REGENERATORS;
            }
        }
    }
    return true;
}

/* Returns true if path 'i' may have 'run' on 'hop', given the earlier paths. */
static bool
is_clear(const struct brute *b, unsigned i, uint32_t hop, unsigned run)
{
    uint32_t arc = b->picked[i]->route->arcs[hop];

    for (unsigned j = 0; j < i; j++) {
        const struct brute_route *other = b->picked[j]->route;
        for (uint32_t k = 0; k < other->n_arcs; k++) {
            bool meets = other->arcs[k] == arc
                         || (b->problem->bidirectional
                             && other->arcs[k] == b->graph->reverse[arc]);
            if (meets && (b->runs[j][k] & run || b->problem->same_colours)) {
                return false;
            }
        }
    }
    return true;
}

/* Returns false if 'same_colours' forbids 'run' on segment 'j' of path 'i'. */
static bool
is_tied_to_first(const struct brute *b, unsigned i, unsigned j, unsigned run)
{
    bool is_last = j + 1 == b->picked[i]->n_segments;

    if (!b->problem->same_colours || !i) {
        return true;
    }
    return (j || run == b->runs[0][0])
           && (!is_last || !b->problem->bidirectional
               || run == b->runs[0][b->picked[0]->route->n_arcs - 1]);
}

/* Tries every run for segment 'j' of path 'i', and for all that follow. */
static bool
can_colour(struct brute *b, unsigned i, unsigned j)
{
    if (i == b->problem->min_paths || b->pretend & BRUTE_AMPLE_COLOURS) {
        return true;
    }
    const struct option *option = b->picked[i];
    if (j == option->n_segments) {
        return can_colour(b, i + 1, 0);
    }

    for (unsigned rest = option->starts[j]; rest; rest &= rest - 1) {
        unsigned run = ((1U << b->choice->colours) - 1) << __builtin_ctz(rest);
        bool clear = is_tied_to_first(b, i, j, run);
        for (uint32_t hop = option->ends[j]; hop < option->ends[j + 1]; hop++) {
            b->runs[i][hop] = run;
            clear = clear && is_clear(b, i, hop, run);
        }
        if (clear && can_colour(b, i, j + 1)) {
            return true;
        }
    }
    return false;
}

static bool
is_better(struct brute_best a, struct brute_best b)
{
    const int64_t x[] = {b.found,   a.n_shared, a.equipment,
                         a.colours, a.cost,     a.mode};
    const int64_t y[] = {true,      b.n_shared, b.equipment,
                         b.colours, b.cost,     b.mode};

    for (size_t i = 0; i < ARRAY_SIZE(x); i++) {
        if (x[i] != y[i]) {
            return x[i] < y[i];
        }
    }
    return false;
}

/* Adds options from 'first' on to the 'n' picked, which add up to 'sum'. */
static void
pick(struct brute *b, unsigned n, size_t first, struct brute_best sum)
{
    if (!is_better(sum, b->best) || !pools_suffice(b, n)) {
        return;
    }
    if (n == b->problem->min_paths) {
        b->best = can_colour(b, 0, 0) ? sum : b->best;
        return;
    }
    for (size_t i = first; i < b->n_options; i++) {
        const struct option *option = b->picked[n] = &b->options[i];
        struct brute_best more = sum;
        bool apart = true;

        for (unsigned j = 0; j < n; j++) {
            apart = apart
                    && brute_are_disjoint(b->problem, b->picked[j]->route,
                                          option->route);
        }
        more.equipment +=
            b->mode->cost * b->choice->carriers * option->n_segments;
        more.cost += option->cost;
        if (b->problem->allow_shared) {
            const struct brute_route *routes[PATHS_MAX];
            for (unsigned j = 0; j <= n; j++) {
                routes[j] = b->picked[j]->route;
            }
            more.n_shared = brute_count_shared(b->problem, routes, n + 1);
        }
        if (apart) {
            pick(b, n + 1, i, more);
        }
    }
}

struct brute_best
brute_modes_solve(const struct occupancy *occupancy,
                  const struct problem *problem, unsigned options)
{
    const struct graph *graph = occupancy->graph;
    struct brute b = {graph, occupancy, problem, .pretend = options,
                      .lowest = graph->n_colours};
    struct brute_route *routes;
    size_t n_routes = brute_list_routes(occupancy, problem, &routes);

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        int first = colours_next(graph_usable(graph, arc), graph->n_words, 0);
        if (first >= 0 && (unsigned) first < b.lowest) {
            b.lowest = (unsigned) first;
        }
    }
    for (unsigned i = 0; i < problem->n_choices; i++) {
        b.choice = &problem->choices[i];
        b.mode = &graph->modes->modes[b.choice->mode];
        b.n_options = 0;
        for (size_t j = 0; j < n_routes; j++) {
            add_options(&b, (struct option){.route = &routes[j]});
        }
        pick(&b, 0, 0,
             (struct brute_best){true, 0, 0, b.choice->colours, 0,
                                 b.choice->mode});
    }
    free(b.options);
    free(routes);
    return b.best;
}
