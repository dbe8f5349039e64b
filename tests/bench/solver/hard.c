/* The share of hard requests that the exact search proves in a fixed time: many
 * paths on loaded networks, and several nodes to pass. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/import/import.h"
#include "proto/util/xalloc.h"
#include "solver/compiler.h"
#include "solver/random.h"
#include "tests/bench/solver/bench.h"

#define TIME_LIMIT_MS 300
#define MAX_VIA 5
#define MAX_LIVE 10000

static const double loads[] = {0.3, 0.4, 0.5};

/* A published network, or else a Gabriel graph of 'n_nodes'. */
static const struct topology {
    const char *name, *file;
    uint32_t n_nodes;
} topologies[] = {
    {"GEANT", "zoo-gml/Geant2012.gml", 40},
    {"Germany50", "nodelink-topohub/germany50.json", 50},
    {"CORONET", "gnpy/CORONET_CONUS_Topology.json", 75},
    {"Gabriel 37", NULL, 37},
    {"Gabriel 100", NULL, 100},
    {"Gabriel 200", NULL, 200},
};

static const struct kind {
    const char *name;
    unsigned min_paths, max_paths, colours, n_via;
    unsigned disjoint;
    bool contiguous;
} kinds[] = {
    {"4 paths, 16", 4, 4, .colours = 16},
    {"4 paths, 32", 4, 4, .colours = 32},
    {"6 paths, 24", 6, 6, .colours = 24},
    {"8 paths, 16", 8, 8, .colours = 16},
    {"8 paths, 32", 8, 8, .colours = 32},
    {"up to 4, 24", 1, 4, .colours = 24},
    {"4 adjacent, 16", 4, 4, .colours = 16, .contiguous = true},
    {"4 disjoint, 16", 4, 4, .colours = 16, .disjoint = DISJOINT_ARC},
    {"via 3 nodes", 1, 1, .colours = 2, .n_via = 3},
};

struct tally {
    unsigned n, n_proved, n_unanswered;
    double total_us;
};

/* An empty network, with whichever of the two owns its graph. */
struct loaded {
    struct occupancy *occupancy;
    struct network *network; /* Or NULL. */
};

/* Returns false if the published file is absent. */
static bool
open_network(const struct topology *topology, struct loaded *loaded)
{
    if (!topology->file) {
        *loaded = (struct loaded){
            .occupancy =
                gabriel_create(topology->n_nodes, 1, topology->n_nodes),
        };
        return true;
    }

    const char *root = getenv("LIGHTPATH_SHARED");
    char *path = xasprintf("%s/topologies/%s", root ? root : "../shared",
                           topology->file);
    bool present = !access(path, R_OK);
    if (present) {
        struct import_options *options = import_options_create();
        struct buffer report = {0};
        struct error *error =
            import_file(path, options, &report, &loaded->network);
        require(!error, error ? error->message : "");
        loaded->occupancy = state_create(loaded->network->graph);
        buffer_free(&report);
        import_options_destroy(options);
    } else {
        printf("%s is left out: there is no %s\n", topology->name, path);
    }
    free(path);
    return present;
}

static void
close_network(struct loaded *loaded)
{
    if (loaded->network) {
        occupancy_destroy(loaded->occupancy);
        network_unref(loaded->network);
    } else {
        state_destroy(loaded->occupancy);
    }
}

/* Takes or gives back the colours of 'path' in both directions.  Returns how
 * many colours of arcs that is. */
static unsigned
hold(struct occupancy *o, const struct path *path, bool take)
{
    void (*change)(struct occupancy *, uint32_t, const uint64_t *) =
        take ? occupancy_take : occupancy_give;

    for (uint32_t i = 0; i < path->n_arcs; i++) {
        change(o, path->arcs[i], path->colours);
        change(o, o->graph->reverse[path->arcs[i]], path->colours);
    }
    return 2 * path->n_arcs * colours_count(path->colours, o->graph->n_words);
}

static void
free_path(struct path *path)
{
    free((void *) path->arcs);
    free((void *) path->colours);
}

/* Books bidirectional lightpaths of 1 to 4 adjacent colours until a share
 * 'load' of the spectrum is held, and then replaces them at random until each
 * has left about three times. */
static void
load_with_churn(struct occupancy *o, double load, struct random *random)
{
    static struct path live[MAX_LIVE];
    const struct graph *graph = o->graph;
    struct solver *solver = solver_create();
    double wanted = load * graph->n_arcs * graph->n_colours;
    unsigned n_live = 0, n_left = 0, held = 0;

    for (unsigned tries = 0;
         tries < 20 * MAX_LIVE && (n_left <= 3 * n_live || held < wanted);
         tries++) {
        if (held >= wanted || n_live == MAX_LIVE) {
            struct path *leaving = &live[random_below(random, n_live)];
            held -= hold(o, leaving, false);
            free_path(leaving);
            *leaving = live[--n_live];
            n_left++;
            continue;
        }

        struct answer answer;
        unsigned width = 1 + random_below(random, 4);
        struct problem problem =
            gabriel_request(graph->n_nodes, width, random_next(random));
        problem.contiguous = problem.bidirectional = true;
        solver_solve(solver, &algorithms[0], o, &problem, NULL, &answer);
        if (answer.outcome == OUTCOME_FOUND) {
            struct path path = answer.paths[0];
            path.arcs = xmemdup(path.arcs, path.n_arcs * sizeof *path.arcs);
            path.colours =
                xmemdup(path.colours, graph->n_words * sizeof *path.colours);
            held += hold(o, &path, true);
            live[n_live++] = path;
        }
    }
    while (n_live) {
        free_path(&live[--n_live]);
    }
    solver_destroy(solver);
}

