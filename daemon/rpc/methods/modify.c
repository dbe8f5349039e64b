/* lightpath.modify: the least change that serves the new request.
 *
 * In order, it tries the same paths, the same routes with other colours, some
 * of the routes and a search for the rest, and a search for all.  The old
 * lightpath stands until the new one replaces it in one record. */
#include "daemon/rpc/methods/common.h"
#include "proto/util/xalloc.h"
#include "solver/reassign.h"
#include "solver/solver.h"

/* Returns the lightpath's request with the call's changes. */
static json_t *
merge_request(const struct call *call, const struct lightpath *lp)
{
    json_t *merged = stored_request_parse(&lp->data);
    const char *key;
    json_t *value;

    json_object_foreach (call->params, key, value) {
        const struct request_field *field = request_field_find(key);
        if (field && field->replaces && !json_is_null(value)) {
            json_object_del(merged, field->replaces);
        }
    }
    json_object_foreach (call->params, key, value) {
        if (!strcmp(key, "name") || !strcmp(key, "reroute")) {
            continue;
        }
        /* A misspelt field stays, null or not, for the decoder to refuse. */
        if (json_is_null(value) && request_field_find(key)) {
            json_object_del(merged, key);
        } else {
            json_object_set(merged, key, value);
        }
    }
    return merged;
}

/* Replaces the step's lightpath: with the step's answer if 'moves', else with
 * the same paths. */
static struct error *
book(struct call *call, const struct plan *plan, bool moves)
{
    const struct step *step = &plan->steps[0];
    struct lightpath_data data = step->old->data;

    stored_request_attach(&step->stored, &data);
    data.revision = 0;
    if (call_param(call, "ttl_s")) {
        data.expires_ms = lease_end(step->request.ttl_ms);
    }
    if (moves) {
        step_book(step, plan->network, &data);
    }
    return replace_lightpath(call, &data, "lightpath.modified");
}

static struct error *
finish_modify(struct call *call, struct plan *plan)
{
    const struct journal *journal = &call->service->journal;
    struct step *step = &plan->steps[0];

    if (!step_follow_old(step, journal->ledger)
        || plan->link_changes != journal->link_changes) {
        return call_stale(call);
    }
    struct error *error =
        validate_step(call, plan, step, plan->revision != journal->revision);
    return error ? error : book(call, plan, true);
}

/* Gives new colours to 'n' routes, as a part of 'whole' that has 'colours' in
 * all. */
static bool
reassign_part(const struct occupancy *o, const struct problem *whole,
              const struct path *routes, unsigned n, unsigned colours,
              struct reassignment *reassigned)
{
    struct problem part = *whole;
    part.min_paths = part.max_paths = n;
    part.colours = whole->protect ? whole->colours : colours;
    part.protect = whole->protect && n > 1;
    part.disjoint = n > 1 ? whole->disjoint : 0;
    return reassign_colours(o, &part, routes, n, reassigned);
}

/* Lists the routes of 'b' that can serve in 'problem' together. */
static unsigned
find_serving(const struct occupancy *o, const struct problem *problem,
             const struct lightpath_data *b, struct path *routes)
{
    struct reassignment reassigned;
    unsigned n = 0;

    for (unsigned i = 0; i < b->n_paths && n < problem->max_paths; i++) {
        routes[n] = b->paths[i];
        if (!b->orphaned_paths[i]
            && reassign_part(o, problem, routes, n + 1, n + 1, &reassigned)) {
            n++;
        }
    }
    return n;
}

/* Has the step keep as many of 'routes' as leave room for one more path. */
static void
keep_some(struct step *step, const struct occupancy *o,
          const struct problem *problem, const struct path *routes, unsigned n)
{
    if (n && n == problem->max_paths) {
        n--;
    }

    unsigned held = 0;
    for (unsigned i = 0; i < n; i++) {
        held += colours_count(routes[i].colours, o->graph->n_words);
    }
    unsigned n_more = problem->min_paths > n ? problem->min_paths - n : 1;
    unsigned most = problem->colours - n_more; /* Unused with protect. */

    struct reassignment reassigned;
    if (n
        && reassign_part(o, problem, routes, n, held < most ? held : most,
                         &reassigned)) {
        step_keep(step, o->graph, reassigned.paths, n);
        step->may_move_kept = true;
    }
}

/* Returns true if the old routes serve, and are now the step's answer.  If not,
 * the step keeps what it can of them. */
