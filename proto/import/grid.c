#include "proto/import/grid.h"

#include <stdlib.h>

#include "proto/network/builder.h"
#include "proto/util/xalloc.h"

/* What 100 Gb/s in 50 GHz comes to. */
#define BITS_PER_HZ 2

void
grid_from_slot_counts(struct draft *draft, const uint32_t *counts)
{
    for (size_t i = 0; i < draft->n_links; i++) {
        if (counts[i] > draft->grid.n_colours) {
            draft->grid.n_colours = counts[i];
        }
    }

    uint64_t *sets[COLOURS_MAX] = {NULL}; /* By count; NULL stands for all. */
    for (size_t i = 0; i < draft->n_links; i++) {
        uint32_t n = counts[i] < draft->grid.n_colours ? counts[i] : 0;
        if (n && !sets[n]) {
            sets[n] = draft_new_slots(draft);
            colours_fill(sets[n], n);
        }
        draft->links[i].forward.slots = draft->links[i].reverse.slots = sets[n];
    }
}

static int64_t
lower_edge_mhz(const struct grid *grid)
{
    return grid->first_mhz - grid->spacing_mhz / 2;
}

/* Returns how many colours of 'chosen' fit in the band of 'own', within the
 * limits of a network. */
static uint32_t
colours_in_band(const struct grid *own, const struct grid *chosen)
{
    int64_t top = lower_edge_mhz(own) + own->n_colours * own->spacing_mhz;
    int64_t n = (top - lower_edge_mhz(chosen)) / chosen->spacing_mhz;
    if (n > COLOURS_MAX) {
        return COLOURS_MAX;
    }
    return n < 1 ? 1 : (uint32_t) n;
}

static bool
follows_equipment(const struct draft *draft)
{
    int64_t spacing_mhz = draft->grid.spacing_mhz;
    return draft->equipment_grid.n_colours
           && (!spacing_mhz || spacing_mhz > GRID_SLOT_MHZ);
}

struct grid
grid_choose(struct draft *draft)
{
    const struct import_options *options = draft->options;
    const struct grid *own =
        follows_equipment(draft) ? &draft->equipment_grid : &draft->grid;
    struct grid grid = *own;

    if (options->spacing_mhz) {
        grid.spacing_mhz = options->spacing_mhz;
    }
    if (options->first_mhz) {
        grid.first_mhz = options->first_mhz;
    } else if (own->first_mhz) {
        grid.first_mhz = lower_edge_mhz(own) + grid.spacing_mhz / 2;
    }

    if (options->n_colours) {
        grid.n_colours = options->n_colours;
    } else if (own->first_mhz) {
        grid.n_colours = colours_in_band(own, &grid);
    } else if (!grid.n_colours) {
        grid.n_colours = options->default_colours;
        draft_note(draft, "%u colours are assumed (--colours overrides)",
                   grid.n_colours);
    }
    return grid;
}

/* True if every slot of 'own' that 'colour' overlaps is among 'slots'. */
static bool
is_usable(const struct grid *own, const struct grid *chosen,
          const uint64_t *slots, uint32_t colour)
{
    if (!own->first_mhz) { /* The file only numbers its slots. */
        return colour < own->n_colours && colours_has(slots, colour);
    }

    int64_t low = lower_edge_mhz(chosen) + colour * chosen->spacing_mhz
                  - lower_edge_mhz(own);
    int64_t last = (low + chosen->spacing_mhz - 1) / own->spacing_mhz;
    if (low < 0 || last >= own->n_colours) {
        return false;
    }
    for (int64_t slot = low / own->spacing_mhz; slot <= last; slot++) {
        if (!colours_has(slots, (size_t) slot)) {
            return false;
        }
    }
    return true;
}

void
grid_convert(const struct draft *draft, const struct grid *chosen,
             const uint64_t *slots, uint64_t *colours)
{
    memset(colours, 0, colours_words(chosen->n_colours) * sizeof *colours);
    for (uint32_t colour = 0; colour < chosen->n_colours; colour++) {
        if (is_usable(&draft->grid, chosen, slots, colour)) {
            colours_add(colours, colour);
        }
    }
}

void
grid_apply(struct draft *draft, const struct grid *chosen,
           struct network *network)
{
    if (chosen->first_mhz) {
        network->first_mhz = chosen->first_mhz;
    }
    if (chosen->spacing_mhz) {
        network->spacing_mhz = chosen->spacing_mhz;
        network->mbps_per_colour = BITS_PER_HZ * chosen->spacing_mhz;
        draft_note(draft,
                   "gbps_per_colour is %.9g, which follows the spacing at %d "
                   "b/s/Hz",
                   (double) network->mbps_per_colour / 1e3, BITS_PER_HZ);
    }
}

void
grid_follow_equipment(struct draft *draft, struct network *network)
{
    const struct graph *graph = network->graph;
    draft->grid = (struct grid){graph->n_colours, network->first_mhz,
                                network->spacing_mhz};

    struct grid chosen = grid_choose(draft);
    if (chosen.n_colours == graph->n_colours
        && chosen.first_mhz == network->first_mhz
        && chosen.spacing_mhz == network->spacing_mhz) {
        return;
    }

    size_t n_words = colours_words(chosen.n_colours);
    uint64_t *colours = xcalloc(graph->n_arcs, n_words * sizeof *colours);
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        const uint64_t *usable = graph_usable(graph, arc);
        if (colours_count(usable, graph->n_words) == graph->n_colours) {
            colours_fill(colours + arc * n_words, chosen.n_colours);
        } else {
            grid_convert(draft, &chosen, usable, colours + arc * n_words);
        }
    }
    network_replace_colours(network, chosen.n_colours, colours);
    free(colours);
    grid_apply(draft, &chosen, network);
}
