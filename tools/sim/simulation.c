#include "tools/sim/simulation.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "solver/holding.h"

/* An admitted request, in one block with all that it points to. */
struct admitted {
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

void
simulation_advance(struct simulation *s)
{
    s->arrival = traffic_draw(s->traffic, &s->random);
    s->now += s->arrival.gap / s->load_erlang;

    while (s->n_departures && s->departures[0].time <= s->now) {
        struct admitted *leaving = pop_departure(s);
        occupancy_release(s->occupancy, &leaving->holding);
        s->n_held -= leaving->n_held;
        s->n_regenerators -= leaving->n_regenerators;
        free(leaving);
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
        (struct admitted){.holding = {.paths = a->paths,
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

    occupancy_hold(s->occupancy, &admitted->holding);
    s->n_held += admitted->n_held;
    s->n_regenerators += admitted->n_regenerators;
    push_departure(s, (struct departure){s->now + s->arrival.hold, admitted});
    occupancy_admitted(s->occupancy, answer->n_paths,
                       colours_count(answer->paths[0].colours, graph->n_words),
                       problem->contiguous);
}
