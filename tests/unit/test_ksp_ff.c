/* ksp-ff against a list of every loop-free route. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/graph_builder.h"
#include "solver/random.h"
#include "tests/unit/support/sketch.h"

#define N_NODES 7
#define N_LINKS 14
#define MAX_ROUTES 4096
#define HOP (INT64_C(1) << 40)

struct route {
    int64_t key;
    bool fits;
};

struct listing {
    const struct occupancy *occupancy;
    bool by_hops;
    struct route routes[MAX_ROUTES];
    unsigned n;
};

static int64_t
arc_key(const struct listing *l, uint32_t arc)
{
    const struct graph *graph = l->occupancy->graph;
    return l->by_hops ? HOP + graph->length_m[arc] : graph->weight[arc];
}

static void
list_routes(struct listing *l, uint32_t node, unsigned seen, int64_t key,
            uint64_t colours)
{
    const struct graph *graph = l->occupancy->graph;

    if (node == 1) {
        assert_true(l->n < MAX_ROUTES);
        l->routes[l->n++] = (struct route){key, colours_count(&colours, 1) > 1};
        return;
    }
    for (uint32_t arc = graph->first_out[node];
         arc < graph->first_out[node + 1]; arc++) {
        if (!(seen >> graph->head[arc] & 1)) {
            list_routes(l, graph->head[arc], seen | 1U << node,
                        key + arc_key(l, arc),
                        colours & *occupancy_free(l->occupancy, arc));
        }
    }
}

static int
compare_routes(const void *a_, const void *b_)
{
    const struct route *a = a_, *b = b_;
    return (a->key > b->key) - (a->key < b->key);
}

/* Weights below 'range', so that a small one makes ties and zeros. */
static struct sketch
loaded_network(struct random *random, uint32_t range)
{
    struct graph_builder *builder = graph_builder_create(N_NODES, 8);

    for (int i = 0; i < N_LINKS; i++) {
        struct link_spec link = {.from = random_below(random, N_NODES)};
        link.to = (link.from + 1 + random_below(random, N_NODES - 1)) % N_NODES;
        link.directed = !random_below(random, 5);
        link.forward.weight = random_below(random, range);
        link.forward.length_m = 1 + random_below(random, range);
        link.reverse = link.forward;
        graph_builder_add(builder, &link);
    }

    struct sketch s = sketch_of_graph(graph_builder_finish(builder));
    for (uint32_t arc = 0; arc < s.graph->n_arcs; arc++) {
        uint64_t held = random_below(random, 256);
        if (!random_below(random, 3)) {
            held = 0xff;
        } else if (random_below(random, 2)) {
            held = 0;
        }
        occupancy_take(s.occupancy, arc, &held);
    }
    return s;
}

/* Returns the rank, from 1, of the first route that fits, or 0. */
static unsigned
check_network(struct sketch *s, bool by_hops)
{
    static struct listing l;
    l.occupancy = s->occupancy;
    l.by_hops = by_hops;
    l.n = 0;
    list_routes(&l, 0, 0, 0, 0xff);
    qsort(l.routes, l.n, sizeof *l.routes, compare_routes);

    unsigned first = 0;
    while (first < l.n && !l.routes[first].fits) {
        first++;
    }

    struct problem problem = sketch_problem(2, 1, 0);
    problem.candidates_by_hops = by_hops;
    for (unsigned k = 1; k <= l.n + 1; k++) {
        problem.candidates = k;
        sketch_solve(s, "ksp-ff", problem);

        /* Routes of equal key may come in any order. */
        bool may =
            first < l.n
            && l.routes[first].key <= l.routes[k <= l.n ? k - 1 : first].key;
        bool must = may && (k >= l.n || l.routes[first].key < l.routes[k].key);
        if (s->answer.outcome != OUTCOME_FOUND) {
            assert_int_equal(s->answer.outcome, OUTCOME_BLOCKED);
            assert_false(must);
            continue;
        }
        int64_t key = 0;
        for (uint32_t i = 0; i < s->answer.paths[0].n_arcs; i++) {
            key += arc_key(&l, s->answer.paths[0].arcs[i]);
        }
        assert_true(may);
        assert_int_equal(key, l.routes[first].key);
    }
    return first < l.n ? first + 1 : 0;
}

static void
test_takes_the_first_route_that_fits(void **state UNUSED)
{
    unsigned n_deep = 0, n_blocked = 0;

    for (uint64_t seed = 0; seed < 1500; seed++) {
        struct random random = {seed};
        struct sketch s = loaded_network(&random, seed % 3 ? 1000000 : 3);
        unsigned rank = check_network(&s, seed % 2);
        n_deep += rank > 5;
        n_blocked += !rank;
        sketch_clear(&s);
    }
    assert_true(n_deep > 30);
    assert_true(n_blocked > 30);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_takes_the_first_route_that_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
