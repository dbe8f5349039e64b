#include "daemon/rpc/call.h"

#include <inttypes.h>
#include <stdlib.h>

#include "proto/rpc/answer.h"
#include "proto/rpc/jsonrpc.h"
#include "proto/rpc/params.h"
#include "proto/server/log.h"
#include "proto/util/xalloc.h"

/* How many stale answers a call gets before it holds the starvation guard, and
 * before it gives up. */
#define STALE_TO_HOLD 1
#define STALE_TO_FAIL 8

static struct error *
dispatch(struct call *call)
{
    struct service *service = call->service;
    const struct method *method = &methods[call->method];
    const struct handler *handler = &call->caller->handlers[call->method];

    call->role = config_role(service->config, call->caller->name);
    if (call->role < method->role) {
        return error_new(REASON_FORBIDDEN,
                         "%s needs the role %s, and %s has %s", method->name,
                         role_name(method->role), call->caller->name,
                         role_name(call->role));
    }

    struct error *error =
        handler->fields ? params_only(call->params, handler->fields) : NULL;
    if (!error && method->writes && !handler->anywhere) {
        error = service_prepare_change(service);
    }
    if (error) {
        return error;
    }
    if (handler->takes_colours
        && starvation_guard_stops(call->caller->guard, &call->waiter)) {
        call->state = CALL_WAITING;
        return NULL;
    }
    return handler->run(call);
}

static void
open_reply(struct call *call, const char *member)
{
    call->reply.length = 0;
    call->result = (struct json_writer){.out = &call->reply};
    jsonrpc_write_reply(&call->result, call->id ? call->id : json_null(),
                        member);
}

static void
conclude(struct call *call, struct error *error)
{
    call->outcome = error ? error->reason : N_REASONS;
    if (error) {
        call->subscribes = false;
        open_reply(call, "error");
        jsonrpc_write_error(&call->result, error);
        error_destroy(error);
    }
    json_write_end(&call->result);
    call->revision =
        call->as_of ? call->as_of : call->service->journal.revision;
    if (call->outcome == REASON_STORAGE) {
        call->revision = 0; /* It shows no state, so it waits for none. */
    }
    call->as_of = 0;
    starvation_guard_leave(call->caller->guard, &call->waiter);
    call->state = CALL_DONE;
    call->caller->n_waiting--;
}

static void
run(struct call *call)
{
    call->state = CALL_RUNNING;
    open_reply(call, "result");
    struct error *error = dispatch(call);
    if (error || call->state == CALL_RUNNING) {
        conclude(call, error);
    }
}

static void
resume(void *call_)
{
    struct call *call = call_;

    run(call);
    call->caller->resumed(call->caller);
}

static struct call *
call_create(struct service *service, struct caller *caller, json_t *id)
{
    struct call *call = xmalloc(sizeof *call);
    *call = (struct call){.service = service,
                          .caller = caller,
                          .method = N_METHODS,
                          .id = json_incref(id),
                          .waiter = {.resume = resume, .aux = call}};
    caller->n_waiting++;
    return call;
}

struct call *
call_refuse(struct service *service, struct caller *caller, json_t *id,
            struct error *error)
{
    struct call *call = call_create(service, caller, id);
    conclude(call, error);
    call->revision = 0;
    return call;
}

struct call *
call_start(struct service *service, struct caller *caller, json_t *json)
{
    struct jsonrpc_request request;
    struct error *error = jsonrpc_decode(json, &request);
    enum method_id method = error ? N_METHODS : method_find(request.method);
    if (!error && method == N_METHODS) {
        error = error_new(REASON_UNKNOWN_METHOD,
                          "there is no method \"%.128s\"", request.method);
    }
    if (error) {
        return call_refuse(service, caller, request.id, error);
    }

    struct call *call = call_create(service, caller, request.id);
    call->method = method;
    call->params =
        request.params ? json_incref(request.params) : xcheck(json_object());
    run(call);
    return call;
}

void
call_destroy(struct call *call)
{
    if (call->plan) {
        workers_cancel(call->service->workers, call->plan);
    }
    starvation_guard_leave(call->caller->guard, &call->waiter);
    if (call->continuation) {
        call->destroy_continuation(call->continuation);
    }
    json_decref(call->id);
    json_decref(call->params);
    buffer_free(&call->reply);
    free(call);
}

static struct error *
outcome_unknown(const char *why)
{
    return error_new(REASON_STORAGE,
                     "the change may or may not have been stored, "
                     "so repeat it: %s",
                     why);
}

