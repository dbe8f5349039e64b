#include "tools/tapi/view.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

void
view_init(struct view *view, const struct state *state,
          const struct viewer *viewer, struct buffer *out)
{
    const struct uuids *ids = state_uuids(state);
    *view = (struct view){
        .w = {.out = out},
        .viewer = viewer,
        .state = state,
        .ids = ids,
        .grid = spectrum_grid(ids->network),
        .has_topology = ids->network->graph->n_links <= VIEW_MAX_LINKS,
    };

    size_t allocated = 0;
    for (const struct service *s = NULL; (s = state_next(state, s));) {
        if (strcmp(s->owner, viewer->name) == 0) {
            view->services = xgrow(view->services, view->n_services, &allocated,
                                   sizeof(const struct service *));
            view->services[view->n_services++] = s;
        }
    }
}

void
view_clear(struct view *view)
{
    free(view->services);
    free(view->held);
}

bool
view_is_full(const struct view *view)
{
    return view->w.out->length > VIEW_MAX_BYTES;
}

static void
add_held(struct view *view, const struct route *route, uint32_t n_edges)
{
    size_t n_words = view->ids->network->graph->n_words;
    for (size_t i = 0; i < route->n_points; i++) {
        const struct route_point *point = &route->points[i];
        if (point->holds && point->edge < n_edges) {
            uint64_t *held = view->held + point->edge * n_words;
            colours_or(held, held,
                       route_colours(route, point->segment, view->ids),
                       n_words);
        }
    }
}

/* This is worked out for each reply rather than kept with the state.  Within
 * one change of the daemon, an event may give a lightpath colours that another
 * gives up only in the next event, which would spoil a running total. */
const uint64_t *
view_held(struct view *view, uint32_t edge)
{
    const struct uuids *ids = view->ids;
    size_t n_words = ids->network->graph->n_words;
    if (!view->held) {
        uint32_t n_edges = view->has_topology ? ids->n_edges : ids->n_sips;
        view->held = xcalloc(n_edges * n_words, sizeof *view->held);
        for (const struct service *s = NULL;
             (s = state_next(view->state, s));) {
            for (size_t i = 0; i < s->n_routes; i++) {
                add_held(view, &s->routes[i], n_edges);
            }
        }
    }
    return view->held + edge * n_words;
}

void
view_write_name(struct view *view, const char *name)
{
    struct json_writer *w = &view->w;
    json_write_array(w, "name");
    json_write_object(w, NULL);
    json_write_string(w, "value-name", "local-name");
    json_write_string(w, "value", name);
    json_write_end(w);
    json_write_end(w);
}

void
view_write_states(struct view *view, bool unlocked, bool enabled)
{
    struct json_writer *w = &view->w;
    json_write_string(w, "administrative-state",
                      unlocked ? "UNLOCKED" : "LOCKED");
    json_write_string(w, "operational-state", enabled ? "ENABLED" : "DISABLED");
    json_write_string(w, "lifecycle-state", "INSTALLED");
}

void
view_write_list_of_one(struct view *view, const char *key, const char *item)
{
    json_write_array(&view->w, key);
    json_write_string(&view->w, NULL, item);
    json_write_end(&view->w);
}

void
view_write_edge_members(struct view *view, uint32_t edge)
{
    const struct uuids *ids = view->ids;
    json_write_string(&view->w, "topology-uuid", ids->topology.text);
    json_write_string(&view->w, "node-uuid",
                      ids->nodes[uuids_edge_node(ids, edge)].text);
    json_write_string(&view->w, "node-edge-point-uuid", ids->edges[edge].text);
}
