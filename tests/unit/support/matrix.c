#include "tests/unit/support/matrix.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "solver/check.h"
#include "solver/diversity.h"
#include "solver/graph_builder.h"
#include "solver/random.h"

#define N_NODES 5
#define BITS_PER_ARC 4

/* In some matrices, every demand that ends at this node uses one port there.
 * What it adds and what it drops have the bits of two arcs that never exist. */
#define PORT_NODE 1
#define PORT_ID UINT64_C(0x6a09e667f3bcc908)
#define PORT_ADDS (BITS_PER_ARC * 14)
#define PORT_DROPS (BITS_PER_ARC * 15)

static struct graph *
draw_graph(struct random *r)
{
    uint32_t n_colours = 2 + random_below(r, 3);
    struct graph_builder *b = graph_builder_create(N_NODES, n_colours);

    for (uint32_t i = 0, n = 5 + random_below(r, 3); i < n; i++) {
        uint32_t from = i % N_NODES;
        uint32_t step = i < N_NODES ? 1 : 1 + random_below(r, 3);
        struct arc_spec arc = {.weight = 1000 + random_below(r, 4000)};
        graph_builder_add(b, &(struct link_spec){
                                 .from = from,
                                 .to = (from + step) % N_NODES,
                                 .directed = !random_below(r, 15),
                                 .forward = arc,
                                 .reverse = arc,
                             });
    }
    if (!random_below(r, 6)) {
        graph_builder_set_node(b, 0, &(struct node_spec){.no_transit = true});
    }
    return graph_builder_finish(b);
}

static void
draw_demand(struct matrix *m, uint32_t i, struct random *r, bool plain)
{
    struct problem *p = &m->problems[i];

    m->demands[i].problem = p;
    p->source = random_below(r, N_NODES);
    p->target = (p->source + 1 + random_below(r, N_NODES - 1)) % N_NODES;
    p->colours = random_below(r, 3) ? 1 : 2;
    p->min_paths = p->max_paths = 1;
    p->contiguous = plain || random_below(r, 2);
    if (!random_below(r, 8)) {
        m->allowed[i] = 1 + random_below(r, (1U << m->graph->n_colours) - 1);
        p->allowed_colours = &m->allowed[i];
    }

    unsigned kind = plain ? UINT32_MAX : random_below(r, 8);
    if (kind == 0) {
        p->max_hops = 2;
    } else if (kind == 1) {
        p->colours = 1;
        p->min_paths = p->max_paths = 2;
        p->protect = true;
        p->disjoint = DISJOINT_ARC | DISJOINT_LINK;
    } else if (kind == 2 && i) {
        m->references[i] = random_below(r, i);
        m->demands[i].diverse_from = (struct ids){&m->references[i], 1};
        m->demands[i].diversity = DISJOINT_ARC | DISJOINT_LINK;
    }
}

struct matrix *
matrix_create(uint64_t seed, size_t n, bool plain)
{
    struct random r = {seed};
    struct matrix *m = calloc(1, sizeof *m);

    assert_non_null(m);
    m->graph = draw_graph(&r);
    m->occupancy = occupancy_create(m->graph);
    m->n = n;
    for (unsigned i = random_below(&r, 3); i; i--) {
        uint64_t colour = 1U << random_below(&r, m->graph->n_colours);
        occupancy_take(m->occupancy, random_below(&r, m->graph->n_arcs),
                       &colour);
    }

    bool all_bidirectional = random_below(&r, 2);
    for (uint32_t i = 0; i < n; i++) {
        draw_demand(m, i, &r, plain);
        m->problems[i].bidirectional = all_bidirectional || random_below(&r, 2);
    }
    for (struct problem *p = m->problems; seed % 7 < 2 && p < m->problems + n;
         p++) {
        p->ports.ids[END_SOURCE] = p->source == PORT_NODE ? PORT_ID : 0;
        p->ports.ids[END_TARGET] = p->target == PORT_NODE ? PORT_ID : 0;
    }
    return m;
}

void
matrix_destroy(struct matrix *m)
{
    occupancy_destroy(m->occupancy);
    graph_destroy(m->graph);
    free(m);
}

