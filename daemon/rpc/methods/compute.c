/* path.compute */
#include "daemon/rpc/methods/common.h"
#include "proto/rpc/answer.h"

static void
write_paths(struct json_writer *w, const struct network *network,
            const struct request *request, const struct path *paths,
            unsigned n_paths)
{
    json_write_array(w, "paths");
    for (unsigned i = 0; i < n_paths; i++) {
        json_write_object(w, NULL);
        answer_write_path(w, network, &paths[i]);
        answer_write_segments(w, network, &paths[i],
                              request->problem.bidirectional,
                              request->problem.margin_db);
        json_write_end(w);
    }
    json_write_end(w);
}

static void
write_alternatives(struct json_writer *w, const struct network *network,
                   const struct step *step)
{
    const struct alternatives *found = &step->alternatives;

    json_write_array(w, "alternatives");
    for (unsigned i = 0; i < found->n; i++) {
        const struct alternative *next = &found->items[i];
        json_write_object(w, NULL);
        json_write_fixed(w, "cost", next->cost, 3);
        answer_write_mode(w, network, &next->path);
        step_write_shared(step, network, &next->path, 1, w, "shared");
        write_paths(w, network, &step->request, &next->path, 1);
        json_write_end(w);
    }
    json_write_end(w);
    if (found->limit != LIMIT_NONE) {
        json_write_boolean(w, "alternatives_cut_short", true);
    }
}

static struct error *
finish_compute(struct call *call, struct plan *plan)
{
    const struct network *network = plan->network;
    const struct request *request = &plan->steps[0].request;
    const struct answer *answer = &plan->steps[0].answer;
    struct json_writer *w = &call->result;

    struct error *error = call_verdict(call, plan, &plan->steps[0]);
    if (error) {
        return error;
    }

    json_write_object(w, NULL);
    json_write_string(w, "source",
                      network->nodes[request->problem.source].name);
    json_write_string(w, "target",
                      network->nodes[request->problem.target].name);
    answer_write_cost(w, answer->cost, answer->proved, answer->lower_bound,
                      request->algorithm->name);
    answer_write_mode(w, network, &answer->paths[0]);
    step_write_shared(&plan->steps[0], network, answer->paths, answer->n_paths,
                      w, "shared");
    if (plan->steps[0].moves) {
        const struct buffer *moves = &plan->steps[0].moves->json;
        json_write_raw(w, "moves", moves->data, moves->length);
    }
    json_write_integer(w, "revision", (int64_t) plan->revision);
    write_paths(w, network, request, answer->paths, answer->n_paths);
    if (request->alternatives) {
        write_alternatives(w, network, &plan->steps[0]);
    }
    json_write_end(w);
    return NULL;
}

struct error *
handle_compute(struct call *call)
{
    struct service *service = call->service;
    struct request_rules rules = service_rules(service, false);
    struct request request;
    struct error *error = request_decode(
        call->params, call_ledger(call)->topology.network, &rules, &request);
    if (error) {
        return error;
    }

    struct plan *plan = plan_create(&service->journal, service->config, 1);
    plan_add(plan, &request, NULL);
    error = require_diversity_refs(call, plan);
    if (error) {
        plan_destroy(plan);
        return error;
    }
    return call_solve(call, plan, QUEUE_QUICK, finish_compute);
}
