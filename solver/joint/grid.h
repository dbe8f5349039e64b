/* The grid: who occupies each colour of each arc while the joint searches
 * rearrange lightpaths, and what it costs to put one more there.
 *
 * A cell is one colour of one row.  A row is an arc or, if every demand is
 * bidirectional, a whole link.  An add/drop port that several demands name has
 * two more rows, for what it adds and what it drops.  Unlike an occupancy, a
 * cell may have several occupants; it is then overfull.  One more occupant
 * costs the row's base price plus the cell's weight for each that is there
 * already. */
#ifndef SOLVER_JOINT_GRID_H
#define SOLVER_JOINT_GRID_H

#include "solver/compiler.h"
#include "solver/random.h"
#include "solver/search.h"

/* Costs have 15 bits, so that two of them add up in 16. */
#define GRID_MAX_COST 0x3fff
#define GRID_BLOCKED 0x7fff /* The cost of a cell that nobody may take. */

#define GRID_VECTOR 32 /* Costs in the widest vector. */

#define GRID_BASE_PRICE 70 /* Of a row, until it is set. */
#define GRID_WEIGHT 100    /* Of a cell, likewise. */

struct grid_cell {
    uint32_t first;       /* An index into 'occupants', or NO_ID. */
    uint32_t overfull_at; /* Its index in 'overfull', if it is there. */
    uint32_t n_occupants;
    uint32_t weight;
};

struct grid_occupant {
    uint32_t demand;
    uint32_t next; /* In the same cell, or among the unused; or NO_ID. */
};

/* The searches read the fields directly, for speed. */
struct grid {
    struct search *search;
    bool by_link;
    uint32_t n_rows;
    const uint64_t *ports; /* Sorted.  Their rows are the last. */
    uint32_t n_ports;
    uint32_t stride; /* Cell = row * stride + colour. */

    /* The rest is set by grid_reset(). */
    uint16_t *base_price;    /* By row. */
    uint16_t *cost;          /* By cell. */
    struct grid_cell *cells; /* By cell. */
    uint32_t *overfull;
    uint32_t n_overfull;

    struct grid_occupant *occupants;
    uint32_t n_occupants, max_occupants, first_unused;
};

/* Fixes how cells are numbered.  It allocates nothing. */
void grid_init(struct grid *, struct search *, bool by_link);

/* Gives rows to the ports that are in 'ids' more than once, before any cell is
 * used.  'ids' is rearranged, and then borrowed. */
void grid_add_ports(struct grid *, uint64_t *ids, size_t n);

/* Stores the first cells of the rows that a lightpath takes at its port at
 * 'end', and returns their number: 0 to 2. */
unsigned grid_port_rows(const struct grid *, struct ports, bool bidirectional,
                        enum path_end end, uint32_t starts[2]);

/* Empties the grid, and blocks the cells that are not free in 'occupancy'.
 * Returns false at a limit.  O(cells). */
bool grid_reset(struct grid *, const struct occupancy *) MUST_CHECK;

/* Makes 'demand' an occupant of the cells, or no longer one.  Adding stops the
 * search if memory runs out; the grid is then of no further use. */
void grid_add(struct grid *, uint32_t demand, const uint32_t *cells, size_t n);
void grid_remove(struct grid *, uint32_t demand, const uint32_t *cells,
                 size_t n);

void grid_set_weight(struct grid *, uint32_t cell, uint32_t weight);

/* Brings the weights of the colours below 'n_colours' nearer to 'weight', by
 * 'percent' of the way, and applies any change in the base prices. */
void grid_blend_weights(struct grid *, unsigned n_colours, uint32_t weight,
                        unsigned percent);

/* Returns the sum of the cells' costs. */
int64_t grid_cost(const struct grid *, const uint32_t *cells, size_t n);

/* Returns any occupant of 'cell', which must have one. */
uint32_t grid_draw_occupant(const struct grid *, uint32_t cell,
                            struct random *);

/* Returns the first cell of the row of 'arc'. */
static inline uint32_t
grid_row_start(const struct grid *grid, uint32_t arc)
{
    uint32_t row = grid->by_link ? grid->search->graph->link[arc] : arc;
    return row * grid->stride;
}

/* Stores the first cells of the rows that a path takes along 'arc', and returns
 * their number: 2 if the reverse arc counts and has a row of its own. */
static inline unsigned
grid_rows(const struct grid *grid, uint32_t arc, bool bidirectional,
          uint32_t starts[2])
{
    uint32_t reverse = grid->search->graph->reverse[arc];

    starts[0] = grid_row_start(grid, arc);
    if (!bidirectional || grid->by_link || reverse == NO_ID) {
        return 1;
    }
    starts[1] = grid_row_start(grid, reverse);
    return 2;
}

#endif