bool
matrix_book(struct matrix *m, size_t i, struct solver *solver)
{
    struct answer answer;

    solver_solve(solver, &algorithms[0], m->occupancy, &m->problems[i], NULL,
                 &answer);
    if (answer.outcome != OUTCOME_FOUND) {
        return false;
    }
    memcpy(m->paths[i], answer.paths, sizeof answer.paths);
    paths_move(m->paths[i], answer.n_paths, 1, m->blocks[i]);
    m->demands[i].role = JOINT_MOVABLE;
    m->demands[i].present =
        (struct holding){m->paths[i], answer.n_paths,
                         m->problems[i].bidirectional, m->problems[i].ports};
    occupancy_hold(m->occupancy, &m->demands[i].present);
    return true;
}

struct walk {
    const struct matrix *matrix;
    const struct problem *problem;
    struct way *ways;
    size_t n;
};

/* 'route' has the bits of the first colour. */
static void
add_colourings(struct walk *w, struct way route)
{
    const struct problem *p = w->problem;

    for (uint64_t set = 1; set < 1U << w->matrix->graph->n_colours; set++) {
        uint64_t run = set >> __builtin_ctzll(set);
        if ((unsigned) __builtin_popcountll(set) == p->colours
            && !(p->contiguous && run & (run + 1))
            && !(p->allowed_colours && set & ~*p->allowed_colours)) {
            w->ways[w->n++] = (struct way){route.cells * set, route.links,
                                           64 - __builtin_clzll(set)};
        }
    }
}

static void
walk_from(struct walk *w, uint32_t node, unsigned visited, struct way route)
{
    const struct graph *g = w->matrix->graph;
    const struct problem *p = w->problem;

    if (node == p->target) {
        if (!p->max_hops || __builtin_popcount(route.links) <= p->max_hops) {
            add_colourings(w, route);
        }
        return;
    }
    if (node != p->source && g->no_transit && g->no_transit[node]) {
        return;
    }
    for (uint32_t arc = g->first_out[node]; arc < g->first_out[node + 1];
         arc++) {
        struct way longer = route;
        if (visited >> g->head[arc] & 1
            || w->matrix->occupancy->closed[g->link[arc]]
            || (p->bidirectional && g->reverse[arc] == NO_ID)) {
            continue;
        }
        longer.links |= 1U << g->link[arc];
        longer.cells |= UINT64_C(1) << BITS_PER_ARC * arc;
        if (p->bidirectional) {
            longer.cells |= UINT64_C(1) << BITS_PER_ARC * g->reverse[arc];
        }
        walk_from(w, g->head[arc], visited | 1U << node, longer);
    }
}

size_t
matrix_ways(const struct matrix *m, size_t i, struct way *ways)
{
    static struct way single[MATRIX_MAX_WAYS] = {0};
    const struct problem *p = &m->problems[i];
    struct walk w = {m, p, p->protect ? single : ways, 0};
    struct way start = {0};

    if (p->ports.ids[END_SOURCE] || (p->bidirectional && ports_any(p->ports))) {
        start.cells |= UINT64_C(1) << PORT_ADDS;
    }
    if (p->ports.ids[END_TARGET] || (p->bidirectional && ports_any(p->ports))) {
        start.cells |= UINT64_C(1) << PORT_DROPS;
    }
    walk_from(&w, p->source, 0, start);
    if (!p->protect) {
        return w.n;
    }

    size_t n = 0;
    for (const struct way *a = single; a < single + w.n; a++) {
        for (const struct way *b = single; b < a; b++) {
            if (!(a->links & b->links)) {
                assert_true(n < MATRIX_MAX_WAYS);
                ways[n++] =
                    (struct way){a->cells | b->cells, a->links | b->links,
                                 a->top > b->top ? a->top : b->top};
            }
        }
    }
    return n;
}

static uint64_t
cells_of(const struct occupancy *o)
{
    uint64_t cells = 0;
    for (uint32_t arc = 0; arc < o->graph->n_arcs; arc++) {
        cells |= *occupancy_held(o, arc) << BITS_PER_ARC * arc;
    }
    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        uint64_t open = 0xf;
        port_table_keep_free(&o->ports, (struct ports){{PORT_ID, PORT_ID}},
                             false, end, &open, 1);
        cells |= (0xf ^ open) << (end == END_SOURCE ? PORT_ADDS : PORT_DROPS);
    }
    return cells;
}

uint64_t
matrix_held_cells(const struct matrix *m)
{
    return cells_of(m->occupancy);
}

