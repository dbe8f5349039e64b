/* lightpath.reserve and lightpath.reserve_all.
 *
 * The first is the second with a list of one.  A request whose lightpath stands
 * already is a retry: it gets that lightpath, and no step in the plan. */
#include <inttypes.h>
#include <stdio.h>

#include "daemon/rpc/methods/common.h"

static bool
is_list(const struct call *call)
{
    return call->method == METHOD_LIGHTPATH_RESERVE_ALL;
}

static size_t
count_requests(const struct call *call)
{
    return is_list(call) ? json_array_size(call_param(call, "requests")) : 1;
}

static json_t *
get_request(const struct call *call, size_t index)
{
    return is_list(call) ? json_array_get(call_param(call, "requests"), index)
                         : call->params;
}

static const char *
get_name(const struct call *call, size_t index)
{
    return json_string_value(json_object_get(get_request(call, index), "name"));
}

/* Says which request of a list 'error', which may be NULL, is about. */
static struct error *
locate(const struct call *call, size_t index, struct error *error)
{
    if (!error || !is_list(call)) {
        return error;
    }

    const char *name = get_name(call, index);
    if (name) {
        error = error_with(error, "name", json_string(name));
    }
    error = error_with(error, "index", json_integer((json_int_t) index));
    return error_wrap(error, "requests[%zu]", index);
}

/* Sets '*lp' to the lightpath that the request made before, or to NULL if its
 * name is free. */
static struct error *
find_retried(const struct call *call, size_t index, struct lightpath **lp)
{
    const char *name = get_name(call, index);

    *lp = name ? ledger_find(call_ledger(call), name) : NULL;
    if (!*lp) {
        return NULL;
    }
    if (strcmp((*lp)->data.owner, call->caller->name) != 0) {
        return error_new(REASON_NAME_IN_USE, "lightpath %s belongs to %s", name,
                         (*lp)->data.owner);
    }
    return stored_request_match(&(*lp)->data, get_request(call, index),
                                FIELD_IGNORED_IN_RETRY)
               ? NULL
               : error_new(REASON_NAME_IN_USE,
                           "lightpath %s stands with another request", name);
}

static struct error *
check_quota(const struct call *call, size_t more)
{
    const char *owner = call->caller->name;
    int64_t limit = call->service->config->limits.lightpaths_per_owner;

    if (more
        && ledger_count_owned(call_ledger(call), owner) + more
               > (size_t) limit) {
        return error_new(REASON_TOO_LARGE,
                         "%s may own at most %" PRId64
                         " lightpaths (lightpaths_per_owner)",
                         owner, limit);
    }
    return NULL;
}

static bool
is_named_in_list(const struct call *call, const char *name, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        const char *other = get_name(call, i);
        if (other && !strcmp(other, name)) {
            return true;
        }
    }
    return false;
}

static void
generate_name(const struct call *call, const struct plan *plan, char name[32])
{
    uint64_t number = call->service->journal.revision;
    bool taken = true;

    while (taken) {
        snprintf(name, 32, "lp-%" PRIu64, ++number);
        taken = ledger_find(call_ledger(call), name);
        for (size_t i = 0; !taken && i < plan->n_steps; i++) {
            const char *other = plan->steps[i].request.name;
            taken = other && !strcmp(other, name);
        }
    }
}

static struct error *
book(struct call *call, const struct plan *plan, struct step *step, bool moved,
     struct lightpath **lp)
{
    struct error *error = validate_step(call, plan, step, moved);
    if (error) {
        return error;
    }

    char generated[32];
    if (!step->request.name) {
        generate_name(call, plan, generated);
    }

    struct lightpath_data data = {
        .name = step->request.name ? step->request.name : generated,
        .owner = call->caller->name,
        .expires_ms = lease_end(step->request.ttl_ms),
    };
    stored_request_attach(&step->stored, &data);
    step_book(step, plan->network, &data);
    *lp = journal_put(&call->service->journal, &data, "lightpath.reserved",
                      call->caller->name);
    return *lp ? NULL : call_stale(call);
}

static struct error *
finish_reserve(struct call *call, struct plan *plan)
{
    bool moved = plan->revision != call->service->journal.revision;
    struct error *error = check_quota(call, plan->n_steps);
    size_t next = 0;

    if (is_list(call)) {
        json_write_object(&call->result, NULL);
        json_write_array(&call->result, "lightpaths");
    }
    for (size_t i = 0; !error && i < count_requests(call); i++) {
        bool planned = next < plan->n_steps && plan->steps[next].index == i;
        struct lightpath *lp = NULL;

        error = moved || !planned ? find_retried(call, i, &lp) : NULL;
        if (!error && planned == (lp != NULL)) {
            error = call_stale(call); /* It came or went meanwhile. */
        } else if (!error && planned) {
            error = book(call, plan, &plan->steps[next++], moved, &lp);
        }

        error = locate(call, i, error);
        if (!error) {
            reply_lightpath(call, lp);
        }
    }
    if (is_list(call)) {
        json_write_end(&call->result);
        json_write_end(&call->result);
    }
    return service_end_change(call->service, error);
}

static struct error *
plan_request(const struct call *call, size_t index, struct plan *plan)
{
    json_t *params = get_request(call, index);
    const char *name = get_name(call, index);
    if (!json_is_object(params)) {
        return error_field("requests", "a request must be an object");
    }
    if (name && is_named_in_list(call, name, index)) {
        return error_field("name", "the name %.128s is given twice", name);
    }

    /* A retry is answered even if the network no longer has what it names. */
    struct lightpath *lp;
    struct error *in_use = find_retried(call, index, &lp);
    if (lp && !in_use) {
        return NULL;
    }

    struct request_rules rules = service_rules(call->service, true);
    struct request request;
    struct error *error =
        request_decode(params, plan->network, &rules, &request);
    if (error) {
        error_destroy(in_use);
        return error;
    }

    struct step *step = plan_add(plan, &request, NULL);
    step->index = index;
    error = in_use ? in_use
                   : stored_request_make(&step->stored, params, NULL,
                                         plan->network);
    return error ? error : require_diversity_refs(call, plan);
}

struct error *
handle_reserve(struct call *call)
{
    struct service *service = call->service;
    size_t n = count_requests(call);
    struct plan *plan = plan_create(&service->journal, service->config, n);
    struct error *error = NULL;

    for (size_t i = 0; !error && i < n; i++) {
        error = locate(call, i, plan_request(call, i, plan));
    }
    error = error ? error : check_quota(call, plan->n_steps);
    if (error) {
        plan_destroy(plan);
        return error;
    }
    return call_solve(call, plan, QUEUE_QUICK, finish_reserve);
}

struct error *
handle_reserve_all(struct call *call)
{
    size_t limit = (size_t) call->service->config->limits.batch;

    if (!json_is_array(call_param(call, "requests"))) {
        return error_field("requests", "requests must be a list of requests");
    }
    if (count_requests(call) > limit) {
        return error_new(REASON_TOO_LARGE,
                         "there are %zu requests, and the limit is %zu (batch)",
                         count_requests(call), limit);
    }
    return handle_reserve(call);
}
