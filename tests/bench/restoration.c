/* Counts the lightpaths that single cuts leave down: when they are restored in
 * order, jointly, and jointly with moves.
 *
 * usage: restoration NETWORK ERLANG STATES
 * The traffic is 1 to 4 contiguous slots of 80, both ways, placed by the
 * capacity objective.  Each link is cut in turn in each of that many loaded
 * states. Prints the numbers broken and left down in those three ways, and the
 * most CPU milliseconds that one cut took. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "proto/import/import.h"
#include "proto/util/xalloc.h"
#include "solver/check.h"
#include "solver/joint/joint.h"
#include "solver/random.h"

#define N_REQUESTS 5000 /* Before a state is taken. */
#define MAX_LIGHTPATHS 4000

/* What the daemon gives the joint search: 100 ms. */
static const struct solve_limits limits = {.work = 10000000};

struct lightpath {
    struct problem problem;
    struct path path;
    void *block;
    double leaves;
};

struct state {
    struct occupancy *occupancy;
    struct solver *solver;
    struct lightpath lightpaths[MAX_LIGHTPATHS];
    size_t n;
};

static void
fail(const char *why)
{
    fprintf(stderr, "restoration: %s\n", why);
    exit(EXIT_FAILURE);
}

static struct holding
holding_of(const struct path *path)
{
    return (struct holding){.paths = path, .n_paths = 1, .bidirectional = true};
}

static struct problem
draw_request(uint32_t n_nodes, struct random *random)
{
    static const unsigned widths[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
                                      1, 1, 1, 1, 2, 2, 2, 3, 3, 4};
    struct problem p = {.min_paths = 1,
                        .max_paths = 1,
                        .contiguous = true,
                        .bidirectional = true,
                        .objective = OBJECTIVE_CAPACITY};

    p.source = random_below(random, n_nodes);
    p.target = (p.source + 1 + random_below(random, n_nodes - 1)) % n_nodes;
    p.colours = widths[random_below(random, ARRAY_SIZE(widths))];
    return p;
}

static void
release_until(struct state *s, double now)
{
    size_t n = 0;

    for (struct lightpath *lp = s->lightpaths; lp < s->lightpaths + s->n;
         lp++) {
        if (lp->leaves > now) {
            s->lightpaths[n++] = *lp;
        } else {
            struct holding holding = holding_of(&lp->path);
            occupancy_release(s->occupancy, &holding);
            free(lp->block);
        }
    }
    s->n = n;
}

static void
load(struct state *s, double erlang, struct random random)
{
    const struct graph *graph = s->occupancy->graph;
    double now = 0;

    for (int i = 0; i < N_REQUESTS; i++) {
        struct lightpath lp = {.problem =
                                   draw_request(graph->n_nodes, &random)};
        struct answer answer;

        now -= log(1 - random_unit(&random)) / erlang;
        lp.leaves = now - log(1 - random_unit(&random));
        release_until(s, now);
        solver_solve(s->solver, &algorithms[0], s->occupancy, &lp.problem, NULL,
                     &answer);
        if (answer.outcome == OUTCOME_FOUND && s->n < MAX_LIGHTPATHS) {
            lp.path = answer.paths[0];
            lp.block = xmalloc(paths_block_size(&lp.path, 1, graph->n_words));
            paths_move(&lp.path, 1, graph->n_words, lp.block);
            s->lightpaths[s->n++] = lp;

            struct holding holding = holding_of(&lp.path);
            occupancy_hold(s->occupancy, &holding);
            occupancy_admitted(s->occupancy, 1, lp.problem.colours, true);
        }
    }
}

/* Books 'path' in place of what the demand holds, if the checker agrees. */
static void
replace(struct occupancy *o, const struct joint_demand *demand,
        const struct path *path)
{
    struct holding holding = holding_of(path);

    if (demand->role == JOINT_MOVABLE
        && check_paths(o, demand->problem, path, 1)) {
        fail("a move is not make-before-break");
    }
    occupancy_release(o, &demand->present);
    if (check_paths(o, demand->problem, path, 1)) {
        fail("the checker refuses a path");
    }
    occupancy_hold(o, &holding);
}

