#include "solver/joint/position.h"

#include <stdlib.h>
#include <string.h>

/* Returns at least the number of cells that 'path' covers. */
static size_t
count_cells(const struct grid *grid, const struct path *path,
            bool bidirectional)
{
    size_t n_words = grid->search->graph->n_words, width = 0;

    for (size_t i = 0; i < path_n_segments(path) * n_words; i++) {
        for (uint64_t bits = path->colours[i]; bits; bits &= bits - 1) {
            width++;
        }
    }
    size_t n_rows =
        (size_t) path->n_arcs * (bidirectional && !grid->by_link ? 2 : 1);
    return width * (grid->n_ports ? n_rows + 4 : n_rows);
}

static void
list_cells(struct position *p, const struct grid *grid, struct segment segment,
           uint32_t *cells)
{
    COLOURS_FOR_EACH (colour, segment.colours, grid->search->graph->n_words) {
        for (uint32_t i = 0; i < segment.n_arcs; i++) {
            uint32_t rows[2];
            unsigned n = grid_rows(grid, segment.arcs[i],
                                   p->holding.bidirectional, rows);
            for (unsigned side = 0; side < n; side++) {
                cells[p->n_cells++] = rows[side] + (uint32_t) colour;
            }
        }
        if ((unsigned) colour >= p->top) {
            p->top = (unsigned) colour + 1;
        }
    }
}

/* The paths may share a colour at a port, which is then one cell. */
static void
list_port_cells(struct position *p, const struct grid *grid, enum path_end end,
                uint32_t *cells)
{
    const struct holding *holding = &p->holding;
    size_t n_words = grid->search->graph->n_words;
    uint64_t colours[COLOURS_MAX_WORDS] = {0};
    uint32_t rows[2];
    unsigned n =
        grid_port_rows(grid, holding->ports, holding->bidirectional, end, rows);

    for (unsigned i = 0; i < holding->n_paths; i++) {
        colours_or(colours, colours,
                   path_colours_at_end(&holding->paths[i], end, n_words),
                   n_words);
    }
    COLOURS_FOR_EACH (colour, colours, n_words) {
        for (unsigned side = 0; side < n; side++) {
            cells[p->n_cells++] = rows[side] + (uint32_t) colour;
        }
    }
}

/* The searches make a million a second, so it is all one block of memory. */
struct position *
position_create(const struct grid *grid, const struct holding *holding)
{
    size_t n_words = grid->search->graph->n_words;
    unsigned n_paths = holding->n_paths;
    size_t block_size = paths_block_size(holding->paths, n_paths, n_words);
    size_t max_cells = 0;

    for (unsigned i = 0; i < n_paths; i++) {
        max_cells +=
            count_cells(grid, &holding->paths[i], holding->bidirectional);
    }
    struct position *p = malloc(sizeof *p + n_paths * sizeof(struct path)
                                + block_size + max_cells * sizeof(uint32_t));
    if (!p) {
        search_stop(grid->search, LIMIT_MEMORY);
        return NULL;
    }

    struct path *paths = (void *) (p + 1);
    char *block = (char *) (paths + n_paths);
    uint32_t *cells = (void *) (block + block_size);
    memcpy(paths, holding->paths, n_paths * sizeof *paths);
    paths_move(paths, n_paths, n_words, block);
    *p = (struct position){.holding = *holding, .n_references = 1};
    p->holding.paths = paths;
    for (struct path *path = paths; path < paths + n_paths; path++) {
        p->n_arcs += path->n_arcs;
        for (unsigned i = 0; i < path_n_segments(path); i++) {
            list_cells(p, grid, path_segment(path, i, n_words), cells);
        }
    }
    if (grid->n_ports) {
        list_port_cells(p, grid, END_SOURCE, cells);
        list_port_cells(p, grid, END_TARGET, cells);
    }
    p->cells = cells;
    grid->search->work += 6;
    return p;
}

struct position *
position_ref(struct position *p)
{
    if (p) {
        p->n_references++;
    }
    return p;
}

void
position_unref(struct position *p)
{
    if (p && !--p->n_references) {
        free(p);
    }
}

void
position_assign(struct position **slot, struct position *position)
{
    struct position *old = *slot;
    *slot = position_ref(position);
    position_unref(old);
}

bool
position_same_routes(const struct position *a, const struct position *b)
{
    if (a->holding.n_paths != b->holding.n_paths) {
        return false;
    }
    for (unsigned i = 0; i < a->holding.n_paths; i++) {
        const struct path *x = &a->holding.paths[i], *y = &b->holding.paths[i];
        if (x->n_arcs != y->n_arcs
            || memcmp(x->arcs, y->arcs, x->n_arcs * sizeof *x->arcs) != 0) {
            return false;
        }
    }
    return true;
}

bool
position_is_regenerated(const struct position *p)
{
    for (unsigned i = 0; i < p->holding.n_paths; i++) {
        if (p->holding.paths[i].n_regenerations) {
            return true;
        }
    }
    return false;
}

static bool
is_regenerated_at(const struct graph *graph, const struct position *p,
                  uint32_t node)
{
    for (unsigned i = 0; i < p->holding.n_paths; i++) {
        const struct path *path = &p->holding.paths[i];
        for (unsigned j = 0; j < path->n_regenerations; j++) {
            if (path_site(graph, path, j) == node) {
                return true;
            }
        }
    }
    return false;
}

bool
position_competes(const struct graph *graph, const struct position *a,
                  const struct position *b)
{
    for (unsigned i = 0; i < a->holding.n_paths; i++) {
        const struct path *path = &a->holding.paths[i];
        for (unsigned j = 0; j < path->n_regenerations; j++) {
            if (is_regenerated_at(graph, b, path_site(graph, path, j))) {
                return true;
            }
        }
    }
    return false;
}

static bool
share_an_srlg(const struct graph *graph, uint32_t a, uint32_t b)
{
    const uint32_t *first = graph->first_srlg;

    for (uint32_t i = first[a]; i < first[a + 1]; i++) {
        for (uint32_t j = first[b]; j < first[b + 1]; j++) {
            if (graph->srlgs[i] == graph->srlgs[j]) {
                return true;
            }
        }
    }
    return false;
}

static bool
paths_are_diverse(const struct graph *graph, const struct path *own,
                  const struct path *other, unsigned disjoint)
{
    for (uint32_t i = 0; i < own->n_arcs; i++) {
        uint32_t a = own->arcs[i], node = graph->tail[a];
        for (uint32_t j = 0; j < other->n_arcs; j++) {
            uint32_t b = other->arcs[j];
            bool meets = node == graph->tail[b] || node == graph->head[b];
            if (a == b
                || (disjoint & DISJOINT_LINK
                    && graph->link[a] == graph->link[b])
                || (disjoint & DISJOINT_NODE && i > 0 && meets)
                || (disjoint & DISJOINT_SRLG
                    && share_an_srlg(graph, graph->link[a], graph->link[b]))) {
                return false;
            }
        }
    }
    return true;
}

bool
position_is_diverse(const struct graph *graph, const struct position *own,
                    const struct position *other, unsigned disjoint)
{
    if (own->holding.bidirectional || other->holding.bidirectional) {
        disjoint |= DISJOINT_LINK;
    }
    for (unsigned i = 0; i < own->holding.n_paths; i++) {
        for (unsigned j = 0; j < other->holding.n_paths; j++) {
            if (!paths_are_diverse(graph, &own->holding.paths[i],
                                   &other->holding.paths[j], disjoint)) {
                return false;
            }
        }
    }
    return true;
}
