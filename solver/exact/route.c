#include "solver/exact/route.h"

static void
find_colours(const struct bounds *bounds, struct segment segment,
             const struct colour_ban *bans, uint64_t *colours)
{
    const struct graph *graph = bounds->graph;
    const struct mask *mask = &bounds->mask;
    bool masked = mask->allowed || mask->ports_of || mask->bidirectional;
    uint64_t on_arc[COLOURS_MAX_WORDS];

    if (!masked && !bans) {
        colours_copy(colours, occupancy_free(mask->occupancy, segment.arcs[0]),
                     graph->n_words);
        for (uint32_t i = 1; i < segment.n_arcs; i++) {
            colours_and(colours, colours,
                        occupancy_free(mask->occupancy, segment.arcs[i]),
                        graph->n_words);
        }
        return;
    }

    colours_fill(colours, graph->n_colours);
    for (uint32_t i = 0; i < segment.n_arcs; i++) {
        uint32_t arc = segment.arcs[i];

        mask_colours(mask, arc, on_arc);
        colours_and(colours, colours, on_arc, graph->n_words);
        for (const struct colour_ban *ban = bans; ban; ban = ban->next) {
            if (colour_ban_covers(ban, graph, mask->bidirectional, arc)) {
                colours_remove(colours, ban->colour);
            }
        }
    }
}

const struct route *
route_create(const struct bounds *bounds, const struct path *path,
             const struct colour_ban *bans)
{
    size_t n_words = bounds->graph->n_words;
    unsigned n_segments = path_n_segments(path);
    struct route *route =
        search_alloc(bounds->search, 1,
                     sizeof *route + n_segments * n_words * sizeof(uint64_t));
    if (!route) {
        return NULL;
    }

    *route = (struct route){
        .cost = path->n_regenerations * bounds->regeneration_cost,
        .arcs = path->arcs,
        .n_arcs = path->n_arcs,
        .regenerated_after = path->regenerated_after,
        .n_regenerations = path->n_regenerations,
        .width = COLOURS_MAX,
    };
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        route->cost += bounds_arc_cost(bounds, path->arcs[i]);
    }

    struct path whole = route_path(route, route->colours);
    for (unsigned i = 0; i < n_segments; i++) {
        uint64_t *colours = route->colours + i * n_words;
        find_colours(bounds, path_segment(&whole, i, n_words), bans, colours);

        unsigned width = mask_width(bounds->search, colours);
        route->width = width < route->width ? width : route->width;
    }
    bounds->search->work += 2 + path->n_arcs * (1 + n_words) / 4;
    return route;
}
