/* lightpathctl lp: writes a request's integer program for another solver. */
#include <errno.h>
#include <stdlib.h>

#include "proto/json/writer.h"
#include "proto/util/xalloc.h"
#include "solver/thesis/ilp/ilp.h"
#include "tools/client/client.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/invocation.h"

struct model {
    struct network *network;
    struct occupancy *occupancy;
    struct request_rules rules;
    bool mismatch; /* A reload came between the network and its links. */
};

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
note_links(json_t *page, void *model_)
{
    struct model *model = model_;
    const struct graph *graph = model->network->graph;
    const json_t *links = json_object_get(page, "links");

    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        const json_t *arcs = json_object_get(link, "arcs");
        uint32_t id =
            network_find_link(model->network, rpc_string(link, "name"));
        if (id == NO_ID) {
            model->mismatch = true;
            return;
        }

        uint32_t pair[] = {graph->forward[id],
                           graph->reverse[graph->forward[id]]};
        for (size_t j = 0; j < 2 && pair[j] != NO_ID; j++) {
            take_all_but(model->occupancy, pair[j],
                         json_object_get(json_array_get(arcs, j), "free"));
        }
        occupancy_close(model->occupancy, id,
                        strcmp(rpc_string(link, "state"), "up") != 0);
    }
}

static struct error *
load_live(struct client *client, struct model *model)
{
    model->rules.objective = client_site(client)->config->objective;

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
                          &model->network);
    buffer_free(&text);
    if (error) {
        return error;
    }

    model->occupancy = xcheck(occupancy_create(model->network->graph));
    error = client_list(client, METHOD_LINK_LIST, xcheck(json_object()),
                        note_links, model);
    return !error && model->mismatch
               ? failure("the network was reloaded meanwhile; try again")
               : error;
}

static struct error *
load(const struct invocation *invocation, struct model *model)
{
    const char *path = invocation_value(invocation, "network");
    if (path) {
        struct error *error = network_load(path, &model->network);
        if (!error) {
            model->occupancy = xcheck(occupancy_create(model->network->graph));
        }
        return error;
    }

    struct client *client;
    struct error *error = client_create(&invocation->options, &client);
    error = error ? error : load_live(client, model);
    client_destroy(client);
    return error;
}

/* The solver knows no names, so comments give them. */
static void
print_arcs(const struct network *network)
{
    const struct graph *graph = network->graph;
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        terminal_say("\\ arc %u: %s, %s -> %s", arc,
                     network->links[graph->link[arc]].name,
                     network->nodes[graph->tail[arc]].name,
                     network->nodes[graph->head[arc]].name);
    }
}

static struct error *
write_model(const struct model *model, json_t *params)
{
    struct request request;
    struct error *error =
        request_decode(params, model->network, &model->rules, &request);
    if (error) {
        return error;
    }

    if (!request.algorithm->external) {
        error = misuse("only ilp and ilp-original have a model to write");
    } else if (request.diverse_from) {
        error = misuse("lp cannot honour --diverse-from; use --avoid-links");
    } else {
        print_arcs(model->network);
        if (!ilp_write(stdout,
                       request.algorithm == algorithm_find("ilp-original"),
                       model->occupancy, &request.problem)
            && errno != EPIPE) {
            error = failure("cannot write the model: %s", strerror(errno));
        }
    }
    request_clear(&request);
    return error;
}

static struct error *
run_lp(const struct invocation *invocation)
{
    struct model model = {
        .rules = {.time_limit_ms = 1, .max_time_limit_ms = INT32_MAX}};
    json_t *params = xcheck(json_pack("{ss}", "algorithm", "ilp"));

    struct error *error = invocation_path_request(invocation, params);
    error = error ? error : load(invocation, &model);
    error = error ? error : write_model(&model, params);

    json_decref(params);
    occupancy_destroy(model.occupancy);
    network_unref(model.network);
    return error;
}

const struct command lp_command = {
    .name = "lp",
    .operands = "SOURCE TARGET",
    .summary = "print a request's integer program as an LP file",
    .examples = "lp Lyon Prague --colours 3 > model.lp\n"
                "lp s t --network example.json --algorithm ilp-original",
    .flags =
        (const struct flag[]){
            {"network", "FILE",
             "model this network file, idle, not the daemon's state", 0},
            {0},
        },
    .groups = FLAGS_SITE | FLAGS_CLIENT | FLAGS_REQUEST,
    .run = run_lp,
};
