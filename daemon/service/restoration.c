#include "daemon/service/restoration.h"

#include <stdlib.h>

#include "proto/server/log.h"
#include "proto/util/xalloc.h"

/* What one change may spend on the event loop, in units of STEP_INLINE_WORK. */
#define BRIEF_UNITS 128
#define THOROUGH_UNITS 10000
#define SECOND_TRY_UNITS 50

/* Most searches take a fraction of a unit, so before a plan they go on for at
 * least this long: a cut that needs no plan is one change. */
#define BEFORE_PLAN_NS 10000000

/* Decodes the request of 'lp' for the network as it is now. */
static struct error *
decode_request(const struct service *service, const struct lightpath *lp,
               struct request *request)
{
    json_t *params = stored_request_parse(&lp->data);
    request_drop_fields(params, FIELD_DROPPED_IN_RESTORATION);
    struct error *error = stored_request_decode(
        params, &lp->data, service->journal.ledger->topology.network,
        service_rules(service, true), request);
    json_decref(params);

    if (!error && request->time_limit_ms > RESTORATION_STEP_MS) {
        request->time_limit_ms = RESTORATION_STEP_MS;
    }
    return error;
}

/* Has a new step keep the paths that are not 'broken', a mask that its 'index'
 * then holds. */
static void
keep_working(struct step *step, const struct ledger *ledger, unsigned broken)
{
    const struct graph *graph = ledger->topology.network->graph;
    const struct problem *problem = &step->request.problem;
    const struct lightpath_data *b = &step->old->data;
    struct path working[PATHS_MAX];
    unsigned n = 0, n_colours = 0;

    for (unsigned i = 0; i < b->n_paths; i++) {
        if (!(broken >> i & 1)) {
            working[n++] = b->paths[i];
            n_colours += colours_count(b->paths[i].colours, graph->n_words);
        }
    }

    /* A reload can change what a rate comes to in colours. */
    bool adds_up = problem->protect
                       ? n_colours == n * problem->colours
                       : n_colours + b->n_paths - n <= problem->colours;
    if (n && adds_up) {
        step_keep(step, graph, working, n);
    }
    step->index = broken;
    step_find_diversity_refs(step, ledger, 0);
}

struct plan *
restoration_plan(struct service *service, const struct selection *lightpaths,
                 uint32_t link, enum link_state state)
{
    const struct ledger *ledger = service->journal.ledger;
    struct topology_state topology = ledger->topology;
    struct plan *plan =
        plan_create(&service->journal, service->config, lightpaths->n);

    plan->time_limit_ms = RESTORATION_PLAN_MS;
    topology.link_states =
        xmemdup(topology.link_states, topology.network->graph->n_links);
    if (link != NO_ID) {
        topology.link_states[link] = (uint8_t) state;
    }

    for (size_t i = 0; i < lightpaths->n; i++) {
        struct lightpath *lp = lightpaths->items[i];
        unsigned broken =
            lp->data.restore ? lightpath_data_broken(&lp->data, &topology) : 0;
        if (!broken) {
            continue;
        }

        struct request request;
        struct error *error = decode_request(service, lp, &request);
        if (!error) {
            keep_working(plan_add(plan, &request, lp), ledger, broken);
        }
        error_destroy(error); /* reroute_live() meets it too, and logs it. */
    }
    if (link != NO_ID && plan->n_steps) {
        occupancy_close(plan_snapshot(plan, ledger), link, state != LINK_UP);
    }
    free(topology.link_states);
    return plan;
}

/* Returns the plan's step for 'lp' as it is now, or NULL.  Both the steps and
 * the calls to this are in the order of names. */
static struct step *
find_step(struct restoration *r, const struct lightpath *lp, unsigned broken)
{
    for (; r->plan && r->next_step < r->plan->n_steps; r->next_step++) {
        struct step *step = &r->plan->steps[r->next_step];
        int order = strcmp(step->old->data.name, lp->data.name);
        if (order >= 0) {
            return !order && step->index == broken
                           && step_follow_old(step, r->service->journal.ledger)
                       ? step
                       : NULL;
        }
    }
    return NULL;
}

static bool
book(struct restoration *r, const struct step *step)
{
    struct journal *journal = &r->service->journal;
    struct lightpath_data data = step->old->data;

    if (step->answer.outcome != OUTCOME_FOUND) {
        return false;
    }
    step_book(step, journal->ledger->topology.network, &data);
    return journal_put(journal, &data, "lightpath.restored", r->by);
}

static bool
may_search(const struct restoration *r)
{
    if (r->effort == EFFORT_BEFORE_PLAN) {
        return !r->unfinished.n
               && (r->spent < BRIEF_UNITS || r->spent_ns < BEFORE_PLAN_NS);
    }
    return r->spent
           < (r->effort == EFFORT_BRIEF ? BRIEF_UNITS : THOROUGH_UNITS);
}

static bool
search(struct restoration *r, struct step *step, unsigned units)
{
    r->spent += units;
    return step_solve_live(step, r->service->journal.ledger, r->service->solver,
                           (uint64_t) units * STEP_INLINE_WORK);
}

