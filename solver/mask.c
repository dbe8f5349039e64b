#include "solver/mask.h"

#include <string.h>

/* Returns 'list' as a bit map, or NULL if it is empty or a limit is hit. */
static const uint64_t *
bit_map(struct search *search, const struct ids *list, uint32_t n_bits)
{
    if (!list->n || !search_spend(search, list->n / 4)) {
        return NULL;
    }
    uint64_t *map =
        search_alloc_filled(search, colours_words(n_bits), sizeof *map, 0);
    for (size_t i = 0; map && i < list->n; i++) {
        colours_add(map, list->ids[i]);
    }
    return map;
}

bool
mask_init(struct mask *mask, struct search *search)
{
    const struct problem *problem = search->problem;
    const struct graph *graph = search->graph;

    *mask = (struct mask){
        .occupancy = search->occupancy,
        .allowed = problem->allowed_colours,
        .bidirectional = problem->bidirectional,
        .nodes = bit_map(search, &problem->avoid_nodes, graph->n_nodes),
        .links = bit_map(search, &problem->avoid_links, graph->n_links),
        .srlgs = bit_map(search, &problem->avoid_srlgs, graph->n_srlgs),
        .arcs = bit_map(search, &problem->avoid_arcs, graph->n_arcs),
        .route = bit_map(search, &problem->route, graph->n_arcs),
    };
    mask->has_lists =
        mask->nodes || mask->links || mask->srlgs || mask->arcs || mask->route;
    return !search->limit;
}

static bool
listed(const uint64_t *map, uint32_t id)
{
    return map && id != NO_ID && colours_has(map, id);
}

bool
mask_excludes(const struct mask *mask, uint32_t arc)
{
    const struct graph *graph = mask->occupancy->graph;
    uint32_t link = graph->link[arc];

    if ((mask->route && !colours_has(mask->route, arc))
        || listed(mask->nodes, graph->tail[arc])
        || listed(mask->nodes, graph->head[arc]) || listed(mask->links, link)
        || listed(mask->arcs, arc)
        || (mask->bidirectional && listed(mask->arcs, graph->reverse[arc]))) {
        return true;
    }
    if (mask->srlgs) {
        for (uint32_t i = graph->first_srlg[link];
             i < graph->first_srlg[link + 1]; i++) {
            if (colours_has(mask->srlgs, graph->srlgs[i])) {
                return true;
            }
        }
    }
    return false;
}

void
mask_colours(const struct mask *mask, uint32_t arc, uint64_t *colours)
{
    const struct graph *graph = mask->occupancy->graph;
    uint32_t other = mask->bidirectional ? graph->reverse[arc] : arc;

    if (other == NO_ID || (mask->has_lists && mask_excludes(mask, arc))) {
        memset(colours, 0, graph->n_words * sizeof *colours);
        return;
    }
    colours_and(colours, occupancy_free(mask->occupancy, arc),
                occupancy_free(mask->occupancy, other), graph->n_words);
    if (mask->allowed) {
        colours_and(colours, colours, mask->allowed, graph->n_words);
    }
}

const uint64_t *
search_colours(struct search *search)
{
    const struct graph *graph = search->graph;
    struct mask mask;

    if (!mask_init(&mask, search)) {
        return NULL;
    }
    if (!mask.has_lists && !mask.allowed && !mask.bidirectional) {
        return search->occupancy->free;
    }

    uint64_t *colours =
        search_alloc(search, graph->n_arcs, graph->n_words * sizeof *colours);
    for (uint32_t arc = 0; colours && arc < graph->n_arcs; arc++) {
        if (!search_spend(search, 1 + graph->n_words / 8)) {
            return NULL;
        }
        mask_colours(&mask, arc, colours + (size_t) arc * graph->n_words);
    }
    return colours;
}
