#include "tools/tapi/service.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/tapi/capacity.h"

static const char *
string_at(const json_t *array, size_t i)
{
    const char *text = json_string_value(json_array_get(array, i));
    return text ? text : "";
}

/* Returns the arc of that link from 'tail' to 'head', or NO_ID. */
static uint32_t
find_arc(const struct network *network, const char *link_name, const char *tail,
         const char *head)
{
    const struct graph *graph = network->graph;
    uint32_t link = network_find_link(network, link_name);
    if (link == NO_ID) {
        return NO_ID;
    }

    uint32_t arc = graph->forward[link];
    if (strcmp(network->nodes[graph->tail[arc]].name, tail) != 0) {
        arc = graph->reverse[arc];
    }
    bool matches = arc != NO_ID
                   && !strcmp(network->nodes[graph->tail[arc]].name, tail)
                   && !strcmp(network->nodes[graph->head[arc]].name, head);
    return matches ? arc : NO_ID;
}

static void
add_point(struct route *route, uint32_t edge, size_t segment, bool holds)
{
    if (edge != NO_ID) {
        route->points = xreallocarray(route->points, route->n_points + 1,
                                      sizeof *route->points);
        route->points[route->n_points++] =
            (struct route_point){edge, (uint16_t) segment, holds};
    }
}

static void
read_segment(struct route *route, size_t index, const json_t *segment,
             bool bidirectional, const struct uuids *ids)
{
    const struct graph *graph = ids->network->graph;
    const json_t *colours = json_object_get(segment, "colours");
    for (size_t i = 0; i < json_array_size(colours); i++) {
        json_int_t colour = json_integer_value(json_array_get(colours, i));
        if (colour >= 1 && colour <= graph->n_colours) {
            colours_add(route->colours + index * graph->n_words,
                        (size_t) colour - 1);
        }
    }

    const json_t *nodes = json_object_get(segment, "nodes");
    const json_t *links = json_object_get(segment, "links");
    for (size_t i = 0; i < json_array_size(links); i++) {
        uint32_t arc = find_arc(ids->network, string_at(links, i),
                                string_at(nodes, i), string_at(nodes, i + 1));
        if (arc != NO_ID) {
            add_point(route, uuids_tail_edge(ids, arc), index, true);
            add_point(route, uuids_head_edge(ids, arc), index, bidirectional);
        }
    }
}

static void
read_route(struct route *route, const json_t *path,
           const struct service *service, const struct uuids *ids)
{
    /* A path without a mode has no list of segments, and looks like one. */
    const json_t *segments = json_object_get(path, "segments");
    size_t n_listed = json_array_size(segments);

    route->broken = json_is_true(json_object_get(path, "broken"));
    route->n_segments = n_listed ? n_listed : 1;
    route->colours = xcalloc(route->n_segments * ids->network->graph->n_words,
                             sizeof *route->colours);

    add_point(route, service->ends[0].sip, 0, true);
    for (size_t i = 0; i < route->n_segments; i++) {
        read_segment(route, i, n_listed ? json_array_get(segments, i) : path,
                     service->bidirectional, ids);
    }
    add_point(route, service->ends[1].sip, route->n_segments - 1, true);
}

static void
read_ends(struct service *service, const json_t *lightpath,
          const json_t *request, const struct uuids *ids)
{
    static const char *const node_keys[] = {"source", "target"};
    static const char *const port_keys[] = {"source_port", "target_port"};

    const json_t *labels = json_object_get(request, "labels");
    const char *local_ids[] = {rpc_string(labels, LABEL_SOURCE_ID),
                               rpc_string(labels, LABEL_TARGET_ID)};
    if (!*local_ids[0] || !*local_ids[1]
        || !strcmp(local_ids[0], local_ids[1])) {
        local_ids[0] = "1";
        local_ids[1] = "2";
    }

    for (size_t i = 0; i < 2; i++) {
        struct service_end *end = &service->ends[i];
        end->node = xstrdup(rpc_string(lightpath, node_keys[i]));
        end->port = xstrdup(rpc_string(request, port_keys[i]));
        end->sip = uuids_find_port(ids, end->node, end->port);
        end->local_id = xstrdup(local_ids[i]);
    }
}

struct service *
service_create(const json_t *lightpath, const struct uuids *ids)
{
    const json_t *request = json_object_get(lightpath, "request");
    struct service *service = xcalloc(1, sizeof *service);
    service->name = xstrdup(rpc_string(lightpath, "name"));
    service->owner = xstrdup(rpc_string(lightpath, "owner"));
    service->failed = strcmp(rpc_string(lightpath, "state"), "failed") == 0;
    service->bidirectional =
        json_is_true(json_object_get(request, "bidirectional"));
    service->protect = json_is_true(json_object_get(request, "protect"));
    service->restore = json_is_true(json_object_get(request, "restore"));
    service->capacity_unit = capacity_from_label(
        rpc_string(json_object_get(request, "labels"), LABEL_CAPACITY),
        &service->capacity);
    read_ends(service, lightpath, request, ids);

    const json_t *paths = json_object_get(lightpath, "paths");
    service->n_routes = json_array_size(paths);
    service->routes = xcalloc(service->n_routes, sizeof *service->routes);
    for (size_t i = 0; i < service->n_routes; i++) {
        read_route(&service->routes[i], json_array_get(paths, i), service, ids);
    }
    return service;
}

void
service_destroy(struct service *service)
{
    if (!service) {
        return;
    }
    for (size_t i = 0; i < service->n_routes; i++) {
        free(service->routes[i].points);
        free(service->routes[i].colours);
    }
    for (size_t i = 0; i < 2; i++) {
        free(service->ends[i].node);
        free(service->ends[i].port);
        free(service->ends[i].local_id);
    }
    free(service->routes);
    free(service->name);
    free(service->owner);
    free(service);
}
