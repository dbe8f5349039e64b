#include "solver/mask.h"

#include <string.h>

static void
mark_link(const struct graph *graph, uint64_t *map, uint32_t link)
{
    uint32_t arc = graph->forward[link];
    colours_add(map, arc);
    if (graph->reverse[arc] != NO_ID) {
        colours_add(map, graph->reverse[arc]);
    }
}

void
mask_mark(struct search *search, uint64_t *map, struct resource resource)
{
    const struct graph *g = search->graph;
    uint32_t id = resource.id;

    switch (resource.kind) {
    case RESOURCE_ARC:
        colours_add(map, id);
        break;
    case RESOURCE_LINK:
        mark_link(g, map, id);
        break;
    case RESOURCE_NODE:
        for (uint32_t arc = g->first_out[id]; arc < g->first_out[id + 1];
             arc++) {
            colours_add(map, arc);
        }
        for (uint32_t i = g->first_in[id]; i < g->first_in[id + 1]; i++) {
            colours_add(map, g->in_arcs[i]);
        }
        search->work += (g->first_in[id + 1] - g->first_in[id]) / 2;
        break;
    case RESOURCE_SRLG:
        if (id < g->n_srlgs) {
            const uint32_t *first = &g->first_member[id];
            for (uint32_t i = first[0]; i < first[1]; i++) {
                mark_link(g, map, g->members[i]);
            }
            search->work += (first[1] - first[0]) / 2;
        }
        break;
    }
}

static void
mark_all(struct search *search, uint64_t *map, enum resource_kind kind,
         const struct ids *list)
{
    for (size_t i = 0; i < list->n && search_spend(search, 1); i++) {
        mask_mark(search, map, (struct resource){kind, list->ids[i]});
    }
}

/* Adds to 'map' the arcs by which a path would pass through a node that allows
 * no transit. */
static void
mark_no_transit(struct search *search, uint64_t *map)
{
    const struct graph *g = search->graph;
    const struct problem *problem = search->problem;

    for (uint32_t node = 0; node < g->n_nodes; node++) {
        if (g->no_transit[node] && node != problem->source
            && node != problem->target) {
            mask_mark(search, map, (struct resource){RESOURCE_NODE, node});
        }
    }
    search->work += g->n_nodes / 16;
}

/* A search that has no shares to choose avoids what is shunned outright. */
static void
mark_shunned(struct search *search, uint64_t *map)
{
    const struct problem *problem = search->problem;

    if (problem->n_more_shares) {
        return;
    }
    for (size_t i = 0; i < problem->shunned.n
                       && search_spend(search, 1 + problem->shareable.n / 8);
         i++) {
        if (!resources_have(problem->shareable, problem->shunned.items[i])) {
            mask_mark(search, map, problem->shunned.items[i]);
        }
    }
}

static const uint64_t *
map_excluded(struct search *search)
{
    const struct problem *problem = search->problem;
    const struct graph *graph = search->graph;
    uint64_t *map =
        search_alloc_filled(search, colours_words(graph->n_arcs), sizeof *map,
                            problem->route.n ? 0xff : 0);
    if (!map) {
        return NULL;
    }

    for (size_t i = 0; i < problem->route.n; i++) {
        colours_remove(map, problem->route.ids[i]);
    }
    if (graph->no_transit) {
        mark_no_transit(search, map);
    }
    mark_shunned(search, map);
    mark_all(search, map, RESOURCE_NODE, &problem->avoid_nodes);
    mark_all(search, map, RESOURCE_LINK, &problem->avoid_links);
    mark_all(search, map, RESOURCE_SRLG, &problem->avoid_srlgs);
    for (size_t i = 0; i < problem->avoid_arcs.n; i++) {
        uint32_t arc = problem->avoid_arcs.ids[i];
        colours_add(map, arc);
        if (problem->bidirectional) {
            mark_link(graph, map, graph->link[arc]);
        }
    }
    search->work += (problem->route.n + problem->avoid_arcs.n) / 2;
    return map;
}

