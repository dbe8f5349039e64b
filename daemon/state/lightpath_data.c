#include "daemon/state/lightpath_data.h"

#include "solver/modes.h"

/* Whether a path that takes 'arc' has all that it needs there. */
static bool
arc_carries(const struct topology_state *topology, uint32_t arc,
            bool bidirectional, const uint64_t *colours)
{
    const struct graph *graph = topology->network->graph;
    uint32_t arcs[2];
    unsigned n = arcs_held(graph, arc, bidirectional, arcs);

    if ((bidirectional && n < 2)
        || topology->link_states[graph->link[arc]] == LINK_DOWN) {
        return false;
    }
    for (unsigned side = 0; side < n; side++) {
        if (!colours_subset(colours, graph_usable(graph, arcs[side]),
                            graph->n_words)) {
            return false;
        }
    }
    return true;
}

static bool
path_works(const struct topology_state *topology, const struct path *path,
           bool bidirectional)
{
    const struct graph *graph = topology->network->graph;

    for (unsigned i = 0; i < path_n_segments(path); i++) {
        struct segment segment = path_segment(path, i, graph->n_words);
        for (uint32_t j = 0; j < segment.n_arcs; j++) {
            if (!arc_carries(topology, segment.arcs[j], bidirectional,
                             segment.colours)) {
                return false;
            }
        }
    }
    for (uint32_t i = 1; graph->no_transit && i < path->n_arcs; i++) {
        if (graph->no_transit[graph->tail[path->arcs[i]]]) {
            return false;
        }
    }
    return true;
}

unsigned
lightpath_data_broken(const struct lightpath_data *data,
                      const struct topology_state *topology)
{
    unsigned mask = 0;

    for (unsigned i = 0; i < data->n_paths; i++) {
        if (data->orphaned_paths[i]
            || !path_works(topology, &data->paths[i],
                           data->asks.bidirectional)) {
            mask |= 1U << i;
        }
    }
    return mask;
}

enum lightpath_state
lightpath_data_state(const struct lightpath_data *data, unsigned broken)
{
    unsigned all = (1U << data->n_paths) - 1;

    if (broken == all) {
        return LIGHTPATH_FAILED;
    }
    return broken || data->n_missing_paths ? LIGHTPATH_DEGRADED : LIGHTPATH_UP;
}

static bool
segment_lights(const struct graph *graph, const struct mode *mode,
               struct segment segment, const struct request_summary *asks)
{
    int64_t there_m = 0, back_m = 0;

    for (uint32_t i = 0; i < segment.n_arcs; i++) {
        uint32_t reverse = graph->reverse[segment.arcs[i]];
        there_m += graph->length_m[segment.arcs[i]];
        if (asks->bidirectional) {
            back_m += graph->length_m[reverse];
        }
    }
    if (mode->reach_m && (there_m > mode->reach_m || back_m > mode->reach_m)) {
        return false;
    }
    if (!mode->noise) {
        return true;
    }

    struct signal_quality quality =
        mode_signal_quality(graph, mode, segment.arcs, segment.n_arcs,
                            asks->bidirectional, asks->margin_db);
    return quality.margin_db >= 0;
}

bool
lightpath_data_is_short_of_margin(const struct lightpath_data *data,
                                  const struct graph *graph)
{
    for (unsigned i = 0; data->mode && i < data->n_paths; i++) {
        const struct path *path = &data->paths[i];
        for (unsigned j = 0;
             !data->orphaned_paths[i] && j < path_n_segments(path); j++) {
            if (!segment_lights(graph, &graph->modes->modes[path->mode],
                                path_segment(path, j, graph->n_words),
                                &data->asks)) {
                return true;
            }
        }
    }
    return false;
}

struct ports
lightpath_data_ports(const struct lightpath_data *data)
{
    return ports_at(data->asks.port_names, data->source, data->target);
}

/* Returns a path with the colours that path 'i' has at its two ends. */
static struct path
ends_of(const struct lightpath_data *data, unsigned i)
{
    if (data->orphaned_paths[i]) {
        return (struct path){.colours = data->orphaned_ends[i],
                             .n_regenerations = 1};
    }
    return data->paths[i];
}

