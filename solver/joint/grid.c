#include "solver/joint/grid.h"

#include <stdlib.h>

void
grid_init(struct grid *grid, struct search *search, bool by_link)
{
    const struct graph *graph = search->graph;

    /* An odd number of vectors to a row spreads the rows over the cache. */
    uint32_t n_vectors = (graph->n_colours + GRID_VECTOR - 1) / GRID_VECTOR | 1;

    *grid = (struct grid){
        .search = search,
        .by_link = by_link,
        .n_rows = by_link ? graph->n_links : graph->n_arcs,
        .stride = n_vectors * GRID_VECTOR,
    };
}

static int
compare_ids(const void *a_, const void *b_)
{
    const uint64_t *a = a_, *b = b_;
    return (*a > *b) - (*a < *b);
}

/* The ids are hashes, which differ from run to run.  The rows therefore do too,
 * but nothing that the searches decide depends on a row's number. */
void
grid_add_ports(struct grid *grid, uint64_t *ids, size_t n)
{
    uint32_t n_shared = 0;

    qsort(ids, n, sizeof *ids, compare_ids);
    for (size_t first = 0, end = 0; first < n; first = end) {
        while (end < n && ids[end] == ids[first]) {
            end++;
        }
        if (end - first > 1) {
            ids[n_shared++] = ids[first];
        }
    }
    grid->ports = ids;
    grid->n_ports = n_shared;
    grid->n_rows += 2 * n_shared;
}

static uint32_t
first_port_row(const struct grid *grid)
{
    return grid->n_rows - 2 * grid->n_ports;
}

/* A port's row for END_SOURCE is what it adds, and the other what it drops. */
unsigned
grid_port_rows(const struct grid *grid, struct ports ports, bool bidirectional,
               enum path_end end, uint32_t starts[2])
{
    if (!grid->n_ports) {
        return 0;
    }
    const uint64_t *port = bsearch(&ports.ids[end], grid->ports, grid->n_ports,
                                   sizeof *port, compare_ids);
    if (!port) {
        return 0;
    }

    uint32_t row = first_port_row(grid) + 2 * (uint32_t) (port - grid->ports);
    enum path_end other = end == END_SOURCE ? END_TARGET : END_SOURCE;
    starts[0] = (row + end) * grid->stride;
    starts[1] = (row + other) * grid->stride;
    return bidirectional ? 2 : 1;
}

static bool
allocate(struct grid *grid)
{
    struct search *search = grid->search;
    size_t n_cells = (size_t) grid->n_rows * grid->stride;
    if (n_cells >= UINT32_MAX / 2) {
        search_stop(search, LIMIT_MEMORY);
        return false;
    }

    /* The router's vectors may read up to a row past the end. */
    size_t vector_bytes = GRID_VECTOR * sizeof *grid->cost;
    uint16_t *cost = search_alloc_filled(
        search, n_cells + grid->stride + GRID_VECTOR, sizeof *cost, 0);
    grid->cells = search_alloc(search, n_cells, sizeof *grid->cells);
    grid->overfull = search_alloc(search, n_cells, sizeof *grid->overfull);
    grid->base_price = search_alloc(search, grid->n_rows, sizeof(uint16_t));
    if (search->limit) {
        return false;
    }
    size_t padding = -(uintptr_t) cost % vector_bytes;
    grid->cost = cost + padding / sizeof *cost;
    return true;
}

/* Stores the colours of 'row' that are free in the occupancy. */
static void
find_free(const struct grid *grid, const struct occupancy *o, uint32_t row,
          uint64_t *colours)
{
    const struct graph *graph = o->graph;

    if (row >= first_port_row(grid)) {
        uint32_t index = row - first_port_row(grid);
        uint64_t id = grid->ports[index / 2];
        colours_fill(colours, graph->n_colours);
        port_table_keep_free(&o->ports, (struct ports){{id, id}}, false,
                             index % 2 ? END_TARGET : END_SOURCE, colours,
                             graph->n_words);
    } else if (!grid->by_link) {
        colours_copy(colours, occupancy_free(o, row), graph->n_words);
    } else if (graph->reverse[graph->forward[row]] == NO_ID) {
        colours_set_run(colours, graph->n_words, 0, 0);
    } else {
        uint32_t arc = graph->forward[row];
        colours_and(colours, occupancy_free(o, arc),
                    occupancy_free(o, graph->reverse[arc]), graph->n_words);
    }
}

