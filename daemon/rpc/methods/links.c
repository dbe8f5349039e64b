/* link.get, .list and .set.
 *
 * A link's state is a fact, so link.set records it at once, in one change with
 * the lightpaths' true states and the new paths that are quick to find.  If
 * some need a worker, the reply waits for that, and their paths are a second
 * change.  Until then they wait in the ledger like any that did not fit, so if
 * the caller or the daemon goes away, maintenance restores them. */
#include <stdlib.h>

#include "daemon/rpc/methods/common.h"
#include "daemon/rpc/methods/link_selector.h"
#include "daemon/service/draining.h"
#include "daemon/service/maintenance.h"
#include "daemon/service/restoration.h"
#include "proto/util/xalloc.h"

static void
format_ends(const struct network *network, uint32_t arc, struct json_writer *w)
{
    json_write_string(w, "from",
                      network->nodes[network->graph->tail[arc]].name);
    json_write_string(w, "to", network->nodes[network->graph->head[arc]].name);
}

static void
format_arc(const struct ledger *ledger, uint32_t arc, struct json_writer *w)
{
    const struct graph *graph = ledger->topology.network->graph;
    const uint64_t *held = occupancy_held(ledger->occupancy, arc);
    const char *holders[COLOURS_MAX];
    const struct claim *claim;

    json_write_object(w, NULL);
    format_ends(ledger->topology.network, arc, w);

    /* Whatever the link's state: that is shown beside them. */
    json_write_array(w, "free");
    COLOURS_FOR_EACH (colour, graph_usable(graph, arc), graph->n_words) {
        if (!colours_has(held, (size_t) colour)) {
            json_write_integer(w, NULL, colour + 1);
        }
    }

    memset(holders, 0, graph->n_colours * sizeof *holders);
    LIST_FOREACH (claim, &ledger->claims[arc], on_arc) {
        COLOURS_FOR_EACH (colour, claim->colours, graph->n_words) {
            holders[colour] = claim->lightpath->data.name;
        }
    }
    json_write_end(w);
    json_write_array(w, "used");
    COLOURS_FOR_EACH (colour, held, graph->n_words) {
        json_write_object(w, NULL);
        json_write_integer(w, "colour", colour + 1);
        json_write_string(w, "lightpath", holders[colour]);
        json_write_end(w);
    }
    json_write_end(w);
    json_write_end(w);
}

static void
format_link(const struct ledger *ledger, uint32_t link, struct json_writer *w)
{
    const struct network *network = ledger->topology.network;
    const struct graph *graph = network->graph;
    uint32_t arc = graph->forward[link];

    json_write_object(w, NULL);
    json_write_string(w, "name", network->links[link].name);
    format_ends(network, arc, w);

    if (network->links[link].has_km) {
        json_write_fixed(w, "km", graph->length_m[arc], 3);
    } else {
        json_write_null(w, "km");
    }
    json_write_fixed(w, "weight", graph->weight[arc], 3);
    json_write_boolean(w, "directed", graph->reverse[arc] == NO_ID);

    json_write_array(w, "srlgs");
    for (uint32_t i = graph->first_srlg[link]; i < graph->first_srlg[link + 1];
         i++) {
        json_write_string(w, NULL, network->srlgs[graph->srlgs[i]]);
    }
    json_write_end(w);
    json_write_string(w, "state",
                      link_state_names[ledger->topology.link_states[link]]);

    json_write_array(w, "arcs");
    format_arc(ledger, arc, w);
    if (graph->reverse[arc] != NO_ID) {
        format_arc(ledger, graph->reverse[arc], w);
    }
    json_write_end(w);
    json_write_end(w);
}

struct error *
handle_link_get(struct call *call)
{
    uint32_t link = NO_ID;
    struct error *error = find_link(call, &link);
    if (!error) {
        format_link(call_ledger(call), link, &call->result);
    }
    return error;
}