bool
lightpath_data_ports_are_free(const struct lightpath_data *data, unsigned which,
                              const struct occupancy *o)
{
    struct ports ports = lightpath_data_ports(data);

    which &= ~data->off_grid;
    for (unsigned i = 0; ports_any(ports) && i < data->n_paths; i++) {
        struct path ends = ends_of(data, i);
        if (which & (1U << i)
            && !port_table_admits(&o->ports, ports, data->asks.bidirectional,
                                  &ends, o->graph->n_words)) {
            return false;
        }
    }
    return true;
}

static void
mark_ports(const struct lightpath_data *data, unsigned which,
           struct occupancy *o, bool take)
{
    struct ports ports = lightpath_data_ports(data);

    for (unsigned i = 0; ports_any(ports) && i < data->n_paths; i++) {
        if (which & (1U << i)) {
            struct path ends = ends_of(data, i);
            port_table_mark(&o->ports, ports, data->asks.bidirectional, &ends,
                            o->graph->n_words, take);
        }
    }
}

struct holding
lightpath_data_holding(const struct lightpath_data *data)
{
    return (struct holding){.paths = data->paths,
                            .n_paths = data->n_paths,
                            .bidirectional = data->asks.bidirectional,
                            .ports = lightpath_data_ports(data)};
}

/* Returns the holding of the paths in 'which', for which 'paths' is storage.
 * It is without the ports, which an orphaned path would get wrong. */
static struct holding
select_holding(const struct lightpath_data *data, unsigned which,
               struct path paths[PATHS_MAX])
{
    struct holding holding = {.paths = paths,
                              .bidirectional = data->asks.bidirectional};

    for (unsigned i = 0; i < data->n_paths; i++) {
        if (which & (1U << i)) {
            paths[holding.n_paths++] = data->paths[i];
        }
    }
    return holding;
}

void
lightpath_data_hold(const struct lightpath_data *data, unsigned which,
                    struct occupancy *o)
{
    struct path paths[PATHS_MAX];
    struct holding holding = select_holding(data, which, paths);
    occupancy_hold(o, &holding);
    mark_ports(data, which, o, true);
}

void
lightpath_data_release(const struct lightpath_data *data, unsigned which,
                       struct occupancy *o)
{
    struct path paths[PATHS_MAX];
    struct holding holding = select_holding(data, which, paths);
    occupancy_release(o, &holding);
    mark_ports(data, which, o, false);
}

unsigned
lightpath_data_regenerators(const struct lightpath_data *data,
                            const struct graph *graph, uint32_t node)
{
    unsigned n = 0;

    for (unsigned i = 0; i < data->n_paths; i++) {
        const struct path *path = &data->paths[i];
        for (unsigned j = 0; j < path->n_regenerations; j++) {
            if (path_site(graph, path, j) == node) {
                n += path->carriers;
            }
        }
    }
    return n;
}

bool
paths_have_same_route(const struct path *a, const struct path *b)
{
    return a->n_arcs == b->n_arcs
           && !memcmp(a->arcs, b->arcs, a->n_arcs * sizeof *a->arcs);
}

static bool
same_path(const struct path *a, const struct path *b, size_t n_words)
{
    if (!paths_have_same_route(a, b) || a->n_regenerations != b->n_regenerations
        || a->mode != b->mode || a->carriers != b->carriers) {
        return false;
    }
    for (unsigned i = 0; i < a->n_regenerations; i++) {
        if (a->regenerated_after[i] != b->regenerated_after[i]) {
            return false;
        }
    }
    return !memcmp(a->colours, b->colours,
                   path_n_segments(a) * n_words * sizeof *a->colours);
}

bool
lightpath_data_same_paths(const struct lightpath_data *a,
                          const struct lightpath_data *b, size_t n_words)
{
    bool same = a->n_paths == b->n_paths
                && a->asks.bidirectional == b->asks.bidirectional
                && !memcmp(&a->asks.port_names, &b->asks.port_names,
                           sizeof a->asks.port_names);

    for (unsigned i = 0; same && i < a->n_paths; i++) {
        same = same_path(&a->paths[i], &b->paths[i], n_words);
    }
    return same;
}
