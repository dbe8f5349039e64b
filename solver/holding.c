#include "solver/holding.h"

static void
mark_segment(struct occupancy *o, struct segment segment, bool bidirectional,
             bool take)
{
    void (*mark)(struct occupancy *, uint32_t, const uint64_t *) =
        take ? occupancy_take : occupancy_give;

    for (uint32_t i = 0; i < segment.n_arcs; i++) {
        uint32_t arc = segment.arcs[i];
        mark(o, arc, segment.colours);
        if (bidirectional && o->graph->reverse[arc] != NO_ID) {
            mark(o, o->graph->reverse[arc], segment.colours);
        }
    }
}

static void
mark_holding(struct occupancy *o, const struct holding *holding, bool take)
{
    for (unsigned i = 0; i < holding->n_paths; i++) {
        const struct path *path = &holding->paths[i];

        for (unsigned j = 0; j < path_n_segments(path); j++) {
            mark_segment(o, path_segment(path, j, o->graph->n_words),
                         holding->bidirectional, take);
        }
        for (unsigned j = 0; j < path->n_regenerations; j++) {
            occupancy_use_regenerators(o, path_site(o->graph, path, j),
                                       take ? path->carriers : -path->carriers);
        }
        if (ports_any(holding->ports)) {
            port_table_mark(&o->ports, holding->ports, holding->bidirectional,
                            path, o->graph->n_words, take);
        }
    }
}

void
occupancy_hold(struct occupancy *o, const struct holding *holding)
{
    mark_holding(o, holding, true);
}

void
occupancy_release(struct occupancy *o, const struct holding *holding)
{
    mark_holding(o, holding, false);
}
