/* lightpathctl lp: writes a request's integer program for another solver. */
#include <errno.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "solver/thesis/ilp/ilp.h"
#include "tools/common/terminal.h"
#include "tools/ctl/invocation.h"
#include "tools/ctl/live_state.h"

static struct error *
load(const struct invocation *invocation, struct live_state *state)
{
    const char *path = invocation_value(invocation, "network");
    if (path) {
        struct network *network;
        struct error *error = network_load(path, &network);
        if (!error) {
            live_state_init_idle(state, network);
        }
        return error;
    }

    struct client *client;
    struct error *error = client_create(&invocation->options, &client);
    error = error ? error : live_state_load(client, state);
    if (!error
        && (invocation_has(invocation, "source-port")
            || invocation_has(invocation, "target-port"))) {
        error = live_state_load_lightpaths(client, state);
    }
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
write_model(const struct live_state *state, json_t *params)
{
    const struct request_rules rules = {.objective = state->objective,
                                        .time_limit_ms = 1,
                                        .max_time_limit_ms = INT32_MAX};
    struct request request;
    struct error *error =
        request_decode(params, state->network, &rules, &request);
    if (error) {
        return error;
    }

    if (!request.algorithm->external) {
        error = misuse("only ilp and ilp-original have a model to write");
    } else if (request.diverse_from) {
        error = misuse("lp cannot honour --diverse-from; use --avoid-links");
    } else {
        print_arcs(state->network);
        if (!ilp_write(stdout,
                       request.algorithm == algorithm_find("ilp-original"),
                       state->occupancy, &request.problem)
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
    struct live_state state = {0};
    json_t *params = xcheck(json_pack("{ss}", "algorithm", "ilp"));

    struct error *error = invocation_path_request(invocation, params);
    error = error ? error : load(invocation, &state);
    error = error ? error : write_model(&state, params);

    json_decref(params);
    live_state_clear(&state);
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