static void
keep_free_at_port(const struct occupancy *occupancy,
                  const struct problem *problem, enum path_end end,
                  uint64_t *colours)
{
    port_table_keep_free(&occupancy->ports, problem->ports,
                         problem->bidirectional, end, colours,
                         occupancy->graph->n_words);
    if (problem->end_colours[end]) {
        colours_and(colours, colours, problem->end_colours[end],
                    occupancy->graph->n_words);
    }
}

/* Returns the allowed colours that both ports have free, or NULL at a limit. */
static const uint64_t *
allow_at_ports(struct search *search)
{
    const struct problem *problem = search->problem;
    size_t n_words = search->graph->n_words;
    uint64_t *allowed = search_alloc(search, n_words, sizeof *allowed);
    if (!allowed) {
        return NULL;
    }

    if (problem->allowed_colours) {
        colours_copy(allowed, problem->allowed_colours, n_words);
    } else {
        colours_fill(allowed, search->graph->n_colours);
    }
    keep_free_at_port(search->occupancy, problem, END_SOURCE, allowed);
    keep_free_at_port(search->occupancy, problem, END_TARGET, allowed);
    return allowed;
}

bool
mask_init(struct mask *mask, struct search *search)
{
    const struct problem *problem = search->problem;

    *mask = (struct mask){
        .occupancy = search->occupancy,
        .allowed = problem->allowed_colours,
        .bidirectional = problem->bidirectional,
        .has_lists = problem_avoids(problem) || problem->route.n
                     || search->graph->no_transit || problem->shunned.n,
    };
    if (mask->has_lists) {
        mask->excluded = map_excluded(search);
    }
    bool restricts_ends = ports_any(problem->ports)
                          || problem->end_colours[END_SOURCE]
                          || problem->end_colours[END_TARGET];
    if (restricts_ends && problem->max_regenerators) {
        mask->ports_of = problem;
    } else if (restricts_ends) {
        mask->allowed = allow_at_ports(search);
    }
    return !search->limit;
}

/* Removes the colours that the problem, or a port, rules out on 'arc'. */
static inline void
keep_allowed(const struct mask *mask, uint32_t arc, uint64_t *colours)
{
    const struct graph *graph = mask->occupancy->graph;

    if (mask->allowed) {
        colours_and(colours, colours, mask->allowed, graph->n_words);
    }
    if (mask->ports_of && graph->tail[arc] == mask->ports_of->source) {
        keep_free_at_port(mask->occupancy, mask->ports_of, END_SOURCE, colours);
    }
    if (mask->ports_of && graph->head[arc] == mask->ports_of->target) {
        keep_free_at_port(mask->occupancy, mask->ports_of, END_TARGET, colours);
    }
}

void
mask_colours(const struct mask *mask, uint32_t arc, uint64_t *colours)
{
    const struct graph *graph = mask->occupancy->graph;
    uint32_t other = mask->bidirectional ? graph->reverse[arc] : arc;

    if (other == NO_ID || mask_excludes(mask, arc)) {
        memset(colours, 0, graph->n_words * sizeof *colours);
        return;
    }
    colours_and(colours, occupancy_free(mask->occupancy, arc),
                occupancy_free(mask->occupancy, other), graph->n_words);
    keep_allowed(mask, arc, colours);
}

bool
mask_arc_is_clear(const struct mask *mask, uint32_t arc)
{
    const struct graph *graph = mask->occupancy->graph;
    uint64_t wanted[COLOURS_MAX_WORDS] = {0}, open[COLOURS_MAX_WORDS];

    colours_fill(wanted, graph->n_colours);
    keep_allowed(mask, arc, wanted);
    mask_colours(mask, arc, open);
    return colours_subset(wanted, open, graph->n_words);
}

const uint64_t *
mask_all_colours(struct search *search)
{
    const struct graph *graph = search->graph;
    struct mask mask;

    if (!mask_init(&mask, search)) {
        return NULL;
    }
    if (!mask.has_lists && !mask.allowed && !mask.ports_of
        && !mask.bidirectional) {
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
