#include "solver/joint/packing.h"

#include "solver/joint/candidates.h"

/* An arc's base price rises with its scarcity, through MEAN_PRICE at the mean.
 */
#define MIN_PRICE 10
#define MEAN_PRICE 70
#define MAX_PRICE 250

/* Weights that rise slowly keep routes short, which an evenly loaded network
 * needs.  Where a few arcs are scarce and the rest have room, steep ones are
 * much faster.  The raise grows with the square of the network's unevenness:
 * the mean of its squared scarcities, which is 1 if all arcs are alike. */
#define EVEN_RAISE 6
#define MAX_RAISE 100

/* After this many steps for each demand with no gain, the search tries the next
 * of these multiples of that raise. */
#define STALL_STEPS 30
static const double raise_factors[] = {1, 0.3, 1, 3};

/* Weights fall back by this much after this many raises for each cell. */
#define RELAX_PERCENT 10
#define RELAX_RAISES 0.5

/* Returns the weight to which cells fall back. */
static uint32_t
resting_weight(const struct packing *p)
{
    return 3 * p->raise > GRID_WEIGHT ? 3 * p->raise : GRID_WEIGHT;
}

static void
relax_weights(struct packing *p)
{
    struct engine *e = p->engine;

    grid_blend_weights(&e->grid, e->ceiling, resting_weight(p), RELAX_PERCENT);
    p->n_raises = 0;
}

static void
choose_raise(struct packing *p)
{
    double raise = EVEN_RAISE * p->unevenness * p->unevenness;

    raise = raise < MAX_RAISE ? raise : MAX_RAISE;
    raise *= raise_factors[p->n_stalls % ARRAY_SIZE(raise_factors)];
    p->raise = 1 + (uint32_t) raise;
}

bool
packing_start(struct packing *p, struct engine *e, const uint32_t *demands,
              uint32_t n, const double *scarcity)
{
    *p = (struct packing){.engine = e, .demands = demands, .n_demands = n};
    if (!engine_fill_grid(e)) {
        return false;
    }
    for (uint32_t arc = 0; arc < e->graph->n_arcs; arc++) {
        double price = MIN_PRICE + (MEAN_PRICE - MIN_PRICE) * scarcity[arc];
        uint32_t row = grid_row_start(&e->grid, arc) / e->grid.stride;

        e->grid.base_price[row] = price < MAX_PRICE ? price : MAX_PRICE;
        p->unevenness += scarcity[arc] * scarcity[arc] / e->graph->n_arcs;
    }
    choose_raise(p);
    grid_blend_weights(&e->grid, e->graph->n_colours, resting_weight(p), 100);
    return true;
}

static void
lift(struct engine *e, uint32_t demand)
{
    const struct position *at = e->members[demand].at;
    grid_remove(&e->grid, demand, at->cells, at->n_cells);
}

/* Takes the reference to 'position'. */
static void
put_down(struct engine *e, uint32_t demand, struct position *position)
{
    struct member *m = &e->members[demand];

    position_unref(m->at);
    m->at = position;
    grid_add(&e->grid, demand, position->cells, position->n_cells);
}

uint32_t
packing_set_ceiling(struct packing *p, unsigned ceiling)
{
    struct engine *e = p->engine;

    e->ceiling = ceiling;
    p->n_steps = p->last_gain = p->n_stalls = 0;
    choose_raise(p);
    p->fewest_overfull = UINT32_MAX;
    for (uint32_t i = 0; i < p->n_demands; i++) {
        uint32_t demand = p->demands[i];
        struct member *m = &e->members[demand];
        if (m->at && m->at->top <= ceiling) {
            continue;
        }

        struct position *to = NULL;
        if (m->at && position_is_regenerated(m->at)) {
            to = candidates_recolour(e, demand, m->at);
        }
        to = to ? to : candidates_cheapest(e, demand, NULL);
        if (!to) {
            return demand;
        }
        if (m->at) {
            lift(e, demand);
        }
        put_down(e, demand, to);
    }
    return NO_ID;
}

static void
take_step(struct packing *p)
{
    struct engine *e = p->engine;
    struct grid *grid = &e->grid;
    uint32_t cell = grid->overfull[random_below(&e->random, grid->n_overfull)];
    uint32_t demand = grid_draw_occupant(grid, cell, &e->random);
    struct position *from = e->members[demand].at;

    lift(e, demand);
    struct position *to = candidates_cheapest(e, demand, from);
    to = to ? to : position_ref(from);
    bool gained = grid_cost(grid, to->cells, to->n_cells)
                  < grid_cost(grid, from->cells, from->n_cells);
    put_down(e, demand, to);

    if (!gained) {
        grid_set_weight(grid, cell, grid->cells[cell].weight + p->raise);
        if (++p->n_raises > RELAX_RAISES * grid->n_rows * e->ceiling) {
            relax_weights(p);
        }
    }
}

bool
packing_run(struct packing *p, uint64_t n_steps)
{
    struct engine *e = p->engine;

    for (; n_steps && e->grid.n_overfull && search_spend(&e->search, 4);
         n_steps--) {
        take_step(p);
        p->n_steps++;
        if (e->grid.n_overfull < p->fewest_overfull) {
            p->fewest_overfull = e->grid.n_overfull;
            p->last_gain = p->n_steps;
        } else if (p->n_steps - p->last_gain
                   > (uint64_t) STALL_STEPS * p->n_demands) {
            p->n_stalls++;
            choose_raise(p);
            p->fewest_overfull = UINT32_MAX;
            relax_weights(p);
        }
    }
    return !e->grid.n_overfull && !e->search.limit;
}
