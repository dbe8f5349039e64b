/* The congestion price of one colour on an arc.  In hops, it is
 *
 *     1 + w / 4 + (56 m^3 + 8 u^3) (1 + 1 / f)
 *
 * where u is the share of its usable colours that is held, m a moving average
 * of u, f the number left (at least 1), and w its weight as a share of the
 * graph's greatest.  The average tells a link that is always short from one
 * that is full by chance.  The weight only settles near ties.
 *
 * The lasting price, 1 + w / 4 + 6 m + 56 m^3, ignores the present load. */
#ifndef SOLVER_CONGESTION_H
#define SOLVER_CONGESTION_H

#include "solver/graph.h"

/* What the congestion price of an arc is made from. */
struct arc_load {
    uint32_t average; /* Of the share held, in units of 1 / LOAD_FULL. */
    uint16_t n_usable, n_held; /* Held colours count only if usable. */
    uint16_t idle_price;
    uint16_t lasting_price; /* Leaves out the present load. */
};

#define LOAD_FULL (UINT32_C(1) << 24)

/* Prices are small whole numbers, so that they add exactly in 32 bits. */
#define PRICE_HOP 20
#define PRICE_AVERAGE 56
#define PRICE_CURRENT 8
#define PRICE_LINEAR 6
#define CONGESTION_MAX (PRICE_HOP * (2 + 2 * (PRICE_AVERAGE + PRICE_CURRENT)))

static inline struct arc_load
congestion_idle(const struct graph *graph, uint32_t arc)
{
    int64_t heaviest = graph->max_weight ? graph->max_weight : 1;
    int64_t extra =
        (graph->weight[arc] * (PRICE_HOP / 4) + heaviest / 2) / heaviest;

    return (struct arc_load){
        .n_usable =
            (uint16_t) colours_count(graph_usable(graph, arc), graph->n_words),
        .idle_price = (uint16_t) (PRICE_HOP + extra),
        .lasting_price = (uint16_t) (PRICE_HOP + extra),
    };
}

/* Returns u in 65536ths. */
static inline uint32_t
congestion_share(const struct arc_load *load)
{
    return load->n_held ? ((uint32_t) load->n_held << 16) / load->n_usable : 0;
}

static inline int64_t
congestion_price(const struct arc_load *load)
{
    uint64_t u = congestion_share(load), m = load->average / (LOAD_FULL >> 16);
    uint64_t cubes = PRICE_AVERAGE * m * m * m + PRICE_CURRENT * u * u * u;
    uint32_t price = (uint32_t) (PRICE_HOP * cubes >> 40); /* In 256ths. */
    uint32_t left = (uint32_t) (load->n_usable - load->n_held);

    return load->idle_price + ((price + price / (left ? left : 1)) >> 8);
}

/* Adds u to the average, as its sample number 'round'.  The lightpaths in a
 * network grow with its links and its colours, so a memory of this many rounds
 * spans ten or more holding times on any network. */
static inline void
congestion_sample(struct arc_load *load, uint32_t n_colours, uint64_t round)
{
    uint32_t memory = 64 + 2 * n_colours;
    int32_t now = (int32_t) (congestion_share(load) * (LOAD_FULL >> 16));

    load->average += (now - (int32_t) load->average)
                     / (int32_t) (round < memory ? round + 1 : memory);

    uint64_t m = load->average / (LOAD_FULL >> 16);
    uint64_t terms = (PRICE_LINEAR * m << 32) + PRICE_AVERAGE * m * m * m;
    load->lasting_price =
        (uint16_t) (load->idle_price + (PRICE_HOP * terms >> 48));
}

#endif
