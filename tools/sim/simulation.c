#include "tools/sim/simulation.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "solver/holding.h"
#include "solver/joint/joint.h"

/* An admitted request, in one block with all that it points to. */
struct admitted {
    struct problem problem;
    struct holding holding;
    uint64_t n_held, n_regenerators; /* Its part of the simulation's. */
    struct path paths[];
};

struct departure {
    double time;
    struct admitted *admitted;
};

void
simulation_init(struct simulation *s, const struct graph *graph,
                const struct traffic *traffic, double load_erlang,
                uint64_t seed)
{
    *s = (struct simulation){
        .occupancy = xcheck(occupancy_create(graph)),
        .traffic = traffic,
        .load_erlang = load_erlang,
        .random = {seed},
    };
}

void
simulation_clear(struct simulation *s)
{
    for (size_t i = 0; i < s->n_departures; i++) {
        free(s->departures[i].admitted);
    }
    free(s->departures);
    occupancy_destroy(s->occupancy);
}

static void
push_departure(struct simulation *s, struct departure departure)
{
    s->departures =
        xgrow(s->departures, s->n_departures, &s->allocated, sizeof departure);

    size_t at = s->n_departures++;
    for (; at && departure.time < s->departures[(at - 1) / 2].time;
         at = (at - 1) / 2) {
        s->departures[at] = s->departures[(at - 1) / 2];
    }
    s->departures[at] = departure;
}

static struct admitted *
pop_departure(struct simulation *s)
{
    struct departure *heap = s->departures;
    struct admitted *next = heap[0].admitted;
    size_t n = --s->n_departures, at = 0;

    for (size_t child = 1; child < n; child = 2 * at + 1) {
        child += heap[child + 1].time < heap[child].time;
        if (heap[child].time >= heap[n].time) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = heap[n];
    heap[n].admitted = NULL;
    return next;
}

static void
hold(struct simulation *s, const struct admitted *admitted)
{
    occupancy_hold(s->occupancy, &admitted->holding);
    s->n_held += admitted->n_held;
    s->n_regenerators += admitted->n_regenerators;
}

/* Also frees 'admitted'. */
static void
release(struct simulation *s, struct admitted *admitted)
{
    occupancy_release(s->occupancy, &admitted->holding);
    s->n_held -= admitted->n_held;
    s->n_regenerators -= admitted->n_regenerators;
    free(admitted);
}

void
simulation_advance(struct simulation *s)
{
    s->arrival = traffic_draw(s->traffic, &s->random);
    s->now += s->arrival.gap / s->load_erlang;

    while (s->n_departures && s->departures[0].time <= s->now) {
        release(s, pop_departure(s));
    }
}

static struct admitted *
admitted_create(const struct graph *graph, const struct problem *problem,
                const struct answer *answer)
{
    unsigned n = answer->n_paths;
    struct admitted *a =
        xmalloc(sizeof *a + n * sizeof *a->paths
                + paths_block_size(answer->paths, n, graph->n_words));

    *a =
        (struct admitted){.problem = *problem,
                          .holding = {.paths = a->paths,
                                      .n_paths = n,
                                      .bidirectional = problem->bidirectional}};
    memcpy(a->paths, answer->paths, n * sizeof *a->paths);
    paths_move(a->paths, n, graph->n_words, a->paths + n);

    for (const struct path *path = a->paths; path < a->paths + n; path++) {
        /* Every segment has as many colours as the first. */
        a->n_held += (uint64_t) path->n_arcs * (problem->bidirectional ? 2 : 1)
                     * colours_count(path->colours, graph->n_words);
        a->n_regenerators += (uint64_t) path->n_regenerations * path->carriers;
    }
    return a;
}

void
simulation_admit(struct simulation *s, const struct problem *problem,
                 const struct answer *answer)
{
    const struct graph *graph = s->occupancy->graph;
    struct admitted *admitted = admitted_create(graph, problem, answer);

    hold(s, admitted);
    push_departure(s, (struct departure){s->now + s->arrival.hold, admitted});
    occupancy_admitted(s->occupancy, answer->n_paths,
                       colours_count(answer->paths[0].colours, graph->n_words),
                       problem->contiguous);
}

struct joint_result *
simulation_make_room(struct simulation *s, struct solver *solver,
                     const struct problem *problem, unsigned max_moves,
                     const struct solve_limits *limits, enum limit *limit)
{
    /* Demand i + 1 is departure i. */
    size_t n = s->n_departures + 1;
    struct joint_demand *demands = xcalloc(n, sizeof *demands);
    demands[0] = (struct joint_demand){
        .role = JOINT_PLACE, .problem = problem, .max_moves = max_moves};
    for (size_t i = 1; i < n; i++) {
        const struct admitted *admitted = s->departures[i - 1].admitted;
        demands[i] = (struct joint_demand){.role = JOINT_MOVABLE,
                                           .problem = &admitted->problem,
                                           .present = admitted->holding};
    }

    struct joint_result *result =
        xcheck(joint_make_room(solver, s->occupancy, demands, n, limits));
    free(demands);
    *limit = result->limit;
    if (result->outcomes[0].answer.outcome != OUTCOME_FOUND) {
        joint_result_destroy(result);
        return NULL;
    }

    for (size_t i = 0; result->order[i] != 0; i++) {
        uint32_t demand = result->order[i];
        struct departure *departure = &s->departures[demand - 1];
        struct admitted *moved =
            admitted_create(s->occupancy->graph, &departure->admitted->problem,
                            &result->outcomes[demand].answer);
        release(s, departure->admitted);
        hold(s, moved);
        departure->admitted = moved;
    }
    return result;
}
