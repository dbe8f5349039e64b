#include "tools/ctl/live_state.h"

#include <stdlib.h>

#include "proto/json/writer.h"
#include "proto/rpc/port.h"
#include "proto/rpc/request_placement.h"
#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/common/errors.h"

static void
take_all_but(struct occupancy *occupancy, uint32_t arc, const json_t *spare)
{
    const struct graph *graph = occupancy->graph;
    uint64_t *taken =
        xmemdup(graph_usable(graph, arc), graph->n_words * sizeof *taken);
    for (size_t i = 0; i < json_array_size(spare); i++) {
        json_int_t colour = json_integer_value(json_array_get(spare, i));
        if (colour >= 1 && colour <= graph->n_colours) {
            colours_remove(taken, (unsigned) colour - 1);
        }
    }
    occupancy_take(occupancy, arc, taken);
    free(taken);
}

static void
note_links(json_t *page, void *state_)
{
    struct live_state *state = state_;
    const struct graph *graph = state->network->graph;
    const json_t *links = json_object_get(page, "links");

    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        const json_t *arcs = json_object_get(link, "arcs");
        uint32_t id =
            network_find_link(state->network, rpc_string(link, "name"));
        if (id == NO_ID) {
            state->mismatch = true;
            return;
        }

        uint32_t pair[] = {graph->forward[id],
                           graph->reverse[graph->forward[id]]};
        for (size_t j = 0; j < 2 && pair[j] != NO_ID; j++) {
            take_all_but(state->occupancy, pair[j],
                         json_object_get(json_array_get(arcs, j), "free"));
        }
        occupancy_close(state->occupancy, id,
                        strcmp(rpc_string(link, "state"), "up") != 0);
    }
}

struct error *
live_state_load(struct client *client, struct live_state *state)
{
    state->objective = client_site(client)->config->objective;

    json_t *file;
    struct error *error =
        client_call(client, methods[METHOD_NETWORK_GET].name, NULL, &file);
    if (error) {
        return error;
    }
    struct buffer text = {0};
    json_add_tree(&text, file);
    json_decref(file);
    error = network_parse(text.data, text.length, "the daemon's network",
                          &state->network);
    buffer_free(&text);
    if (error) {
        return error;
    }

    state->occupancy = xcheck(occupancy_create(state->network->graph));
    error = client_list(client, METHOD_LINK_LIST, xcheck(json_object()),
                        note_links, state);
    return !error && state->mismatch
               ? failure("the network was reloaded meanwhile; try again")
               : error;
}

/* Returns what 'json', a lightpath, holds.  That is nothing if the network
 * lacks part of it; its colours are then known from the links alone. */
static struct holding
read_holding(const struct network *network, const json_t *json)
{
    const char *source = rpc_string(json, "source");
    const char *target = rpc_string(json, "target");
    const json_t *request = json_object_get(json, "request");
    struct problem ends = {
        .source = network_find_node(network, source),
        .target = network_find_node(network, target),
        .max_regenerators = REGENERATIONS_MAX,
    };
    struct request_placement *placement;
    struct error *error = request_placement_decode(
        json_object_get(json, "paths"), network, &ends, &placement);
    if (error) {
        error_destroy(error);
        return (struct holding){0};
    }

    unsigned n;
    const struct path *read = request_placement_paths(placement, &n);
    size_t n_words = network->graph->n_words;
    struct path *paths =
        xmalloc(n * sizeof *paths + paths_block_size(read, n, n_words));
    for (unsigned i = 0; i < n; i++) {
        paths[i] = read[i];
        paths[i].carriers = (uint16_t) rpc_number(json, "carriers");
    }
    paths_move(paths, n, n_words, paths + n);
    request_placement_destroy(placement);
    return (struct holding){
        .paths = paths,
        .n_paths = n,
        .bidirectional =
            json_is_true(json_object_get(request, "bidirectional")),
        .ports = ports_at(port_names_of(request), source, target),
    };
}

static void
note_lightpaths(json_t *page, void *state_)
{
    struct live_state *state = state_;
    const json_t *list = json_object_get(page, "lightpaths");

    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *json = json_array_get(list, i);
        struct live_lightpath lp = {xstrdup(rpc_string(json, "name")),
                                    read_holding(state->network, json)};

        occupancy_hold(state->occupancy, &lp.holding);
        name_table_add(&state->names, lp.name, (uint32_t) state->n_lightpaths);
        state->lightpaths = xgrow(state->lightpaths, state->n_lightpaths,
                                  &state->allocated, sizeof lp);
        state->lightpaths[state->n_lightpaths++] = lp;
    }
}

struct error *
live_state_load_lightpaths(struct client *client, struct live_state *state)
{
    return client_list(client, METHOD_LIGHTPATH_LIST, xcheck(json_object()),
                       note_lightpaths, state);
}

void
live_state_init_idle(struct live_state *state, struct network *network)
{
    state->network = network;
    state->occupancy = xcheck(occupancy_create(network->graph));
}

void
live_state_clear(struct live_state *state)
{
    for (size_t i = 0; i < state->n_lightpaths; i++) {
        free(state->lightpaths[i].name);
        free((void *) state->lightpaths[i].holding.paths);
    }
    free(state->lightpaths);
    name_table_free(&state->names);
    occupancy_destroy(state->occupancy);
    network_unref(state->network);
}
