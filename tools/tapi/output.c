#include "tools/tapi/output.h"

#include "proto/util/text.h"

#define CONNECTIVITY "tapi-connectivity:connectivity-context"
#define SERVICE "tapi-connectivity:connectivity-service"
#define TOPOLOGY_CONTEXT "tapi-topology:topology-context"

static struct error *
absent(const char *kind, const char *key)
{
    return error_new(REASON_NOT_FOUND, "there is no %s %s", kind,
                     TEXT_BRIEF(key));
}

static void
write_root(struct json_writer *w)
{
    json_write_object(w, "ietf-restconf:restconf");
    json_write_object(w, "data");
    json_write_end(w);
    json_write_object(w, "operations");
    json_write_end(w);
    json_write_end(w);
}

static void
write_context(struct view *view)
{
    json_write_object(&view->w, "tapi-common:context");
    json_write_string(&view->w, "uuid", view->ids->context.text);
    view_write_sips(view, "service-interface-point");
    view_write_connectivity(view, CONNECTIVITY);
    if (view->has_topology) {
        view_write_topology_context(view, TOPOLOGY_CONTEXT);
    }
    json_write_end(&view->w);
}

static struct error *
write_service(struct view *view, const char *name)
{
    const struct service *service = state_find(view->state, name);
    if (!service || strcmp(service->owner, view->viewer->name) != 0) {
        return absent("connectivity-service", name);
    }
    json_write_array(&view->w, SERVICE);
    view_write_service(view, service);
    json_write_end(&view->w);
    return NULL;
}

static struct error *
write_connection(struct view *view, const char *uuid)
{
    const struct service *service = view_find_connection(view, uuid);
    if (!service) {
        return absent("connection", uuid);
    }
    json_write_array(&view->w, "tapi-connectivity:connection");
    view_write_connection(view, service);
    json_write_end(&view->w);
    return NULL;
}

static struct error *
write_part_of_topology(struct view *view, const struct resource *resource)
{
    const struct uuids *ids = view->ids;
    if (!view->has_topology) {
        return error_new(REASON_NOT_FOUND,
                         "a topology of more than %d links is not shown",
                         VIEW_MAX_LINKS);
    }
    if (resource->kind == RESOURCE_TOPOLOGY_CONTEXT) {
        view_write_topology_context(view, TOPOLOGY_CONTEXT);
        return NULL;
    }
    if (strcmp(resource->keys[0], ids->topology.text) != 0) {
        return absent("topology", resource->keys[0]);
    }

    const char *uuid = resource->keys[1];
    if (resource->kind == RESOURCE_TOPOLOGY) {
        json_write_array(&view->w, "tapi-topology:topology");
        view_write_topology(view);
    } else if (resource->kind == RESOURCE_NODE) {
        uint32_t node = name_table_find(&ids->node_numbers, uuid);
        if (node == NO_ID) {
            return absent("node", uuid);
        }
        json_write_array(&view->w, "tapi-topology:node");
        view_write_node(view, node);
    } else {
        uint32_t link = name_table_find(&ids->link_numbers, uuid);
        if (link == NO_ID) {
            return absent("link", uuid);
        }
        json_write_array(&view->w, "tapi-topology:link");
        view_write_link(view, link);
    }
    json_write_end(&view->w);
    return NULL;
}

static struct error *
write_members(struct view *view, const struct resource *resource)
{
    const char *key = resource->keys[0];
    switch (resource->kind) {
    case RESOURCE_ROOT:
        write_root(&view->w);
        return NULL;
    case RESOURCE_CONTEXT:
        write_context(view);
        return NULL;
    case RESOURCE_SIPS:
        view_write_sips(view, "tapi-common:service-interface-point");
        return NULL;
    case RESOURCE_SIP:
        return view_write_sip(view, key)
                   ? NULL
                   : absent("service-interface-point", key);
    case RESOURCE_CONNECTIVITY:
        view_write_connectivity(view, CONNECTIVITY);
        return NULL;
    case RESOURCE_SERVICES:
        view_write_services(view, SERVICE);
        return NULL;
    case RESOURCE_SERVICE:
        return write_service(view, key);
    case RESOURCE_CONNECTION:
        return write_connection(view, key);
    case RESOURCE_TOPOLOGY_CONTEXT:
    case RESOURCE_TOPOLOGY:
    case RESOURCE_NODE:
    case RESOURCE_LINK:
        return write_part_of_topology(view, resource);
    default:
        return error_new(REASON_NOT_FOUND, "that resource holds no data");
    }
}

struct error *
output_write(const struct state *state, const struct viewer *viewer,
             const struct resource *resource, struct buffer *body)
{
    struct view view;
    view_init(&view, state, viewer, body);
    json_write_object(&view.w, NULL);
    struct error *error = write_members(&view, resource);
    json_write_end(&view.w);
    if (!error && view_is_full(&view)) {
        error =
            error_new(REASON_TOO_LARGE,
                      "the reply would be over %zu MiB; ask for a part of it",
                      VIEW_MAX_BYTES >> 20);
    }
    view_clear(&view);
    return error;
}
