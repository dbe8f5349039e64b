/* Connectivity services, and the connection that holds each one's routes. */
#include <stdlib.h>

#include "tools/tapi/view.h"

/* The model demands two points of a route. */
static bool
is_shown(const struct route *route)
{
    return route->n_points >= 2;
}

static bool
has_connection(const struct view *view, const struct service *service)
{
    for (size_t i = 0; view->has_topology && i < service->n_routes; i++) {
        if (is_shown(&service->routes[i])) {
            return true;
        }
    }
    return false;
}

static struct uuid
connection_uuid(const struct service *service)
{
    return uuid_derive("connection", service->name, "");
}

const struct service *
view_find_connection(const struct view *view, const char *uuid)
{
    for (size_t i = 0; i < view->n_services; i++) {
        const struct service *service = view->services[i];
        if (has_connection(view, service)
            && strcmp(connection_uuid(service).text, uuid) == 0) {
            return service;
        }
    }
    return NULL;
}

struct uuid
view_point_uuid(const struct view *view, const struct service *service,
                size_t route, uint32_t edge)
{
    char place[64];
    snprintf(place, sizeof place, "%s %zu", view->ids->edges[edge].text, route);
    return uuid_derive("point", service->name, place);
}

/* Returns the first route that works, or else the first, or NULL. */
static const struct route *
current_route(const struct service *service)
{
    for (size_t i = 0; i < service->n_routes; i++) {
        if (!service->routes[i].broken) {
            return &service->routes[i];
        }
    }
    return service->n_routes ? service->routes : NULL;
}

static const char *
direction(const struct service *service)
{
    return service->bidirectional ? "BIDIRECTIONAL" : "UNIDIRECTIONAL";
}

/* A service that asked for no capacity is shown with the width that it has. */
static void
write_constraints(struct view *view, const struct service *service)
{
    const struct network *network = view->ids->network;
    const struct route *route = current_route(service);
    int64_t value = service->capacity;
    const char *unit = service->capacity_unit;
    if (!unit) {
        int64_t mhz =
            route ? colours_count(route->colours, network->graph->n_words)
                        * network->spacing_mhz
                  : 0;
        value = mhz % 1000 ? mhz : mhz / 1000;
        unit = mhz % 1000 ? "MHz" : "GHz";
    }

    struct json_writer *w = &view->w;
    json_write_string(w, "connectivity-direction", direction(service));
    json_write_object(w, "requested-capacity");
    json_write_object(w, "total-size");
    spectrum_write_uint64(w, "value", value);
    json_write_string(w, "unit", unit);
    json_write_end(w);
    json_write_end(w);
}

static void
write_resilience(struct view *view, const struct service *service)
{
    if (!service->protect && !service->restore) {
        return;
    }
    const char *type = service->protect ? PROTECTION : RESTORATION;
    if (service->protect && service->restore) {
        type = PROTECTION_WITH_RESTORATION;
    }
    json_write_object(&view->w, "resilience-type");
    json_write_string(&view->w, "protection-type", type);
    json_write_end(&view->w);
}

static void
write_end_point(struct view *view, const struct service *service, size_t which)
{
    struct json_writer *w = &view->w;
    const struct service_end *end = &service->ends[which];
    json_write_object(w, NULL);
    json_write_string(w, "local-id", end->local_id);
    json_write_string(w, "layer-protocol-name", LAYER);
    json_write_string(w, "layer-protocol-qualifier", QUALIFIER);
    json_write_object(w, "service-interface-point");
    json_write_string(w, "service-interface-point-uuid",
                      view_sip_uuid(view, end).text);
    json_write_end(w);

    /* A regenerator may change the colours, so each end has its own band. */
    const struct route *route = current_route(service);
    if (route) {
        size_t segment = which ? route->n_segments - 1 : 0;
        json_write_object(w, "tapi-photonic-media:media-channel-connectivity-"
                             "service-end-point-spec");
        json_write_object(w, "mc-config");
        spectrum_write_band(w, "spectrum", &view->grid,
                            route_colours(route, segment, view->ids));
        json_write_end(w);
        json_write_end(w);
    }
    json_write_end(w);
}

