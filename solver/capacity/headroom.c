#include "solver/capacity/headroom.h"

#include <assert.h>

#include "solver/congestion.h"

#define NEED 20
#define ONE 256 /* Of fixed-point fractions. */

/* The constants of the formula in headroom.h, for one request. */
struct scale {
    int32_t none; /* Headroom rises past this many half colours... */
    int32_t rise; /* ...by this much for each, times ONE. */
    bool concave;

    int32_t taken;    /* By one path of this request. */
    int32_t present;  /* How much the present load counts, up to ONE. */
    int64_t per_loss; /* The price of all the headroom, for each colour. */
};

/* The cheapest of some disjoint paths takes all the colours that it may. */
static unsigned
colours_on_a_path(const struct problem *p)
{
    if (p->protect || p->min_paths <= 1) {
        return p->colours;
    }
    if (p->disjoint && p->colours >= p->min_paths) {
        return p->colours - p->min_paths + 1;
    }
    return (p->colours + p->min_paths - 1) / p->min_paths;
}

static struct scale
make_scale(const struct occupancy *o, const struct problem *p)
{
    int32_t n_colours = (int32_t) o->graph->n_colours;
    int32_t taken = (int32_t) colours_on_a_path(p);
    int32_t width = (int32_t) occupancy_widest(o, false);
    bool several = p->min_paths > 1 || o->n_admitted < o->split_until;

    assert(taken > 0);
    width = width > taken ? width : taken;
    return (struct scale){
        .none = several ? 0 : width,
        .rise = ONE * ONE / (width * (several ? 4 : 2)) + 1,
        .concave = several && (p->disjoint || p->min_paths <= 1),
        .taken = taken,
        .present =
            2 * width < n_colours ? ONE - ONE * 2 * width / n_colours : 0,
        .per_loss = PRICE_HOP * width * 4 / 5 / taken,
    };
}

/* Returns the headroom of an arc with 'n_free' colours, from 0 to ONE. */
static inline int32_t
headroom(const struct scale *scale, int32_t n_free)
{
    int32_t above = 2 * n_free - scale->none;
    int32_t lack = above > 0 ? ONE - above * scale->rise / ONE : ONE;

    lack = lack > 0 ? lack : 0;
    return ONE - (scale->concave ? lack * lack * lack / (ONE * ONE) : lack);
}

static inline int32_t
count_free(const struct occupancy *o, uint32_t arc)
{
    return o->closed[o->graph->link[arc]]
               ? 0
               : o->load[arc].n_usable - o->load[arc].n_held;
}

/* Returns need(), times ONE, of the arcs that enter or leave 'node'. */
static int32_t
need(const struct occupancy *o, const struct scale *scale, uint32_t node,
     bool entering)
{
    const struct graph *graph = o->graph;
    const uint32_t *first = entering ? graph->first_in : graph->first_out;
    int32_t sum = ONE / 2;

    /* The cap is where need() rounds to 0. */
    for (uint32_t i = first[node]; i < first[node + 1] && sum < 72 * ONE; i++) {
        sum += headroom(scale, count_free(o, entering ? graph->in_arcs[i] : i));
    }
    return NEED * ONE * ONE * ONE / (sum * sum);
}

/* Returns the headroom that 'arc' loses to one path of the request. */
static inline int32_t
loss(const struct occupancy *o, const struct scale *scale, uint32_t arc)
{
    int32_t n_free = count_free(o, arc);
    return headroom(scale, n_free) - headroom(scale, n_free - scale->taken);
}

static inline int64_t
price(const struct occupancy *o, const struct scale *scale, uint32_t arc,
      int32_t lost, int32_t needs)
{
    int64_t congestion = o->price[arc] * scale->present
                         + o->load[arc].lasting_price * (ONE - scale->present);
    return (congestion >> 8) + (scale->per_loss * lost * (ONE + needs) >> 16);
}

int64_t
headroom_price(const struct occupancy *o, const struct problem *problem,
               uint32_t arc)
{
    struct scale scale = make_scale(o, problem);
    int32_t lost = loss(o, &scale, arc);
    int32_t needs = 0;

    if (lost) {
        needs = need(o, &scale, o->graph->tail[arc], false)
                + need(o, &scale, o->graph->head[arc], true);
    }
    return price(o, &scale, arc, lost, needs);
}

const int64_t *
headroom_prices(struct search *search)
{
    const struct graph *graph = search->graph;
    const struct occupancy *o = search->occupancy;
    struct scale scale = make_scale(o, search->problem);

    /* By node, leaving and entering; -1 until first needed. */
    int32_t(*needs)[2] =
        search_alloc_filled(search, graph->n_nodes, sizeof *needs, 0xff);
    int64_t *prices = search_alloc(search, graph->n_arcs, sizeof *prices);
    if (!needs || !prices || !search_spend(search, graph->n_arcs / 2)) {
        return NULL;
    }

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        const uint32_t ends[] = {graph->tail[arc], graph->head[arc]};
        int32_t lost = loss(o, &scale, arc), sum = 0;

        for (int entering = 0; lost && entering < 2; entering++) {
            int32_t *known = &needs[ends[entering]][entering];
            if (*known < 0) {
                *known = need(o, &scale, ends[entering], entering);
            }
            sum += *known;
        }
        prices[arc] = price(o, &scale, arc, lost, sum);
    }
    return prices;
}