static bool
reuse_routes(const struct call *call, struct step *step)
{
    const struct ledger *ledger = call_ledger(call);
    struct occupancy *o = ledger->occupancy;
    struct path routes[PATHS_MAX];
    struct diversity whole;
    struct reassignment reassigned;

    /* On its own routes it may use the free colours, and those that it holds,
     * which a draining link lets it keep.  Those routes stay as they are, so
     * lightpaths that are diverse from it have no say. */
    struct opened_links *opened = step_open_draining(step, o);
    step_release_old(step, o);
    step->concessions.waived = UINT64_MAX;

    /* Under new rules on sharing, only a search can tell what is the least. */
    bool allow_shared = step->request.problem.allow_shared;
    if (call_param(call, "diverse_from") || call_param(call, "disjoint")) {
        step->request.problem.allow_shared = false;
    }
    step_problem(step, o->graph, &whole);
    step->request.problem.allow_shared = allow_shared;

    const struct problem *problem = &whole.problem;
    unsigned n = find_serving(o, problem, &step->old->data, routes);
    bool served = n && reassign_colours(o, problem, routes, n, &reassigned);
    if (served) {
        step_keep(step, o->graph, reassigned.paths, n);
        step->answer = (struct answer){
            .outcome = OUTCOME_FOUND,
            .n_paths = n,
            .cost = solver_cost(o, problem, reassigned.paths, n),
            .lower_bound = -1,
        };
        memcpy(step->answer.paths, step->kept, sizeof step->kept);
    } else {
        keep_some(step, o, problem, routes, n);
    }

    diversity_clear(&whole);
    step->concessions.waived = 0;
    step_hold_old(step, o);
    step_close_draining(opened, o);
    return served;
}

/* Decodes only what a change in place needs, so that one is possible even if
 * the network no longer has what the rest of the request names. */
static struct error *
decode_pathless(const struct call *call, json_t *merged,
                const struct request_rules *rules, struct request *request)
{
    json_t *part = xcheck(json_object());

    for (size_t i = 0; i < n_request_fields; i++) {
        const struct request_field *field = &request_fields[i];
        json_t *value = json_object_get(merged, field->name);

        /* What says how to search is checked only if this call gives it: the
         * configured limits may have changed since it was stored. */
        bool wanted =
            call_param(call, field->name) || field->flags & FIELD_RESERVE_ONLY;
        if (value && wanted && field->flags & FIELD_PATHLESS) {
            json_object_set(part, field->name, value);
        }
    }
    struct error *error = request_decode_part(
        part, call_ledger(call)->topology.network, rules, request);
    json_decref(part);
    return error;
}

static struct error *
plan_modify(const struct call *call, struct lightpath *lp, json_t *merged,
            bool in_place, struct plan *plan)
{
    struct request_rules rules = service_rules(call->service, true);
    struct request request;
    struct error *error =
        in_place ? decode_pathless(call, merged, &rules, &request)
                 : stored_request_decode(merged, &lp->data, plan->network,
                                         rules, &request);
    if (error) {
        return error;
    }

    struct step *step = plan_add(plan, &request, lp);
    step->may_stay_on_draining = !json_is_true(call_param(call, "reroute"));
    error =
        stored_request_make(&step->stored, merged, &lp->data, plan->network);
    if (error) {
        return error;
    }
    if (call_param(call, "diverse_from")) {
        error = require_diversity_refs(call, plan);
    } else {
        step_survey(step, call_ledger(call), 0);
    }
    for (size_t i = 0; !error && i < step->n_refs; i++) {
        if (step->refs[i].lightpath == lp && !step->refs[i].is_dependent) {
            error = error_field("diverse_from",
                                "a lightpath cannot be diverse from itself");
        }
    }
    return error;
}

struct error *
handle_modify(struct call *call)
{
    struct service *service = call->service;
    struct lightpath *lp = NULL;
    bool reroute = false;

    struct error *error =
        param_boolean("reroute", call_param(call, "reroute"), &reroute);
    error = error ? error : find_named(call, true, &lp);
    if (error) {
        return error;
    }

    json_t *merged = merge_request(call, lp);
    struct plan *plan = plan_create(&service->journal, service->config, 1);
    bool in_place =
        !reroute && stored_request_match(&lp->data, merged, FIELD_PATHLESS);
    bool idle = in_place && !call_param(call, "ttl_s")
                && stored_request_match(&lp->data, merged, 0);
    if (!in_place && !call_param(call, "placement")) {
        json_object_del(merged, "placement"); /* It bound the first booking. */
    }
    error = idle ? NULL : plan_modify(call, lp, merged, in_place, plan);
    json_decref(merged);

    if (idle) {
        reply_lightpath(call, lp);
    } else if (!error && in_place) {
        error = book(call, plan, false);
    } else if (!error && !reroute && !plan->steps[0].request.placement
               && reuse_routes(call, &plan->steps[0])) {
        error = book(call, plan, true);
    } else if (!error) {
        return call_solve(call, plan, QUEUE_QUICK, finish_modify);
    }
    plan_destroy(plan);
    return error;
}
