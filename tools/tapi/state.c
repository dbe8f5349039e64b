#include "tools/tapi/state.h"

#include <stdlib.h>

#include "proto/json/writer.h"
#include "proto/util/xalloc.h"

RB_HEAD(service_tree, service);

struct state {
    struct uuids *ids;
    enum link_condition *links;
    struct service_tree *services;
};

static int
compare_names(const struct service *a, const struct service *b)
{
    return strcmp(a->name, b->name);
}

RB_GENERATE_INTERNAL(service_tree, service, node, compare_names, UNUSED static)

struct error *
state_create(const json_t *file, uint32_t n_ports, struct state **out)
{
    struct buffer text = {0};
    struct network *network = NULL;
    struct uuids *ids = NULL;
    json_add_tree(&text, file);
    struct error *error =
        network_parse(text.data, text.length, "the daemon's network", &network);
    buffer_free(&text);
    if (!error) {
        error = uuids_create(network, n_ports, &ids);
        network_unref(network);
    }
    if (error) {
        *out = NULL;
        error->reason = REASON_INTERNAL;
        return error;
    }

    struct state *state = *out = xcalloc(1, sizeof *state);
    state->ids = ids;
    state->links = xcalloc(ids->network->graph->n_links, sizeof *state->links);
    state->services = xcalloc(1, sizeof *state->services);
    return NULL;
}

void
state_destroy(struct state *state)
{
    if (!state) {
        return;
    }
    while (!RB_EMPTY(state->services)) {
        state_remove_lightpath(state, RB_ROOT(state->services)->name);
    }
    free(state->services);
    free(state->links);
    uuids_destroy(state->ids);
    free(state);
}

void
state_set_link(struct state *state, const char *name, const char *condition)
{
    uint32_t link = network_find_link(state->ids->network, name);
    if (link == NO_ID) {
        return;
    }
    if (strcmp(condition, "down") == 0) {
        state->links[link] = CONDITION_DOWN;
    } else if (strcmp(condition, "draining") == 0) {
        state->links[link] = CONDITION_DRAINING;
    } else {
        state->links[link] = CONDITION_UP;
    }
}

static struct service *
find(const struct state *state, const char *name)
{
    struct service key = {.name = (char *) name};
    return RB_FIND(service_tree, state->services, &key);
}

void
state_put_lightpath(struct state *state, const json_t *lightpath)
{
    struct service *service = service_create(lightpath, state->ids);
    state_remove_lightpath(state, service->name);
    RB_INSERT(service_tree, state->services, service);
}

void
state_remove_lightpath(struct state *state, const char *name)
{
    struct service *service = find(state, name);
    if (service) {
        RB_REMOVE(service_tree, state->services, service);
        service_destroy(service);
    }
}

const struct uuids *
state_uuids(const struct state *state)
{
    return state->ids;
}

enum link_condition
state_link(const struct state *state, uint32_t link)
{
    return state->links[link];
}

const struct service *
state_find(const struct state *state, const char *name)
{
    return find(state, name);
}

const struct service *
state_next(const struct state *state, const struct service *after)
{
    return after ? RB_NEXT(service_tree, NULL, (struct service *) after)
                 : RB_MIN(service_tree, state->services);
}