void
view_write_service(struct view *view, const struct service *service)
{
    struct json_writer *w = &view->w;
    json_write_object(w, NULL);
    json_write_string(w, "uuid", service->name);
    json_write_string(w, "service-layer", LAYER);
    json_write_string(w, "service-type", "POINT_TO_POINT_CONNECTIVITY");
    view_write_states(view, true, !service->failed);
    write_constraints(view, service);
    write_resilience(view, service);

    /* TeraFlowSDN reads them only from a container that the model lacks. */
    if (view->viewer->teraflowsdn) {
        json_write_object(w, "connectivity-constraint");
        write_constraints(view, service);
        json_write_end(w);
    }

    json_write_array(w, "end-point");
    write_end_point(view, service, 0);
    write_end_point(view, service, 1);
    json_write_end(w);

    if (has_connection(view, service)) {
        json_write_array(w, "connection");
        json_write_object(w, NULL);
        json_write_string(w, "connection-uuid", connection_uuid(service).text);
        json_write_end(w);
        json_write_end(w);
    }
    json_write_end(w);
}

static void
write_point_reference(struct view *view, const struct service *service,
                      size_t route, size_t point)
{
    uint32_t edge = service->routes[route].points[point].edge;
    json_write_object(&view->w, NULL);
    view_write_edge_members(view, edge);
    json_write_string(&view->w, "connection-end-point-uuid",
                      view_point_uuid(view, service, route, edge).text);
    json_write_end(&view->w);
}

static void
write_route(struct view *view, const struct service *service, size_t index)
{
    struct json_writer *w = &view->w;
    json_write_object(w, NULL);
    spectrum_write_uint64(w, "local-id", (int64_t) index + 1);
    json_write_array(w, "connection-end-point");
    for (size_t i = 0; i < service->routes[index].n_points; i++) {
        write_point_reference(view, service, index, i);
    }
    json_write_end(w);
    json_write_end(w);
}

void
view_write_connection(struct view *view, const struct service *service)
{
    struct json_writer *w = &view->w;
    json_write_object(w, NULL);
    json_write_string(w, "uuid", connection_uuid(service).text);
    json_write_string(w, "layer-protocol-name", LAYER);
    json_write_string(w, "direction", direction(service));
    json_write_string(w, "operational-state",
                      service->failed ? "DISABLED" : "ENABLED");

    json_write_array(w, "connection-end-point");
    for (size_t i = 0; i < service->n_routes; i++) {
        if (is_shown(&service->routes[i])) {
            write_point_reference(view, service, i, 0);
            write_point_reference(view, service, i,
                                  service->routes[i].n_points - 1);
        }
    }
    json_write_end(w);

    json_write_array(w, "route");
    for (size_t i = 0; i < service->n_routes; i++) {
        if (is_shown(&service->routes[i])) {
            write_route(view, service, i);
        }
    }
    json_write_end(w);
    json_write_end(w);
}

/* The list is written even if it is empty: TeraFlowSDN fails without it. */
void
view_write_services(struct view *view, const char *key)
{
    json_write_array(&view->w, key);
    for (size_t i = 0; i < view->n_services && !view_is_full(view); i++) {
        view_write_service(view, view->services[i]);
    }
    json_write_end(&view->w);
}

void
view_write_connectivity(struct view *view, const char *key)
{
    json_write_object(&view->w, key);
    view_write_services(view, "connectivity-service");
    json_write_array(&view->w, "connection");
    for (size_t i = 0; i < view->n_services && !view_is_full(view); i++) {
        if (has_connection(view, view->services[i])) {
            view_write_connection(view, view->services[i]);
        }
    }
    json_write_end(&view->w);
    json_write_end(&view->w);
}
