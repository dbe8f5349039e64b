/* The topology: nodes with their edges, and links. */
#include <inttypes.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "tools/tapi/view.h"

#define FIBRE_M_PER_US 204.2 /* At a group index of 1.468. */

/* One of the user's routes at one edge. */
struct passage {
    const struct service *service;
    size_t route;
    const struct route_point *point;
    size_t next; /* At the same edge, or 0. */
};

/* The passages, chained by edge.  Number 0 is unused, and ends a chain. */
struct passages {
    struct passage *all;
    size_t *first; /* By edge. */
};

static struct passages
passages_collect(const struct view *view)
{
    struct passages passages = {
        .first = xcalloc(view->ids->n_edges, sizeof *passages.first)};
    size_t n = 1, allocated = 1;
    passages.all = xcalloc(allocated, sizeof *passages.all);

    for (size_t s = view->n_services; s-- > 0;) {
        const struct service *service = view->services[s];
        for (size_t r = service->n_routes; r-- > 0;) {
            const struct route *route = &service->routes[r];
            for (size_t p = 0; p < route->n_points; p++) {
                size_t *first = &passages.first[route->points[p].edge];
                passages.all =
                    xgrow(passages.all, n, &allocated, sizeof *passages.all);
                passages.all[n] =
                    (struct passage){service, r, &route->points[p], *first};
                *first = n++;
            }
        }
    }
    return passages;
}

static void
passages_free(struct passages *passages)
{
    free(passages->all);
    free(passages->first);
}

static void
write_passage(struct view *view, const struct passage *passage)
{
    struct json_writer *w = &view->w;
    const struct route *route = &passage->service->routes[passage->route];
    json_write_object(w, NULL);
    json_write_string(w, "uuid",
                      view_point_uuid(view, passage->service, passage->route,
                                      passage->point->edge)
                          .text);
    json_write_string(w, "layer-protocol-name", LAYER);
    json_write_string(w, "layer-protocol-qualifier", QUALIFIER);
    json_write_string(w, "operational-state",
                      route->broken ? "DISABLED" : "ENABLED");
    json_write_object(
        w, "tapi-photonic-media:media-channel-connection-end-point-spec");
    json_write_object(w, "media-channel");
    spectrum_write_band(
        w, "occupied-spectrum", &view->grid,
        route_colours(route, passage->point->segment, view->ids));
    json_write_end(w);
    json_write_end(w);
    json_write_end(w);
}

/* Writes the members that every edge has, and leaves its object open. */
static void
begin_edge(struct view *view, const struct passages *passages, uint32_t edge,
           const char *name)
{
    struct json_writer *w = &view->w;
    json_write_object(w, NULL);
    json_write_string(w, "uuid", view->ids->edges[edge].text);
    view_write_name(view, name);
    json_write_string(w, "layer-protocol-name", LAYER);
    view_write_list_of_one(view, "supported-cep-layer-protocol-qualifier",
                           QUALIFIER);

    size_t i = passages->first[edge];
    if (i) {
        json_write_object(w, "tapi-connectivity:cep-list");
        json_write_array(w, "connection-end-point");
        for (; i && !view_is_full(view); i = passages->all[i].next) {
            write_passage(view, &passages->all[i]);
        }
        json_write_end(w);
        json_write_end(w);
    }
}

static void
write_port(struct view *view, const struct passages *passages, uint32_t sip)
{
    struct json_writer *w = &view->w;
    begin_edge(view, passages, sip, uuids_port_name(view->ids, sip).text);
    json_write_array(w, "mapped-service-interface-point");
    json_write_object(w, NULL);
    json_write_string(w, "service-interface-point-uuid",
                      view->ids->sips[sip].text);
    json_write_end(w);
    json_write_end(w);
    json_write_end(w);
}

/* Writes a node's end of each of its links, with the spectrum of the arc that
 * leaves there.  The far end of a one-way link has no such arc. */
static void
write_link_ends(struct view *view, const struct passages *passages,
                uint32_t node)
{
    struct json_writer *w = &view->w;
    const struct network *network = view->ids->network;
    const struct graph *graph = network->graph;

    for (uint32_t arc = graph->first_out[node];
         arc < graph->first_out[node + 1] && !view_is_full(view); arc++) {
        uint32_t edge = uuids_tail_edge(view->ids, arc);
        begin_edge(view, passages, edge, network->links[graph->link[arc]].name);
        json_write_object(
            w, "tapi-photonic-media:media-channel-node-edge-point-spec");
        spectrum_write_pool(w, &view->grid, graph_usable(graph, arc),
                            view_held(view, edge));
        json_write_end(w);
        json_write_end(w);
    }
    for (uint32_t i = graph->first_in[node]; i < graph->first_in[node + 1];
         i++) {
        uint32_t arc = graph->in_arcs[i];
        if (graph->reverse[arc] == NO_ID) {
            begin_edge(view, passages, uuids_head_edge(view->ids, arc),
                       network->links[graph->link[arc]].name);
            json_write_end(w);
        }
    }
}

