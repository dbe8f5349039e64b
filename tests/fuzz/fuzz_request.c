/* A message's whole way in: JSON-RPC, the request's fields, and the solver,
 * which must take whatever the decoder lets through. */
#include <stdlib.h>

#include "proto/json/writer.h"
#include "proto/rpc/answer.h"
#include "proto/rpc/jsonrpc.h"
#include "solver/solver.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char network_text[] =
    "{\"colours\":70,\"modes\":["
    "{\"name\":\"near\",\"gbps\":400,\"width_ghz\":75,\"reach_km\":2},"
    "{\"name\":\"far\",\"gbps\":100,\"width_ghz\":50,\"reach_km\":9}],"
    "\"nodes\":[{\"name\":\"a\"},{\"name\":\"b\",\"regenerators\":2},"
    "{\"name\":\"c\",\"regenerators\":1},{\"name\":\"d\"}],\"links\":["
    "{\"name\":\"ab\",\"from\":\"a\",\"to\":\"b\",\"km\":1,\"srlgs\":[\"s\"]},"
    "{\"name\":\"ab2\",\"from\":\"a\",\"to\":\"b\",\"km\":0,\"colours\":[1,3]},"
    "{\"name\":\"bc\",\"from\":\"b\",\"to\":\"c\",\"km\":2,\"srlgs\":[\"s\"]},"
    "{\"name\":\"ac\",\"from\":\"a\",\"to\":\"c\",\"km\":5,\"directed\":true},"
    "{\"name\":\"cd\",\"from\":\"c\",\"to\":\"d\",\"km\":1},"
    "{\"name\":\"bd\",\"from\":\"b\",\"to\":\"d\",\"km\":4,"
    "\"colours\":[\"60-70\"]}]}";

static struct network *network;
static struct occupancy *occupancy;
static struct solver *solver;

static struct error *
solve(json_t *params)
{
    static const struct request_rules rules = {
        .reserve = true, .time_limit_ms = 1000, .max_time_limit_ms = 1000};
    static const struct solve_limits limits = {.work = 100000};
    struct request request;
    struct answer answer;

    struct error *error = request_decode(params, network, &rules, &request);
    if (error) {
        return error;
    }
    if (!request.algorithm->external) {
        solver_solve(solver, request.algorithm, occupancy, &request.problem,
                     &limits, &answer);
        if (answer.outcome == OUTCOME_FAILED) {
            abort();
        }
        if (answer.outcome != OUTCOME_FOUND) {
            error = answer_refusal(network, &request, &answer);
        }
    }
    request_clear(&request);
    return error;
}

/* A batch falls into as many pieces of JSON as it has elements. */
static void
check_elements(const char *text, size_t size, size_t n)
{
    size_t at = (size_t) ((const char *) memchr(text, '[', size) - text) + 1;

    while (n--) {
        size_t end = jsonrpc_element_end(text, size, at);
        json_t *element;
        error_destroy(jsonrpc_parse(text + at, end - at, &element));
        if (!element || end >= size || text[end] != (n ? ',' : ']')) {
            abort();
        }
        json_decref(element);
        at = end + 1;
    }
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!network) {
        if (network_parse(network_text, strlen(network_text), "", &network)) {
            abort();
        }
        occupancy = occupancy_create(network->graph);
        solver = solver_create();
    }

    json_t *message;
    struct jsonrpc_request request = {0};
    struct error *error = jsonrpc_parse((const char *) data, size, &message);
    if (json_array_size(message)) {
        check_elements((const char *) data, size, json_array_size(message));
    }
    error = error ? error : jsonrpc_decode(message, &request);
    if (!error && request.params) {
        error = solve(request.params);
    }

    /* Whatever came in, the refusal is one line of JSON. */
    if (error) {
        struct buffer reply = {0};
        struct json_writer w = {.out = &reply};
        jsonrpc_write_reply(&w, jsonrpc_id(message), "error");
        jsonrpc_write_error(&w, error);
        json_write_end(&w);
        json_t *parsed = json_loads(reply.data, JSON_DECODE_INT_AS_REAL, NULL);
        if (!parsed || strchr(reply.data, '\n')) {
            abort();
        }
        json_decref(parsed);
        buffer_free(&reply);
    }
    error_destroy(error);
    json_decref(message);
    return 0;
}