void
call_undone(struct call *call, const struct error *error)
{
    call->state = CALL_RUNNING;
    call->caller->n_waiting++;
    if (methods[call->method].writes) {
        conclude(call, outcome_unknown(error->message));
    } else {
        run(call);
    }
}

static void
plan_returned(void *call_, struct plan *plan)
{
    struct call *call = call_;
    struct service *service = call->service;
    struct error *error = NULL;
    bool again =
        plan->epoch != service->journal.epoch
        || call->role != config_role(service->config, call->caller->name);

    call->state = CALL_RUNNING;
    call->plan = NULL;
    if (call->continuation) {
        again = false;
        error = call->failures == service->journal.failures
                    ? call->finish(call, plan)
                    : outcome_unknown("a commit failed");
    } else if (!again) {
        bool changes = methods[call->method].writes
                       && !call->caller->handlers[call->method].anywhere;
        call->stale = false;
        error = changes ? store_refusal(service->store) : NULL;
        error = error ? error : call->finish(call, plan);
        again = call->stale && ++call->n_stale < STALE_TO_FAIL;
    }
    plan_destroy(plan);

    if (again) {
        error_destroy(error);
        if (call->n_stale > STALE_TO_HOLD) {
            starvation_guard_hold(call->caller->guard, &call->waiter);
        }
        run(call);
    } else {
        conclude(call, error);
    }
    call->caller->resumed(call->caller);
}

struct error *
call_solve(struct call *call, struct plan *plan, enum queue_id queue_id,
           call_completion *finish)
{
    struct service *service = call->service;
    const char *client = call->caller->name;
    int64_t limit = service->config->limits.solves_per_client;
    struct error *error = NULL;

    if (plan_begin(plan, call_ledger(call), service->solver)) {
        error = finish(call, plan);
    } else if (queue_id != QUEUE_URGENT
               && workers_count(service->workers, client) >= (size_t) limit) {
        error = error_new(REASON_BUSY,
                          "%s has %" PRId64 " hard solves in flight, which is "
                          "the limit (solves_per_client)",
                          client, limit);
    } else {
        call->state = CALL_SOLVING;
        call->plan = plan;
        call->finish = finish;
        workers_submit(service->workers, plan, queue_id, client, plan_returned,
                       call);
        return NULL;
    }
    plan_destroy(plan);
    return error;
}

struct error *
call_solve_after_change(struct call *call, struct plan *plan,
                        call_completion *finish, void *continuation,
                        void (*destroy)(void *))
{
    call->continuation = continuation;
    call->destroy_continuation = destroy;
    call->failures = call->service->journal.failures;
    return call_solve(call, plan, QUEUE_URGENT, finish);
}

struct error *
call_stale(struct call *call)
{
    call->stale = true;
    return error_new(REASON_BUSY, "other changes kept overtaking this one; "
                                  "try it again");
}

static struct error *
refusal(const struct network *network, const struct step *step)
{
    const struct answer *answer = &step->answer;
    struct error *error = answer_refusal(network, &step->request, answer);
    if (answer->outcome != OUTCOME_BLOCKED) {
        return error;
    }

    if (step->request.placement && answer->failure) {
        free(error->message);
        error->message =
            xasprintf("the placement does not fit: %s", answer->failure);
    }
    if (step->moves_failed) {
        error_append(error,
                     "; no moves within max_moves were found to make room");
        error = error_with(error, "proved", json_false());
    } else if (step->refused_only_in_order && answer->proved) {
        error_append(error,
                     " once the requests before it are placed; no other "
                     "placement of the list was found, though one may exist");
        error = error_with(error, "proved", json_false());
    }
    return error;
}

struct error *
call_verdict(struct call *call, const struct plan *plan,
             const struct step *step)
{
    static struct log_limit limit;
    struct stats *stats = &call->service->stats;
    const struct answer *answer = &step->answer;

    histogram_add(&stats->solve, step->elapsed_ns);
    bool searched = !step->request.placement;
    if (searched
        && (!answer->proved
            || (answer->outcome == OUTCOME_BLOCKED
                && step->refused_only_in_order))) {
        stats->unproved++;
    }
    if (answer->outcome == OUTCOME_FOUND) {
        return NULL;
    }

    struct error *error = refusal(plan->network, step);
    if (answer->outcome == OUTCOME_BLOCKED) {
        stats->blocked[answer->cause]++;
    } else if (answer->outcome == OUTCOME_FAILED) {
        log_limited(&limit, LEVEL_ERROR, "%s", error->message);
    }
    return error;
}
