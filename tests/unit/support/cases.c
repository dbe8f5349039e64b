#include "tests/unit/support/cases.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "solver/compiler.h"
#include "solver/graph_builder.h"
#include "solver/random.h"

#define N_SRLGS 4

struct maker {
    struct test_case *c;
    struct random random;
    unsigned fields;
    uint32_t n_nodes, n_colours;
    unsigned first_colour, n_live; /* The colours that arcs may carry. */
};

static unsigned
between(struct maker *m, unsigned low, unsigned high)
{
    return low + random_below(&m->random, high - low + 1);
}

static bool
chance(struct maker *m, unsigned percent)
{
    return random_below(&m->random, 100) < percent;
}

static bool
wants(struct maker *m, enum case_field field, unsigned percent)
{
    return chance(m, percent) && m->fields & field;
}

static void
draw_colours(struct maker *m, unsigned percent, uint64_t *set)
{
    colours_set_run(set, COLOURS_MAX_WORDS, 0, 0);
    for (unsigned i = 0; i < m->n_live; i++) {
        if (chance(m, percent)) {
            colours_add(set, m->first_colour + i);
        }
    }
}

static void
choose_spectrum(struct maker *m)
{
    static const unsigned widths[] = {0, 0, 0, 64, 96, 128, 200, COLOURS_MAX};
    unsigned width = widths[between(m, 0, ARRAY_SIZE(widths) - 1)];

    m->n_live = between(m, 2, CASE_MAX_COLOURS);
    m->n_colours = width ? width : m->n_live;
    m->first_colour = m->n_colours - m->n_live;
    if (width > 64 && chance(m, 70)) {
        m->first_colour = 64 * between(m, 1, (width - 1) / 64);
        m->first_colour -= between(m, 0, m->n_live);
    }
}

static void
add_link(struct maker *m, struct graph_builder *builder, uint32_t link,
         unsigned max_weight, unsigned colour_percent)
{
    uint64_t colours[2][COLOURS_MAX_WORDS];
    struct arc_spec arcs[2];
    uint32_t srlgs[N_SRLGS];
    struct link_spec spec = {.directed = chance(m, 15), .srlgs = srlgs};

    /* The first links mostly form a ring, so that few cases are trivial. */
    bool on_ring = link < m->n_nodes && chance(m, 90);
    spec.from = on_ring ? link : between(m, 0, m->n_nodes - 1);
    spec.to = on_ring ? 1 : between(m, 1, m->n_nodes - 1);
    spec.to += spec.from;
    spec.to -= spec.to >= m->n_nodes ? m->n_nodes : 0;

    for (unsigned i = 0; i < 2; i++) {
        draw_colours(m, colour_percent, colours[i]);
        arcs[i].weight = between(m, 0, max_weight) * 500;
        arcs[i].length_m = between(m, 0, 9) * 1000;
        arcs[i].colours = colours[i];
    }
    spec.forward = arcs[0];
    spec.reverse = arcs[chance(m, 40)];
    for (uint32_t srlg = 0; srlg < N_SRLGS; srlg++) {
        if (chance(m, 12)) {
            srlgs[spec.n_srlgs++] = srlg;
        }
    }
    graph_builder_add(builder, &spec);
}

static void
make_network(struct maker *m)
{
    static const unsigned max_weights[] = {1, 3, 20};
    struct test_case *c = m->c;
    unsigned max_weight = max_weights[between(m, 0, 2)];
    unsigned colour_percent = between(m, 50, 100);

    m->n_nodes = between(m, 2, CASE_MAX_NODES);
    choose_spectrum(m);
    unsigned n_links = m->n_nodes + between(m, 0, 7);
    struct graph_builder *builder =
        graph_builder_create(m->n_nodes, m->n_colours);
    for (uint32_t link = 0; builder && link < n_links; link++) {
        add_link(m, builder, link, max_weight, colour_percent);
    }
    if (builder && m->c->seed % 6 == 5) {
        graph_builder_set_node(builder, m->c->seed / 6 % m->n_nodes,
                               &(struct node_spec){.no_transit = true});
    }
    c->graph = builder ? graph_builder_finish(builder) : NULL;
    c->occupancy = c->graph ? occupancy_create(c->graph) : NULL;
    if (!c->occupancy) {
        abort();
    }

    for (uint32_t arc = 0; arc < c->graph->n_arcs; arc++) {
        uint64_t held[COLOURS_MAX_WORDS];
        draw_colours(m, 6, held);
        occupancy_take(c->occupancy, arc, held);
    }
    for (uint32_t link = 0; link < n_links; link++) {
        occupancy_close(c->occupancy, link, chance(m, 4));
    }
}