/* The model demands a cost and a latency of nodes as well as of links. */
static void
write_cost_and_latency(struct view *view, int64_t weight,
                       const char *latency_us)
{
    struct json_writer *w = &view->w;
    char cost[32];
    snprintf(cost, sizeof cost, "%.15g", (double) weight / WEIGHT_SCALE);

    json_write_array(w, "cost-characteristic");
    json_write_object(w, NULL);
    json_write_string(w, "cost-name", "weight");
    json_write_string(w, "cost-value", cost);
    json_write_end(w);
    json_write_end(w);

    json_write_array(w, "latency-characteristic");
    json_write_object(w, NULL);
    json_write_string(w, "traffic-property-name", "propagation-us");
    if (latency_us) {
        json_write_string(w, "fixed-latency-characteristic", latency_us);
    }
    json_write_end(w);
    json_write_end(w);
}

static void
write_node(struct view *view, const struct passages *passages, uint32_t node)
{
    struct json_writer *w = &view->w;
    const struct uuids *ids = view->ids;
    json_write_object(w, NULL);
    json_write_string(w, "uuid", ids->nodes[node].text);
    view_write_name(view, ids->network->nodes[node].name);
    view_write_list_of_one(view, "layer-protocol-name", LAYER);
    view_write_states(view, true, true);
    write_cost_and_latency(view, 0, "0");

    json_write_array(w, "owned-node-edge-point");
    for (uint32_t i = 0; i < ids->n_ports; i++) {
        write_port(view, passages, node * ids->n_ports + i);
    }
    write_link_ends(view, passages, node);
    json_write_end(w);
    json_write_end(w);
}

void
view_write_node(struct view *view, uint32_t node)
{
    struct passages passages = passages_collect(view);
    write_node(view, &passages, node);
    passages_free(&passages);
}

/* The model demands one risk at least, so a link that is in no SRLG is given
 * itself as its risk. */
static void
write_risks(struct view *view, uint32_t link)
{
    struct json_writer *w = &view->w;
    const struct network *network = view->ids->network;
    const struct graph *graph = network->graph;
    uint32_t first = graph->first_srlg[link], end = graph->first_srlg[link + 1];

    json_write_array(w, "risk-characteristic");
    json_write_object(w, NULL);
    json_write_string(w, "risk-characteristic-name",
                      first < end ? "srlg" : "link");
    json_write_array(w, "risk-identifier-list");
    for (uint32_t i = first; i < end; i++) {
        json_write_string(w, NULL, network->srlgs[graph->srlgs[i]]);
    }
    if (first == end) {
        json_write_string(w, NULL, network->links[link].name);
    }
    json_write_end(w);
    json_write_end(w);
    json_write_end(w);
}

void
view_write_link(struct view *view, uint32_t link)
{
    struct json_writer *w = &view->w;
    const struct uuids *ids = view->ids;
    const struct graph *graph = ids->network->graph;
    uint32_t arc = graph->forward[link];
    enum link_condition condition = state_link(view->state, link);

    json_write_object(w, NULL);
    json_write_string(w, "uuid", ids->links[link].text);
    view_write_name(view, ids->network->links[link].name);
    view_write_list_of_one(view, "layer-protocol-name", LAYER);
    json_write_string(w, "direction",
                      graph->reverse[arc] == NO_ID ? "UNIDIRECTIONAL"
                                                   : "BIDIRECTIONAL");
    view_write_states(view, condition != CONDITION_DRAINING,
                      condition != CONDITION_DOWN);

    json_write_array(w, "node-edge-point");
    const uint32_t edges[] = {uuids_tail_edge(ids, arc),
                              uuids_head_edge(ids, arc)};
    for (size_t i = 0; i < ARRAY_SIZE(edges); i++) {
        json_write_object(w, NULL);
        view_write_edge_members(view, edges[i]);
        json_write_end(w);
    }
    json_write_end(w);

    char latency_us[32];
    snprintf(latency_us, sizeof latency_us, "%.0f",
             (double) graph->length_m[arc] / FIBRE_M_PER_US);
    write_cost_and_latency(view, graph->weight[arc],
                           ids->network->links[link].has_km ? latency_us
                                                            : NULL);
    write_risks(view, link);

    /* The model demands these too. */
    json_write_array(w, "validation-mechanism");
    json_write_object(w, NULL);
    json_write_string(w, "validation-mechanism", "configured");
    json_write_end(w);
    json_write_end(w);
    json_write_array(w, "transitioned-layer-protocol-name");
    json_write_string(w, NULL, LAYER);
    json_write_string(w, NULL, LAYER);
    json_write_end(w);
    json_write_end(w);
}

void
view_write_topology(struct view *view)
{
    struct json_writer *w = &view->w;
    const struct graph *graph = view->ids->network->graph;
    json_write_object(w, NULL);
    json_write_string(w, "uuid", view->ids->topology.text);
    view_write_list_of_one(view, "layer-protocol-name", LAYER);

    struct passages passages = passages_collect(view);
    json_write_array(w, "node");
    for (uint32_t i = 0; i < graph->n_nodes && !view_is_full(view); i++) {
        write_node(view, &passages, i);
    }
    json_write_end(w);
    passages_free(&passages);

    json_write_array(w, "link");
    for (uint32_t i = 0; i < graph->n_links && !view_is_full(view); i++) {
        view_write_link(view, i);
    }
    json_write_end(w);
    json_write_end(w);
}

void
view_write_topology_context(struct view *view, const char *key)
{
    json_write_object(&view->w, key);
    json_write_array(&view->w, "topology");
    view_write_topology(view);
    json_write_end(&view->w);
    json_write_end(&view->w);
}