struct error *
handle_link_list(struct call *call)
{
    const struct network *network = call_ledger(call)->topology.network;
    const struct graph *graph = network->graph;
    const char *name = NULL;
    uint32_t node = NO_ID;
    struct page page;

    struct error *error = page_open(call, "links", &page);
    error =
        error ? error : param_string("node", call_param(call, "node"), &name);
    if (!error && name) {
        error =
            param_set_field("node", network_match_node(network, name, &node));
        if (error) {
            error->reason = REASON_NOT_FOUND;
        }
    }
    if (error) {
        return error;
    }

    for (uint32_t link = network_next_link(network, page.after);
         link != NO_ID && !page.full;
         link = network_next_link(network, network->links[link].name)) {
        uint32_t arc = graph->forward[link];
        if ((!name || graph->tail[arc] == node || graph->head[arc] == node)
            && page_admit(call, &page, network->links[link].name)) {
            format_link(call_ledger(call), link, &call->result);
        }
    }
    page_close(call, &page);
    return NULL;
}

struct link_change {
    struct link_list links;
    unsigned state;
    bool dry_run;
};

/* The caller frees 'change->links', on failure too. */
static struct error *
read_change(const struct call *call, struct link_change *change)
{
    const json_t *state = call_param(call, "state");

    *change = (struct link_change){0};
    struct error *error = param_required("state", state);
    error = error ? error
                  : param_choice("state", state, link_state_names,
                                 N_LINK_STATES, &change->state);
    error = error ? error
                  : param_boolean("dry_run", call_param(call, "dry_run"),
                                  &change->dry_run);
    error = error ? error : link_selector_read(call, &change->links);
    return error || change->dry_run ? error
                                    : service_prepare_change(call->service);
}

/* The lightpaths that a link.set bears on. */
struct affected {
    struct selection on_links;
    struct selection waiting; /* To whom a link that comes up may give a way. */
};

static struct selection
select_on_links(const struct ledger *ledger, const struct link_list *links)
{
    struct selection all = {0};

    for (size_t i = 0; i < links->n; i++) {
        struct selection on_link = ledger_select(ledger, links->ids[i], false);
        for (size_t j = 0; j < on_link.n; j++) {
            selection_add(&all, on_link.items[j]);
        }
        selection_clear(&on_link);
    }
    selection_sort(&all);
    return all;
}

/* Adds the links' states to the journal's open change. */
static struct affected
set_state(struct call *call, const struct link_change *change)
{
    struct journal *journal = &call->service->journal;
    const struct ledger *ledger = journal->ledger;
    struct affected affected = {.on_links =
                                    select_on_links(ledger, &change->links)};
    bool changed = false;

    for (size_t i = 0; i < change->links.n; i++) {
        uint32_t link = change->links.ids[i];
        if (ledger->topology.link_states[link] != change->state) {
            journal_set_link(journal, link, change->state, call->caller->name);
            changed = true;
        }
    }
    if (changed && change->state == LINK_UP) {
        affected.waiting = ledger_select(ledger, NO_ID, true);
    }
    return affected;
}

static void
affected_clear(struct affected *affected)
{
    selection_clear(&affected->on_links);
    selection_clear(&affected->waiting);
}

/* Adds the links' states, and what that does, to the journal's open change.
 * 'plan' is complete, or NULL. */
static struct restoration *
apply_change(struct call *call, const struct link_change *change,
             struct plan *plan)
{
    struct restoration *r =
        restoration_create(call->service, call->caller->name);
    struct affected affected = set_state(call, change);

    restoration_apply(r, &affected.on_links, &affected.waiting, plan);
    affected_clear(&affected);
    return r;
}

static void
reply_outcome(struct call *call, struct restoration *r, bool drains)
{
    const struct selection *moved = restoration_moved(r);

    json_write_object(&call->result, NULL);
    if (drains || moved->n) {
        json_write_array(&call->result, "moved");
        for (size_t i = 0; i < moved->n; i++) {
            json_write_string(&call->result, NULL, moved->items[i]->data.name);
        }
        json_write_end(&call->result);
    }
    restoration_report(r, &call->result);
    reply_revision(call);
    json_write_end(&call->result);
}

/* Returns a plan to move lightpaths off the links, which have their new state;
 * or NULL if the change asks for no move. */