static void
choose_paths(struct maker *m, struct problem *p)
{
    p->min_paths = p->max_paths = 1;
    if (wants(m, CASE_PATHS, 60)) {
        p->max_paths = chance(m, 60)   ? 2
                       : chance(m, 70) ? 3
                                       : between(m, 4, PATHS_MAX);
        p->min_paths = wants(m, CASE_MAX_PATHS, 25) ? 1 : p->max_paths;
        p->protect = wants(m, CASE_PROTECT, 20);
    }

    p->colours = between(m, 1, (m->n_live + 1) / 2);
    if (p->max_paths > 1 && !p->protect) {
        p->colours = p->min_paths + between(m, 0, m->n_live);
    }

    if (wants(m, CASE_DISJOINT_ARC, 25)) {
        p->disjoint = DISJOINT_ARC;
    }
    if (wants(m, CASE_DISJOINT_MORE, 35)) {
        p->disjoint = DISJOINT_ARC | DISJOINT_LINK;
        p->disjoint |= chance(m, 40) ? DISJOINT_NODE : 0;
        p->disjoint |= chance(m, 40) ? DISJOINT_SRLG : 0;
    }
}

/* Returns a node that is neither end, or NO_ID if a few draws find none. */
static uint32_t
inner_node(struct maker *m, const struct problem *p)
{
    for (int i = 0; i < 4; i++) {
        uint32_t node = between(m, 0, m->n_nodes - 1);
        if (node != p->source && node != p->target) {
            return node;
        }
    }
    return NO_ID;
}

static void
choose_avoided(struct maker *m, struct problem *p)
{
    const struct graph *graph = m->c->graph;
    uint32_t *ids = m->c->avoided;

    ids[0] = inner_node(m, p);
    ids[1] = between(m, 0, graph->n_links - 1);
    ids[2] = between(m, 0, graph->n_arcs - 1);
    ids[3] = graph->n_srlgs ? between(m, 0, graph->n_srlgs - 1) : NO_ID;
    p->avoid_nodes = (struct ids){ids, chance(m, 40) && ids[0] != NO_ID};
    p->avoid_links = (struct ids){ids + 1, chance(m, 40)};
    p->avoid_arcs = (struct ids){ids + 2, chance(m, 40)};
    p->avoid_srlgs = (struct ids){ids + 3, chance(m, 40) && ids[3] != NO_ID};
}

static void
choose_via(struct maker *m, struct problem *p)
{
    uint32_t *via = m->c->via;
    unsigned chosen = 0;

    p->via.ids = via;
    for (unsigned n = between(m, 1, ARRAY_SIZE(m->c->via)); n; n--) {
        uint32_t node = inner_node(m, p);
        if (node != NO_ID && !(chosen >> node & 1)) {
            chosen |= 1U << node;
            via[p->via.n++] = node;
        }
    }
}

/* Walks at random from the source, and moves the target to where it ends. */
static void
choose_route(struct maker *m, struct problem *p)
{
    const struct graph *graph = m->c->graph;
    uint32_t node = p->source;
    unsigned visited = 1U << node;

    p->route.ids = m->c->route;
    for (unsigned tries = between(m, 1, 6); tries; tries--) {
        const uint32_t *first = &graph->first_out[node];
        if (first[0] == first[1]) {
            break;
        }
        uint32_t arc = between(m, first[0], first[1] - 1);
        if (!(visited >> graph->head[arc] & 1)) {
            p->target = node = graph->head[arc];
            visited |= 1U << node;
            m->c->route[p->route.n++] = arc;
        }
    }
}