uint64_t
matrix_present_cells(const struct matrix *m, size_t i)
{
    struct occupancy *o = occupancy_create(m->graph);
    occupancy_hold(o, &m->demands[i].present);

    uint64_t cells = cells_of(o);
    occupancy_destroy(o);
    return cells;
}

struct plan_search {
    const struct matrix *matrix;
    struct way ways[MATRIX_MAX_DEMANDS][MATRIX_MAX_WAYS];
    size_t n_ways[MATRIX_MAX_DEMANDS];
    unsigned links[MATRIX_MAX_DEMANDS]; /* 0 if it is left out. */
    struct best_plan best;
};

static void
plan_from(struct plan_search *s, size_t i, uint64_t held, struct best_plan now)
{
    size_t most = now.n_placed + s->matrix->n - i;
    if (most < s->best.n_placed
        || (most == s->best.n_placed && now.top >= s->best.top)) {
        return;
    }
    if (i == s->matrix->n) {
        s->best = now;
        return;
    }

    struct ids references = s->matrix->demands[i].diverse_from;
    unsigned avoided = references.n ? s->links[references.ids[0]] : 0;
    for (size_t j = 0; j < s->n_ways[i] && (!references.n || avoided); j++) {
        struct way way = s->ways[i][j];
        if (!(way.cells & held) && !(way.links & avoided)) {
            s->links[i] = way.links;
            plan_from(s, i + 1, held | way.cells,
                      (struct best_plan){now.n_placed + 1, way.top > now.top
                                                               ? way.top
                                                               : now.top});
        }
    }
    s->links[i] = 0;
    plan_from(s, i + 1, held, now);
}

struct best_plan
matrix_best_plan(const struct matrix *m)
{
    static struct plan_search s;

    s.matrix = m;
    s.best = (struct best_plan){0};
    for (size_t i = 0; i < m->n; i++) {
        s.n_ways[i] = matrix_ways(m, i, s.ways[i]);
    }
    plan_from(&s, 0, matrix_held_cells(m), (struct best_plan){0});
    return s.best;
}

static void
assert_passes(const struct occupancy *o, const struct joint_demand *demand,
              const struct holding *now, const struct answer *answer)
{
    struct diversity d;

    diversity_init(&d, demand->problem);
    for (size_t i = 0; i < demand->diverse_from.n; i++) {
        const struct holding *other = &now[demand->diverse_from.ids[i]];
        assert_true(other->n_paths > 0);
        assert_true(diversity_avoid(&d, o->graph, other->paths, other->n_paths,
                                    other->bidirectional, demand->diversity));
    }
    const char *fault =
        check_paths(o, &d.problem, answer->paths, answer->n_paths);
    assert_string_equal(fault ? fault : "", "");
    diversity_clear(&d);
}

void
assert_bookable(const struct occupancy *occupancy,
                const struct joint_demand *demands, size_t n,
                const struct joint_result *result)
{
    struct occupancy *o = occupancy_clone(occupancy);
    struct holding *now = calloc(n + 1, sizeof *now);
    size_t n_unplaced = 0, n_found = 0;

    assert_non_null(now);
    for (size_t i = 0; i < n; i++) {
        bool found = result->outcomes[i].answer.outcome == OUTCOME_FOUND;
        bool unplaced = demands[i].role == JOINT_PLACE && !found;

        now[i] = demands[i].present;
        n_found += found;
        n_unplaced += unplaced;
        assert_int_equal(result->outcomes[i].refusal != JOINT_NOT_REFUSED,
                         unplaced);
    }
    assert_int_equal(result->n_order, n_found);
    assert_int_equal(result->n_unplaced, n_unplaced);

    for (size_t k = 0; k < result->n_order; k++) {
        uint32_t i = result->order[k];
        const struct answer *answer = &result->outcomes[i].answer;

        assert_int_not_equal(demands[i].role, JOINT_FIXED);
        assert_ptr_equal(now[i].paths, demands[i].present.paths);
        if (demands[i].role == JOINT_MOVABLE) {
            assert_passes(o, &demands[i], now, answer);
        }
        occupancy_release(o, &now[i]);
        assert_passes(o, &demands[i], now, answer);
        now[i] = (struct holding){answer->paths, answer->n_paths,
                                  demands[i].problem->bidirectional,
                                  demands[i].problem->ports};
        occupancy_hold(o, &now[i]);
    }
    free(now);
    occupancy_destroy(o);
}
