/* path.compute */
#include "daemon/rpc/methods/common.h"
#include "proto/rpc/answer.h"

static struct error *
finish_compute(struct call *call, struct plan *plan)
{
    const struct network *network = plan->network;
    const struct request *request = &plan->steps[0].request;
    const struct answer *answer = &plan->steps[0].answer;
    struct buffer *out = &call->reply;

    struct error *error = call_verdict(call, plan, &plan->steps[0]);
    if (error) {
        return error;
    }

    buffer_puts(out, "{\"source\":");
    buffer_string(out, network->nodes[request->problem.source].name);
    buffer_key(out, "target");
    buffer_string(out, network->nodes[request->problem.target].name);
    answer_format_cost(answer->cost, answer->proved, answer->lower_bound,
                       request->algorithm->name, out);
    buffer_key(out, "revision");
    buffer_integer(out, (int64_t) plan->revision);
    buffer_puts(out, ",\"paths\":[");
    for (unsigned i = 0; i < answer->n_paths; i++) {
        buffer_puts(out, i ? ",{" : "{");
        answer_format_path(network, &answer->paths[i], out);
        buffer_puts(out, "}");
    }
    buffer_puts(out, "]}");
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
