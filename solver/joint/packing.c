#include "solver/joint/packing.h"

#include "solver/joint/candidates.h"

/* An arc's base price rises with its scarcity, through MEAN_PRICE at the mean.
 */
#define MIN_PRICE 10
#define MEAN_PRICE 70
#define MAX_PRICE 130

/* There are two sets of weights.  Gentle ones keep routes short, which an
 * evenly loaded network needs.  Steep ones are much faster where one cut binds.
 */
#define GENTLE_WEIGHT 100
#define GENTLE_RAISE 10
#define STEEP_WEIGHT 300
#define STEEP_RAISE 100

/* It starts steep if arcs this scarce hold this share of all the scarcity. */
#define SCARCE 4
#define STEEP_SHARE 0.5

/* It changes sets after this many steps for each demand with no gain. */
#define STALL_STEPS 30

/* Weights fall back by this much after this many raises for each cell. */
#define RELAX_PERCENT 10
#define RELAX_RAISES 0.25

static void
relax_weights(struct packing *p)
{
    struct engine *e = p->engine;

    grid_blend_weights(&e->grid, e->ceiling,
                       p->steep ? STEEP_WEIGHT : GENTLE_WEIGHT, RELAX_PERCENT);
    p->n_raises = 0;
}

bool
packing_start(struct packing *p, struct engine *e, const uint32_t *demands,
              uint32_t n, const double *scarcity)
{
    double in_scarce_arcs = 0;

    *p = (struct packing){.engine = e, .demands = demands, .n_demands = n};
    if (!engine_fill_grid(e)) {
        return false;
    }
    for (uint32_t arc = 0; arc < e->graph->n_arcs; arc++) {
        double price = MIN_PRICE + (MEAN_PRICE - MIN_PRICE) * scarcity[arc];
        uint32_t row = grid_row_start(&e->grid, arc) / e->grid.stride;

        e->grid.base_price[row] = price < MAX_PRICE ? price : MAX_PRICE;
        if (scarcity[arc] > SCARCE) {
            in_scarce_arcs += scarcity[arc];
        }
    }
    p->steep = in_scarce_arcs > STEEP_SHARE * e->graph->n_arcs;
    grid_blend_weights(&e->grid, e->graph->n_colours,
                       p->steep ? STEEP_WEIGHT : GENTLE_WEIGHT, 100);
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
    p->n_steps = p->last_gain = 0;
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
        uint32_t raise = p->steep ? STEEP_RAISE : GENTLE_RAISE;
        grid_set_weight(grid, cell, grid->cells[cell].weight + raise);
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
            p->steep = !p->steep;
            p->fewest_overfull = UINT32_MAX;
            relax_weights(p);
        }
    }
    return !e->grid.n_overfull && !e->search.limit;
}
