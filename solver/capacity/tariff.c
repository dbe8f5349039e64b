#include "solver/capacity/tariff.h"

/* The terms are added in fixed point, and rounded down once. */
#define SHIFT 18
#define PERCENT(n) ((n) * (1 << SHIFT) / 100)

#define STRANDED PERCENT(40)
#define PULL_NARROW PERCENT(65)
#define PULL_WIDE PERCENT(38)
#define CUT_NARROW PERCENT(20)
#define CUT_WIDE PERCENT(50)

_Static_assert(PERCENT(100) + PULL_NARROW + 2 * CUT_NARROW + 2 * STRANDED
                       <= PERCENT(300)
                   && PERCENT(100) + PULL_WIDE + CUT_WIDE + 2 * STRANDED
                          <= PERCENT(300),
               "TARIFF_MAX is a bound");
_Static_assert(TARIFF_MAX <= INT32_MAX >> SHIFT, "the terms fit a lane");

struct tariff
tariff_make(const struct occupancy *occupancy, unsigned width,
            bool bidirectional)
{
    struct tariff tariff = {occupancy, width, bidirectional, 0, 0};
    int32_t n_colours = (int32_t) occupancy->graph->n_colours;

    /* The lanes past the last colour are priced too, and must not overflow. */
    n_colours = n_colours < 4 ? 4 : n_colours;
    if (width > 1) {
        tariff.pull = PULL_WIDE / n_colours;
        tariff.cut = CUT_WIDE / (int32_t) width;
    } else if (occupancy_widest(occupancy, true) > 1) {
        tariff.pull = PULL_NARROW / n_colours;
        tariff.cut = CUT_NARROW;
    }
    return tariff;
}

/* The arcs that a block strands at one of its ends. */
struct neighbours {
    const uint32_t *arcs; /* Or NULL if they are 'first' to 'end' - 1. */
    uint32_t first, end;
    int32_t share; /* For each arc and each end of the block. */
};

static struct neighbours
find_neighbours(const struct tariff *tariff, uint32_t node, bool at_tail)
{
    const struct graph *graph = tariff->occupancy->graph;
    bool entering = at_tail && !tariff->bidirectional;
    const uint32_t *first = entering ? graph->first_in : graph->first_out;
    uint32_t n = first[node + 1] - first[node];

    return (struct neighbours){entering ? graph->in_arcs : NULL, first[node],
                               first[node + 1],
                               n ? (int32_t) (STRANDED / 2 / n) : 0};
}

static int
is_free(const struct occupancy *occupancy, uint32_t arc, unsigned colour)
{
    return colour < occupancy->graph->n_colours
           && colours_has(occupancy_free(occupancy, arc), colour);
}

static int64_t
stranded_at(const struct tariff *tariff, uint32_t node, bool at_tail,
            unsigned start)
{
    const struct occupancy *o = tariff->occupancy;
    struct neighbours near = find_neighbours(tariff, node, at_tail);
    int64_t sum = 0;

    for (uint32_t i = near.first; i < near.end; i++) {
        uint32_t arc = near.arcs ? near.arcs[i] : i;
        sum += o->price[arc]
               * (is_free(o, arc, start)
                  + is_free(o, arc, start + tariff->width - 1));
    }
    return sum * near.share;
}

int32_t
tariff_price(const struct tariff *tariff, uint32_t arc, unsigned start)
{
    const struct occupancy *o = tariff->occupancy;
    int cuts = (start && is_free(o, arc, start - 1))
               + is_free(o, arc, start + tariff->width);
    int64_t sum = o->price[arc]
                      * (PERCENT(100) + (int64_t) tariff->pull * start
                         + tariff->cut * cuts)
                  + stranded_at(tariff, o->graph->tail[arc], true, start)
                  + stranded_at(tariff, o->graph->head[arc], false, start);

    return (int32_t) (sum >> SHIFT);
}

/* Returns the 64 bits of the arc's free set from colour 'first' on. */
static inline uint64_t
free_from(const struct occupancy *occupancy, uint32_t arc, size_t first)
{
    const uint64_t *set = occupancy_free(occupancy, arc);
    size_t n_words = occupancy->graph->n_words, i = first / 64;
    uint64_t low = i < n_words ? set[i] : 0;
    uint64_t high = i + 1 < n_words ? set[i + 1] : 0;

    return low >> first % 64 | high << 1 << (63 - first % 64);
}

static inline void
add_where(struct lanes *lanes, struct span span, uint64_t bits, int32_t x)
{
    bits >>= 4 * span.first;
    for (unsigned q = span.first; q < span.end; q++, bits >>= 4) {
        lanes->quads[q] += quad_mask(bits) & x;
    }
}

void
tariff_stranded(const struct tariff *tariff, uint32_t node, bool at_tail,
                size_t word, struct span span, struct lanes *stranded)
{
    const struct occupancy *o = tariff->occupancy;
    struct neighbours near = find_neighbours(tariff, node, at_tail);

    *stranded = (struct lanes){0};
    for (uint32_t i = near.first; i < near.end; i++) {
        uint32_t arc = near.arcs ? near.arcs[i] : i;
        int32_t half = (int32_t) o->price[arc] * near.share;
        uint64_t first = occupancy_free(o, arc)[word];

        if (tariff->width == 1) {
            add_where(stranded, span, first, 2 * half);
        } else {
            add_where(stranded, span, first, half);
            add_where(stranded, span,
                      free_from(o, arc, 64 * word + tariff->width - 1), half);
        }
    }
}

void
tariff_prices(const struct tariff *tariff, uint32_t arc, size_t word,
              struct span span, const struct lanes *at_tail,
              const struct lanes *at_head, struct lanes *prices)
{
    const struct occupancy *o = tariff->occupancy;
    int32_t price = (int32_t) o->price[arc];

    if (!tariff->cut) {
        for (unsigned q = span.first; q < span.end; q++) {
            prices->quads[q] =
                price + ((at_tail->quads[q] + at_head->quads[q]) >> SHIFT);
        }
        return;
    }

    size_t start = 64 * word + 4 * span.first;
    uint64_t below =
        start ? free_from(o, arc, start - 1) : occupancy_free(o, arc)[0] << 1;
    uint64_t above = free_from(o, arc, start + tariff->width);
    int32_t cut = price * tariff->cut, slope = price * tariff->pull;
    quad pull =
        slope * (int32_t) start + (quad){0, slope, 2 * slope, 3 * slope};

    for (unsigned q = span.first; q < span.end; q++) {
        quad cuts = (quad_mask(below) & cut) + (quad_mask(above) & cut);
        quad sum = pull + cuts + at_tail->quads[q] + at_head->quads[q];

        prices->quads[q] = price + (sum >> SHIFT);
        pull += 4 * slope;
        below >>= 4;
        above >>= 4;
    }
}