bool
grid_reset(struct grid *grid, const struct occupancy *occupancy)
{
    if (!grid->cost && !allocate(grid)) {
        return false;
    }

    grid->n_overfull = 0;
    grid->n_occupants = 0;
    grid->first_unused = NO_ID;
    for (uint32_t row = 0; row < grid->n_rows; row++) {
        uint64_t open[COLOURS_MAX_WORDS] = {0};
        find_free(grid, occupancy, row, open);
        grid->base_price[row] = GRID_BASE_PRICE;
        for (uint32_t colour = 0; colour < grid->stride; colour++) {
            uint32_t cell = row * grid->stride + colour;
            grid->cells[cell] =
                (struct grid_cell){.first = NO_ID, .weight = GRID_WEIGHT};
            grid->cost[cell] = colour < occupancy->graph->n_colours
                                       && colours_has(open, colour)
                                   ? GRID_BASE_PRICE
                                   : GRID_BLOCKED;
        }
        if (!search_spend(grid->search, grid->stride / 4)) {
            return false;
        }
    }
    return true;
}

static inline void
update_cost(struct grid *grid, uint32_t row, uint32_t cell)
{
    const struct grid_cell *c = &grid->cells[cell];
    uint64_t cost =
        grid->base_price[row] + (uint64_t) c->n_occupants * c->weight;

    if (grid->cost[cell] != GRID_BLOCKED) {
        grid->cost[cell] = cost < GRID_MAX_COST ? cost : GRID_MAX_COST;
    }
}

/* Returns the index of an unused occupant, or NO_ID at a limit. */
static uint32_t
new_occupant(struct grid *grid)
{
    uint32_t index = grid->first_unused;
    if (index != NO_ID) {
        grid->first_unused = grid->occupants[index].next;
        return index;
    }

    if (grid->n_occupants == grid->max_occupants) {
        struct grid_occupant *more = search_grow(
            grid->search, grid->occupants, &grid->max_occupants, sizeof *more);
        if (!more) {
            return NO_ID;
        }
        grid->occupants = more;
    }
    return grid->n_occupants++;
}

void
grid_add(struct grid *grid, uint32_t demand, const uint32_t *cells, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        struct grid_cell *c = &grid->cells[cells[i]];
        uint32_t index = new_occupant(grid);
        if (index == NO_ID) {
            return;
        }

        grid->occupants[index] = (struct grid_occupant){demand, c->first};
        c->first = index;
        if (++c->n_occupants == 2) {
            c->overfull_at = grid->n_overfull;
            grid->overfull[grid->n_overfull++] = cells[i];
        }
        update_cost(grid, cells[i] / grid->stride, cells[i]);
    }
    grid->search->work += n;
}

void
grid_remove(struct grid *grid, uint32_t demand, const uint32_t *cells, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        struct grid_cell *c = &grid->cells[cells[i]];
        uint32_t *link = &c->first;
        while (*link != NO_ID && grid->occupants[*link].demand != demand) {
            link = &grid->occupants[*link].next;
        }
        if (*link == NO_ID) {
            continue; /* grid_add() met a limit. */
        }

        uint32_t index = *link;
        *link = grid->occupants[index].next;
        grid->occupants[index].next = grid->first_unused;
        grid->first_unused = index;
        if (--c->n_occupants == 1) {
            uint32_t last = grid->overfull[--grid->n_overfull];
            grid->overfull[c->overfull_at] = last;
            grid->cells[last].overfull_at = c->overfull_at;
        }
        update_cost(grid, cells[i] / grid->stride, cells[i]);
    }
    grid->search->work += n;
}

void
grid_set_weight(struct grid *grid, uint32_t cell, uint32_t weight)
{
    grid->cells[cell].weight = weight < GRID_MAX_COST ? weight : GRID_MAX_COST;
    update_cost(grid, cell / grid->stride, cell);
}

void
grid_blend_weights(struct grid *grid, unsigned n_colours, uint32_t weight,
                   unsigned percent)
{
    for (uint32_t row = 0; row < grid->n_rows; row++) {
        uint32_t first = row * grid->stride;
        for (uint32_t cell = first; cell < first + n_colours; cell++) {
            struct grid_cell *c = &grid->cells[cell];
            c->weight = (c->weight * (100 - percent) + weight * percent) / 100;
            update_cost(grid, row, cell);
        }
    }
    grid->search->work += (uint64_t) grid->n_rows * n_colours / 6;
}

int64_t
grid_cost(const struct grid *grid, const uint32_t *cells, size_t n)
{
    int64_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += grid->cost[cells[i]];
    }
    return sum;
}

uint32_t
grid_draw_occupant(const struct grid *grid, uint32_t cell,
                   struct random *random)
{
    const struct grid_cell *c = &grid->cells[cell];
    uint32_t index = c->first;

    for (uint32_t n = random_below(random, c->n_occupants); n; n--) {
        index = grid->occupants[index].next;
    }
    return grid->occupants[index].demand;
}