static void
make_problem(struct maker *m, struct problem *p)
{
    p->source = between(m, 0, m->n_nodes - 1);
    p->target = (p->source + between(m, 1, m->n_nodes - 1)) % m->n_nodes;
    p->seed = m->c->seed;
    choose_paths(m, p);
    p->contiguous = wants(m, CASE_CONTIGUOUS, 30);
    p->bidirectional = wants(m, CASE_BIDIRECTIONAL, 25);
    if (wants(m, CASE_OBJECTIVE, 50)) {
        p->objective = chance(m, 40) ? OBJECTIVE_HOPS : OBJECTIVE_SPECTRUM;
    }
    if (wants(m, CASE_LIMITS, 15)) {
        p->max_hops = between(m, 1, 5);
    }
    if (wants(m, CASE_LIMITS, 15)) {
        p->max_length_m = between(m, 3, 20) * 1000;
    }
    if (wants(m, CASE_ALLOWED_COLOURS, 15)) {
        draw_colours(m, 80, m->c->allowed);
        p->allowed_colours = m->c->allowed;
    }
    if (p->max_paths == 1 && wants(m, CASE_ROUTE, 10)) {
        choose_route(m, p);
    }
    if (p->max_paths == 1 && wants(m, CASE_VIA, 40)) {
        choose_via(m, p);
    }
    if (wants(m, CASE_AVOID, 20)) {
        choose_avoided(m, p);
    }
}

struct test_case *
case_create(uint64_t seed, unsigned fields)
{
    struct test_case *c = calloc(1, sizeof *c);
    if (!c) {
        abort();
    }
    struct maker m = {.c = c, .random = {seed}, .fields = fields};
    c->seed = seed;
    make_network(&m);
    make_problem(&m, &c->problem);
    return c;
}

void
case_destroy(struct test_case *c)
{
    if (c) {
        occupancy_destroy(c->occupancy);
        graph_destroy(c->graph);
        free(c);
    }
}

static void
print_ids(const char *name, struct ids list)
{
    for (size_t i = 0; i < list.n; i++) {
        fprintf(stderr, "  %s %u\n", name, list.ids[i]);
    }
}

static void
print_colours(const struct graph *graph, const uint64_t *set)
{
    COLOURS_FOR_EACH (colour, set, graph->n_words) {
        fprintf(stderr, " %d", colour);
    }
    fputc('\n', stderr);
}

void
case_print(const struct test_case *c)
{
    const struct graph *g = c->graph;
    const struct problem *p = &c->problem;

    fprintf(stderr,
            "seed %" PRIu64 ": %u to %u, k %u, paths %u-%u, disjoint %#x, "
            "protect %d, contiguous %d, bidirectional %d, objective %d, "
            "max_hops %" PRId64 ", max_length_m %" PRId64 "\n",
            c->seed, p->source, p->target, p->colours, p->min_paths,
            p->max_paths, p->disjoint, p->protect, p->contiguous,
            p->bidirectional, p->objective, p->max_hops, p->max_length_m);
    print_ids("avoid node", p->avoid_nodes);
    print_ids("avoid link", p->avoid_links);
    print_ids("avoid arc", p->avoid_arcs);
    print_ids("avoid SRLG", p->avoid_srlgs);
    print_ids("via", p->via);
    print_ids("route", p->route);
    if (p->allowed_colours) {
        fputs("  allowed", stderr);
        print_colours(g, p->allowed_colours);
    }
    for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
        fprintf(stderr,
                "  arc %u: %u to %u, link %u, weight %" PRId64 ", %" PRId64
                " m, free",
                arc, g->tail[arc], g->head[arc], g->link[arc], g->weight[arc],
                g->length_m[arc]);
        print_colours(g, occupancy_free(c->occupancy, arc));
    }
}

unsigned
case_count(unsigned n)
{
    return getenv("LIGHTPATH_LONG") ? 50 * n : n;
}