static size_t
restore_in_order(const struct state *s, const struct joint_demand *demands)
{
    struct occupancy *o = xcheck(occupancy_clone(s->occupancy));
    size_t n_down = 0;

    for (const struct joint_demand *d = demands; d < demands + s->n; d++) {
        struct answer answer;
        if (d->role != JOINT_PLACE) {
            continue;
        }
        occupancy_release(o, &d->present);
        solver_solve(s->solver, &algorithms[0], o, d->problem, NULL, &answer);
        occupancy_hold(o, &d->present);
        if (answer.outcome == OUTCOME_FOUND) {
            replace(o, d, &answer.paths[0]);
        } else {
            n_down++;
        }
    }
    occupancy_destroy(o);
    return n_down;
}

static size_t
restore_jointly(const struct state *s, struct joint_demand *demands,
                unsigned max_moves)
{
    for (size_t i = 0; i < s->n; i++) {
        demands[i].max_moves = max_moves;
    }

    struct joint_result *result =
        xcheck(joint_restore(s->solver, s->occupancy, demands, s->n, &limits));
    struct occupancy *o = xcheck(occupancy_clone(s->occupancy));
    for (size_t i = 0; i < result->n_order; i++) {
        uint32_t demand = result->order[i];
        replace(o, &demands[demand], &result->outcomes[demand].answer.paths[0]);
    }

    size_t n_down = result->n_unplaced;
    occupancy_destroy(o);
    joint_result_destroy(result);
    return n_down;
}

struct totals {
    size_t broken, in_order, jointly, with_moves;
    clock_t longest;
};

static void
cut(const struct state *s, uint32_t link, struct totals *totals)
{
    static struct joint_demand demands[MAX_LIGHTPATHS];

    for (size_t i = 0; i < s->n; i++) {
        const struct lightpath *lp = &s->lightpaths[i];
        demands[i] = (struct joint_demand){.role = JOINT_MOVABLE,
                                           .problem = &lp->problem,
                                           .present = holding_of(&lp->path)};
        for (uint32_t j = 0; j < lp->path.n_arcs; j++) {
            if (s->occupancy->graph->link[lp->path.arcs[j]] == link) {
                demands[i].role = JOINT_PLACE;
                totals->broken++;
            }
        }
    }

    occupancy_close(s->occupancy, link, true);
    totals->in_order += restore_in_order(s, demands);
    totals->jointly += restore_jointly(s, demands, 0);

    clock_t start = clock();
    totals->with_moves += restore_jointly(s, demands, 2);
    if (clock() - start > totals->longest) {
        totals->longest = clock() - start;
    }
    occupancy_close(s->occupancy, link, false);
}

int
main(int argc, char **argv)
{
    static struct state state;
    struct import_options *options = import_options_create();
    struct buffer report = {0};
    struct totals totals = {0};
    struct network *network;

    if (argc != 4) {
        fail("usage: restoration NETWORK ERLANG STATES");
    }
    struct error *error = import_options_set(options, "colours", "80");
    error = error ? error : import_file(argv[1], options, &report, &network);
    if (error) {
        fail(error->message);
    }

    state.solver = xcheck(solver_create());
    for (uint64_t seed = 0; seed < strtoull(argv[3], NULL, 10); seed++) {
        state.occupancy = xcheck(occupancy_create(network->graph));
        load(&state, strtod(argv[2], NULL), (struct random){seed});
        for (uint32_t link = 0; link < network->graph->n_links; link++) {
            cut(&state, link, &totals);
        }
        release_until(&state, INFINITY);
        occupancy_destroy(state.occupancy);
    }
    printf("%zu %zu %zu %zu %.0f\n", totals.broken, totals.in_order,
           totals.jointly, totals.with_moves,
           1000.0 * (double) totals.longest / CLOCKS_PER_SEC);

    solver_destroy(state.solver);
    network_unref(network);
    import_options_destroy(options);
    buffer_free(&report);
    return EXIT_SUCCESS;
}
