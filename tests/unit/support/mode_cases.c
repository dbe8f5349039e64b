#include "tests/unit/support/mode_cases.h"

#include "proto/util/xalloc.h"
#include "solver/graph_builder.h"
#include "solver/modes.h"
#include "solver/random.h"

static unsigned
between(struct random *random, unsigned low, unsigned high)
{
    return low + random_below(random, high - low + 1);
}

static bool
chance(struct random *random, unsigned percent)
{
    return random_below(random, 100) < percent;
}

/* Returns values from 'low' to 'high' units by arc, often the same both ways.
 */
static int64_t *
draw_by_arc(struct random *random, const struct graph *graph, int low, int high,
            int64_t unit)
{
    int64_t *values = xcalloc(graph->n_arcs, sizeof *values);
    bool symmetric = chance(random, 50);

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        values[arc] = (low + (int) between(random, 0, high - low)) * unit;
        if (symmetric && graph->reverse[arc] < arc) {
            values[arc] = values[graph->reverse[arc]];
        }
    }
    return values;
}

static void
draw_roadm_path(struct random *random, struct roadm_path *path, bool noisy)
{
    path->noise = noisy ? between(random, 0, 6) * 5e-4 : 0;
    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        path->impairments[i] = between(random, 0, 2) * IMPAIRMENT_SCALE;
    }
}

static void
draw_line_system(struct random *random, const struct graph *graph,
                 struct mode_table *table)
{
    bool roadms_differ = chance(random, 40);

    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        int low = i == IMPAIRMENT_CD && chance(random, 20) ? -5 : 0;
        table->impairments[i] =
            draw_by_arc(random, graph, low, 7, IMPAIRMENT_SCALE);
    }
    table->estimated = xcalloc(graph->n_arcs, sizeof *table->estimated);
    table->roadms = xcalloc(graph->n_nodes, sizeof *table->roadms);
    for (uint32_t node = 0; node < graph->n_nodes; node++) {
        struct roadm *roadm = &table->roadms[node];
        if (node && !roadms_differ) {
            *roadm = table->roadms[0];
            continue;
        }
        draw_roadm_path(random, &roadm->add, true);
        draw_roadm_path(random, &roadm->express, false);
        draw_roadm_path(random, &roadm->drop, true);
    }
}

static void
draw_penalties(struct random *random, struct mode *mode)
{
    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        if (chance(random, 50)) {
            continue;
        }
        double top = i == IMPAIRMENT_CD ? 20.5 : 4.6;
        struct penalty_point *points = xcalloc(3, sizeof *points);
        points[0] = (struct penalty_point){-2.5, chance(random, 15) ? 2 : 0};
        points[1] =
            (struct penalty_point){top / 3, between(random, 0, 2) * 0.3};
        points[2] = (struct penalty_point){top, between(random, 1, 3)};
        mode->penalties[i] = (struct penalty_curve){points, 3};
    }
}

static void
draw_mode(struct random *random, const struct graph *graph, struct mode *mode)
{
    mode->mbps = 100000 * between(random, 1, 8);
    mode->cost = 500 * between(random, 2, 4);
    if (chance(random, 35)) {
        mode->reach_m = 1000 * between(random, 5, 13);
    }
    if (!mode->reach_m || chance(random, 40)) {
        mode->noise = draw_by_arc(random, graph, 0, 20, NOISE_SCALE / 1000);
        mode->gbaud = 32;
        mode->required_osnr_db = 15.5 + random_unit(random) * 4.5;
        mode->transmitter_noise = 1e-4;
        if (chance(random, 35)) {
            draw_penalties(random, mode);
        }
    }
    if (chance(random, 20)) {
        mode->band = xcalloc(graph->n_words, sizeof *mode->band);
        for (unsigned colour = 0; colour < graph->n_colours; colour++) {
            if (chance(random, 75)) {
                colours_add(mode->band, colour);
            }
        }
    }
}

static void
draw_modes(struct random *random, struct mode_case *m)
{
    struct graph *graph = m->c->graph;
    struct problem *p = &m->c->problem;
    struct mode_table *table = xcalloc(1, sizeof *table);

    table->n_modes = between(random, 1, MODE_CASE_MAX_MODES);
    table->modes = xcalloc(table->n_modes, sizeof *table->modes);
    table->system_margin_db = 1;
    draw_line_system(random, graph, table);
    for (unsigned i = 0; i < table->n_modes; i++) {
        unsigned carriers = chance(random, 75) ? 1 : 2;

        draw_mode(random, graph, &table->modes[i]);
        m->fallbacks[i] = (struct mode_choice){
            i, carriers, carriers + (chance(random, 35) ? 1 : 0)};
        if (!i || chance(random, 75)) {
            m->choices[p->n_choices++] = m->fallbacks[i];
        }
    }
    xcheck(graph_set_modes(graph, table) ? graph : NULL);
    p->choices = m->choices;
    p->fallbacks = m->fallbacks;
    p->n_fallbacks = table->n_modes;
}

/* Gives the problem ports at which another lightpath has some colours. */
static void
draw_ports(struct random *random, struct test_case *c)
{
    const struct graph *graph = c->graph;

    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        uint64_t colours[COLOURS_MAX_WORDS] = {0};
        struct ports ports = {0};

        for (unsigned colour = 0; colour < graph->n_colours; colour++) {
            if (chance(random, 30)) {
                colours_add(colours, colour);
            }
        }
        ports.ids[end] = c->problem.ports.ids[end] = random_next(random);
        port_table_mark(&c->occupancy->ports, ports, false,
                        &(struct path){.colours = colours}, graph->n_words,
                        true);
    }
}

/* Moves the target as many hops away as can be, so that paths need sites. */
static void
move_target_away(const struct graph *graph, struct problem *p)
{
    int64_t most = 0;

    for (uint32_t node = 0; node < graph->n_nodes; node++) {
        int64_t hops = graph->least_hops[node * graph->n_nodes + p->source];
        if (hops > most && hops != UNREACHED) {
            most = hops;
            p->target = node;
        }
    }
}

void
mode_case_init(struct mode_case *m, uint64_t seed, unsigned n_paths,
               unsigned max_regenerators)
{
    struct test_case *c = m->c = case_create(seed, CASE_ANY & ~CASE_PATHS);
    struct problem *p = &c->problem;
    struct random random = {~seed};

    if (!p->route.n && !p->via.n && !p->avoid_nodes.n) {
        move_target_away(c->graph, p);
    }
    draw_modes(&random, m);
    c->graph->regenerators = xcalloc(c->graph->n_nodes, sizeof(uint32_t));
    for (uint32_t node = 0; node < c->graph->n_nodes; node++) {
        c->graph->regenerators[node] = between(&random, 0, 3);
        occupancy_use_regenerators(c->occupancy, node, chance(&random, 15));
    }
    if (chance(&random, 12) && c->graph->n_colours <= 200) {
        draw_ports(&random, c);
    }

    p->contiguous = true;
    p->colours = m->choices[0].colours;
    p->margin_db = chance(&random, 25) ? 0.5 : 0;
    p->max_regenerators =
        max_regenerators ? between(&random, 1, max_regenerators) : 0;
    p->objective = chance(&random, 20) ? OBJECTIVE_CAPACITY : p->objective;
    p->min_paths = p->max_paths = n_paths;
    p->protect = n_paths > 1;
    if (p->protect) {
        p->route.n = 0;
        p->via.n = chance(&random, 25) ? p->via.n : 0;
    } else {
        p->disjoint = 0;
    }
}