static bool
reroute_live(struct restoration *r, struct lightpath *lp, unsigned broken)
{
    struct request request;
    struct step step;

    if (!may_search(r)) {
        selection_add(&r->unfinished, lp);
        return false;
    }

    struct error *error = decode_request(r->service, lp, &request);
    if (error) {
        static struct log_limit limit;
        log_limited(&limit, LEVEL_WARNING, "cannot re-route lightpath %s: %s",
                    lp->data.name, error->message);
        error_destroy(error);
        return false;
    }

    step_init(&step, &request, lp);
    keep_working(&step, r->service->journal.ledger, broken);
    bool solved = search(r, &step, 1);
    if (!solved && r->effort == EFFORT_THOROUGH) {
        solved = search(r, &step, SECOND_TRY_UNITS);
        solver_trim(r->service->solver);
    }
    if (!solved) {
        selection_add(&r->unfinished, lp);
    }
    r->spent_ns += step.elapsed_ns;

    bool booked = solved && book(r, &step);
    step_clear(&step);
    return booked;
}

static bool
reroute(struct restoration *r, struct lightpath *lp, unsigned broken)
{
    struct step *step = find_step(r, lp, broken);

    if (step && step->answer.outcome != OUTCOME_FOUND) {
        return false;
    }
    if (step && step_confirm(step, r->service->journal.ledger)) {
        return book(r, step);
    }
    return reroute_live(r, lp, broken);
}

static bool
crosses(const struct lightpath *lp, const struct graph *graph, uint32_t link)
{
    for (size_t i = 0; i < lp->n_claims; i++) {
        if (graph->link[lp->claims[i].arc] == link) {
            return true;
        }
    }
    return false;
}

/* 'broken' has the paths that are so now.  With 'reformat', the figures in the
 * record may be out of date too. */
static void
restore_one(struct restoration *r, struct lightpath *lp, unsigned broken,
            bool reformat)
{
    struct journal *journal = &r->service->journal;
    const struct topology_state *topology = &journal->ledger->topology;

    if (broken && lp->data.restore && reroute(r, lp, broken)) {
        return;
    }
    if (broken != lp->broken
        || (reformat && !lightpath_is_current(lp, topology))) {
        struct lightpath_data data = lp->data;
        data.revision = 0;
        journal_put(journal, &data, "lightpath.changed", r->by);
    }
}

void
restoration_apply(struct restoration *r, const struct selection *lightpaths,
                  uint32_t link)
{
    const struct topology_state *topology =
        &r->service->journal.ledger->topology;

    for (size_t i = 0; i < lightpaths->n; i++) {
        struct lightpath *lp = lightpaths->items[i];
        unsigned broken = lightpath_data_broken(&lp->data, topology);
        if (lp->broken || broken) {
            selection_add(&r->concerned, lp);
        }
        restore_one(r, lp, broken, link == NO_ID);
    }
}

/* Returns the lightpaths that now have the names of those in 'earlier'. */
static struct selection
select_again(const struct restoration *r, const struct selection *earlier)
{
    struct selection now = {0};

    for (size_t i = 0; i < earlier->n; i++) {
        struct lightpath *lp = ledger_find(r->service->journal.ledger,
                                           earlier->items[i]->data.name);
        if (lp) {
            selection_add(&now, lp);
        }
    }
    return now;
}

struct plan *
restoration_plan_rest(const struct restoration *r)
{
    struct selection rest = select_again(r, &r->unfinished);
    struct plan *plan = restoration_plan(r->service, &rest, NO_ID, LINK_UP);

    selection_clear(&rest);
    return plan;
}

void
restoration_apply_rest(struct restoration *r, struct plan *plan)
{
    const struct topology_state *topology =
        &r->service->journal.ledger->topology;
    struct selection rest = select_again(r, &r->unfinished);

    selection_clear(&r->unfinished);
    r->plan = plan;
    r->effort = EFFORT_BRIEF;
    r->spent = 0;
    for (size_t i = 0; i < rest.n; i++) {
        struct lightpath *lp = rest.items[i];
        restore_one(r, lp, lightpath_data_broken(&lp->data, topology), false);
    }
    r->plan = NULL;
    selection_clear(&rest);
}

void
restoration_tally(struct restoration *r, uint32_t link)
{
    const struct ledger *ledger = r->service->journal.ledger;
    struct selection now = select_again(r, &r->concerned);

    for (size_t i = 0; i < now.n; i++) {
        struct lightpath *lp = now.items[i];
        if (!lp->broken || link == NO_ID
            || crosses(lp, ledger->topology.network->graph, link)) {
            selection_add(&r->in_state[lp->state], lp);
        }
    }
    selection_clear(&now);
}

void
restoration_report(const struct restoration *r, struct json_writer *w)
{
    static const char *const keys[] = {"restored", "degraded", "failed"};

    for (int state = 0; state < N_LIGHTPATH_STATES; state++) {
        const struct selection *listed = &r->in_state[state];
        json_write_array(w, keys[state]);
        for (size_t i = 0; i < listed->n; i++) {
            json_write_string(w, NULL, listed->items[i]->data.name);
        }
        json_write_end(w);
    }
}

void
restoration_clear(struct restoration *r)
{
    selection_clear(&r->unfinished);
    selection_clear(&r->concerned);
    for (int state = 0; state < N_LIGHTPATH_STATES; state++) {
        selection_clear(&r->in_state[state]);
    }
}