/* Draws the two ends and the nodes to pass, all different. */
static void
draw_nodes(uint32_t *nodes, unsigned n, uint32_t n_nodes, struct random *random)
{
    for (unsigned i = 0; i < n;) {
        unsigned same = 0;
        nodes[i] = random_below(random, n_nodes);
        while (nodes[same] != nodes[i]) {
            same++;
        }
        if (same == i) {
            i++;
        }
    }
}

static void
run_kind(const struct occupancy *o, const struct kind *kind, unsigned n,
         struct random *random, struct tally *tally)
{
    for (unsigned i = 0; i < n; i++) {
        uint32_t nodes[2 + MAX_VIA] = {0};
        draw_nodes(nodes, 2 + kind->n_via, o->graph->n_nodes, random);
        struct trial trial = {
            .occupancy = o,
            .problem.source = nodes[0],
            .problem.target = nodes[1],
            .problem.via = {nodes + 2, kind->n_via},
            .problem.colours = kind->colours,
            .problem.min_paths = kind->min_paths,
            .problem.max_paths = kind->max_paths,
            .problem.disjoint = kind->disjoint,
            .problem.contiguous = kind->contiguous,
        };
        measure("exact", &trial, 1, 1, TIME_LIMIT_MS);
        tally->n++;
        tally->n_proved += trial.proved;
        tally->n_unanswered += !trial.proved && trial.cost < 0;
        tally->total_us += trial.us;
    }
}

static void
print_tally(const char *name, const struct tally *tally)
{
    printf("%-15s %8u %9.1f %12.2f %8.2f\n", name, tally->n,
           100.0 * tally->n_proved / tally->n,
           100.0 * tally->n_unanswered / tally->n,
           tally->total_us / 1000 / tally->n);
}

static void
print_heading(void)
{
    puts("                requests  proved %  no answer %  mean ms");
}

void
bench_hard(void)
{
    struct tally by_kind[ARRAY_SIZE(kinds)] = {0}, all = {0};

    for (size_t i = 0; i < ARRAY_SIZE(topologies) * ARRAY_SIZE(loads); i++) {
        struct random random = {i};
        struct loaded loaded;
        if (open_network(&topologies[i / ARRAY_SIZE(loads)], &loaded)) {
            load_with_churn(loaded.occupancy, loads[i % ARRAY_SIZE(loads)],
                            &random);
            for (size_t k = 0; k < ARRAY_SIZE(kinds); k++) {
                run_kind(loaded.occupancy, &kinds[k], 6, &random, &by_kind[k]);
            }
            close_network(&loaded);
        }
    }

    printf("Hard requests, in %d ms each.  Networks of 37 to 200 nodes and 96 "
           "colours, loaded\nto 30, 40 and 50%% with churn.  A row gives the "
           "paths, and the colours in all.\n",
           TIME_LIMIT_MS);
    print_heading();
    for (size_t k = 0; k < ARRAY_SIZE(kinds); k++) {
        print_tally(kinds[k].name, &by_kind[k]);
        all.n += by_kind[k].n;
        all.n_proved += by_kind[k].n_proved;
        all.n_unanswered += by_kind[k].n_unanswered;
        all.total_us += by_kind[k].total_us;
    }
    print_tally("all", &all);
    printf("target 99%% proved: %s; target under 0.2%% without an answer: %s\n",
           verdict(all.n_proved >= 0.99 * all.n),
           verdict(all.n_unanswered < 0.002 * all.n));
}

void
bench_via(void)
{
    static const struct topology europe = {"Europe",
                                           "nodelink-topohub/europe.json", 852};
    static const struct kind via_kinds[] = {
        {"via 3 nodes", 1, 1, .colours = 1, .n_via = 3},
        {"via 5 nodes", 1, 1, .colours = 1, .n_via = 5},
    };
    struct loaded loaded;
    bool met = true;

    if (!open_network(&europe, &loaded)) {
        return;
    }
    printf("Random nodes to pass on topohub's Europe (852 nodes), empty, in %d "
           "ms each.\n",
           TIME_LIMIT_MS);
    print_heading();
    for (size_t k = 0; k < ARRAY_SIZE(via_kinds); k++) {
        struct random random = {k};
        struct tally tally = {0};
        run_kind(loaded.occupancy, &via_kinds[k], 300, &random, &tally);
        print_tally(via_kinds[k].name, &tally);
        met = met && tally.n_proved >= 0.9 * tally.n;
    }
    printf("target 90%% proved in each row: %s\n", verdict(met));
    close_network(&loaded);
}
