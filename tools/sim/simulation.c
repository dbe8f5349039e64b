#include "tools/sim/simulation.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

/* One path of a lightpath. */
struct holding {
    uint32_t n_arcs;
    uint32_t *arcs; /* In the same block, after the colours. */
    uint64_t colours[];
};

struct departure {
    double time;
    struct holding *holding;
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
        free(s->departures[i].holding);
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

static struct holding *
pop_departure(struct simulation *s)
{
    struct departure *heap = s->departures;
    struct holding *next = heap[0].holding;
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
    heap[n].holding = NULL;
    return next;
}

static uint64_t
count_held(const struct graph *graph, const struct holding *holding)
{
    return (uint64_t) holding->n_arcs
           * colours_count(holding->colours, graph->n_words);
}

void
simulation_advance(struct simulation *s)
{
    s->arrival = traffic_draw(s->traffic, &s->random);
    s->now += s->arrival.gap / s->load_erlang;

    while (s->n_departures && s->departures[0].time <= s->now) {
        struct holding *holding = pop_departure(s);
        for (uint32_t i = 0; i < holding->n_arcs; i++) {
            occupancy_give(s->occupancy, holding->arcs[i], holding->colours);
        }
        s->n_held -= count_held(s->occupancy->graph, holding);
        free(holding);
    }
}

static struct holding *
holding_create(const struct graph *graph, const struct path *path,
               bool bidirectional)
{
    size_t set_bytes = graph->n_words * sizeof *path->colours;
    uint32_t n_arcs = bidirectional ? 2 * path->n_arcs : path->n_arcs;
    struct holding *holding =
        xmalloc(sizeof *holding + set_bytes + n_arcs * sizeof *path->arcs);

    holding->n_arcs = n_arcs;
    holding->arcs = (uint32_t *) (holding->colours + graph->n_words);
    memcpy(holding->colours, path->colours, set_bytes);
    for (uint32_t i = 0; i < n_arcs; i++) {
        holding->arcs[i] = i < path->n_arcs
                               ? path->arcs[i]
                               : graph->reverse[path->arcs[i - path->n_arcs]];
    }
    return holding;
}

void
simulation_admit(struct simulation *s, const struct problem *problem,
                 const struct answer *answer)
{
    const struct graph *graph = s->occupancy->graph;

    for (unsigned i = 0; i < answer->n_paths; i++) {
        struct holding *holding =
            holding_create(graph, &answer->paths[i], problem->bidirectional);
        for (uint32_t j = 0; j < holding->n_arcs; j++) {
            occupancy_take(s->occupancy, holding->arcs[j], holding->colours);
        }
        s->n_held += count_held(graph, holding);
        push_departure(s,
                       (struct departure){s->now + s->arrival.hold, holding});
    }
    occupancy_admitted(s->occupancy, answer->n_paths,
                       colours_count(answer->paths[0].colours, graph->n_words),
                       problem->contiguous);
}