static struct plan *
plan_draining(struct call *call, const struct link_change *change)
{
    if (change->state != LINK_DRAINING) {
        return NULL;
    }

    struct selection on_links =
        select_on_links(call_ledger(call), &change->links);
    struct plan *plan = draining_plan(call->service, &on_links);
    selection_clear(&on_links);
    return plan;
}

static struct error *
finish_dry_run(struct call *call, struct plan *plan)
{
    struct link_change change;
    struct error *error = read_change(call, &change);
    if (!error) {
        struct restoration *r =
            apply_change(call, &change, draining_is_plan(plan) ? NULL : plan);
        if (draining_is_plan(plan)) {
            draining_book(call->service, plan, call->caller->name,
                          restoration_moved(r));
        }
        restoration_tally(r);
        journal_abandon(&call->service->journal);
        reply_outcome(call, r, change.state == LINK_DRAINING);
        restoration_destroy(r);
    }
    free(change.links.ids);
    return error;
}

static struct error *
start_dry_run(struct call *call, const struct link_change *change)
{
    struct affected affected = set_state(call, change);

    for (size_t i = 0; i < affected.waiting.n; i++) {
        selection_add(&affected.on_links, affected.waiting.items[i]);
    }
    struct plan *plan = plan_draining(call, change);
    if (!plan) {
        plan = restoration_plan(call->service, &affected.on_links);
    }
    affected_clear(&affected);
    journal_abandon(&call->service->journal);

    /* A question about a cut must not hold up a real one. */
    return call_solve(call, plan, QUEUE_QUICK, finish_dry_run);
}

/* A link.set whose search is with a worker. */
struct cut {
    struct maintenance *maintenance;
    struct restoration *restoration;
    bool drains;   /* The new state is "draining". */
    bool finished; /* Nothing is left for maintenance to restore. */
};

static struct error *
finish_link_set(struct call *call, struct plan *plan)
{
    struct service *service = call->service;
    struct cut *cut = call->continuation;

    /* The link's state stands either way, and maintenance sees to the rest. */
    struct error *refusal = service_prepare_change(service);
    if (!refusal && plan->epoch == service->journal.epoch) {
        if (draining_is_plan(plan)) {
            draining_book(service, plan, call->caller->name,
                          restoration_moved(cut->restoration));
        } else {
            restoration_finish(cut->restoration, plan);
        }
        cut->finished = !draining_is_plan(plan)
                        || !restoration_unfinished(cut->restoration)->n;
    }
    error_destroy(refusal);

    restoration_tally(cut->restoration);
    reply_outcome(call, cut->restoration, cut->drains);
    return service_end_change(service, NULL);
}

static void
destroy_cut(void *cut_)
{
    struct cut *cut = cut_;

    maintenance_cut_ended(cut->maintenance, cut->finished);
    restoration_destroy(cut->restoration);
    free(cut);
}

static struct error *
start_change(struct call *call, const struct link_change *change)
{
    struct service *service = call->service;
    struct restoration *r = apply_change(call, change, NULL);
    const struct selection *unfinished = restoration_unfinished(r);
    struct error *error = service_end_change(service, NULL);
    bool drains = change->state == LINK_DRAINING;
    struct plan *plan = error ? NULL : plan_draining(call, change);

    if (!error && !plan && unfinished->n) {
        plan = restoration_plan(service, unfinished);
    }
    if (plan) {
        struct cut *cut = xmalloc(sizeof *cut);
        *cut = (struct cut){.maintenance = service->maintenance,
                            .restoration = r,
                            .drains = drains};
        maintenance_cut_began(service->maintenance);
        return call_solve_after_change(call, plan, finish_link_set, cut,
                                       destroy_cut);
    }

    restoration_tally(r);
    reply_outcome(call, r, drains);
    restoration_destroy(r);
    return error;
}

struct error *
handle_link_set(struct call *call)
{
    struct link_change change;
    struct error *error = read_change(call, &change);

    if (!error) {
        error = change.dry_run ? start_dry_run(call, &change)
                               : start_change(call, &change);
    }
    free(change.links.ids);
    return error;
}
