#include "tools/ctl/map/feed.h"

#include <poll.h>

#include "proto/json/writer.h"
#include "proto/rpc/jsonrpc.h"
#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"

#define RECONNECT_PAUSE_MS 500

/* Takes 'message'. */
static void
emit(json_t *message)
{
    if (message) {
        terminal_json(message);
    }
    json_decref(message);
    fflush(stdout);
}

static void
emit_links(json_t *page, void *aux UNUSED)
{
    json_t *states = xcheck(json_object());
    const json_t *links = json_object_get(page, "links");
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        if (strcmp(rpc_string(link, "state"), "up") != 0) {
            json_object_set(states, rpc_string(link, "name"),
                            json_object_get(link, "state"));
        }
    }
    emit(json_pack("{ssso}", "type", "links", "states", states));
}

static void
emit_lightpaths(json_t *page, void *aux UNUSED)
{
    emit(json_pack("{sssOsO}", "type", "lightpaths", "lightpaths",
                   json_object_get(page, "lightpaths"), "revision",
                   json_object_get(page, "revision")));
}

/* The pages may each show a later revision than the subscription's.  That is
 * harmless: an event carries the whole new state of what it changes, so playing
 * them all over the pages ends in the daemon's state. */
static struct error *
emit_snapshot(struct client *client)
{
    json_t *subscribed, *network = NULL;
    struct error *error = client_call(
        client, methods[METHOD_EVENTS_SUBSCRIBE].name, NULL, &subscribed);
    if (!error) {
        error = client_call(client, methods[METHOD_NETWORK_GET].name, NULL,
                            &network);
    }
    if (!error) {
        emit(json_pack("{sssossss}", "type", "network", "network", network,
                       "daemon", client_peer(client), "identity",
                       client_identity(client)));
        error = client_list(client, METHOD_LINK_LIST, xcheck(json_object()),
                            emit_links, NULL);
    }
    if (!error) {
        error = client_list(client, METHOD_LIGHTPATH_LIST,
                            xcheck(json_object()), emit_lightpaths, NULL);
    }
    if (!error) {
        emit(json_pack("{sssO}", "type", "ready", "revision",
                       json_object_get(subscribed, "revision")));
    }
    json_decref(subscribed);
    return error;
}

/* Returns NULL when it is time for a new snapshot. */
static struct error *
emit_events(struct client *client)
{
    while (!ferror(stdout)) {
        json_t *event;
        struct error *error = client_next_event(client, &event);
        const char *type = rpc_string(event, "type");
        if (error || strcmp(type, "network.changed") == 0
            || strcmp(type, "dropped") == 0) {
            json_decref(event);
            return error;
        }
        emit(event ? event : json_pack("{ss}", "type", "alive"));
    }
    return NULL;
}

/* Returns the error, which it takes, as an object with a "message". */
static json_t *
error_object(struct error *error)
{
    struct buffer text = {0};
    jsonrpc_write_error(&(struct json_writer){.out = &text}, error);
    json_t *object = xcheck(json_loads(text.data, 0, NULL));
    buffer_free(&text);
    error_destroy(error);
    return object;
}

void
map_feed_live(struct client *client, json_t *unused UNUSED)
{
    while (!ferror(stdout)) {
        struct error *error = emit_snapshot(client);
        error = error ? error : emit_events(client);
        client_disconnect(client);
        if (error) {
            json_t *message = error_object(error);
            json_object_set_new(message, "type", json_string("away"));
            emit(message);
            poll(NULL, 0, RECONNECT_PAUSE_MS);
        }
    }
}

void
map_feed_compute(struct client *client, json_t *params)
{
    json_t *result;
    struct error *error = client_call(client, methods[METHOD_PATH_COMPUTE].name,
                                      json_incref(params), &result);
    emit(error ? json_pack("{so}", "error", error_object(error))
               : json_pack("{so}", "result", result));
    client_disconnect(client);
}
