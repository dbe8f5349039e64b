#include "daemon/service/network_update.h"

#include <stdlib.h>

#include "daemon/state/lightpath_json.h"
#include "proto/server/log.h"
#include "proto/util/xalloc.h"

/* How many lightpaths a conflict's message names; its data names all. */
#define NAMES_IN_MESSAGE 5

/* Returns, for each arc in use, the same arc of 'next' or NO_ID. */
static uint32_t *
match_arcs(const struct ledger *ledger, const struct network *next)
{
    const struct network *network = ledger->topology.network;
    const struct graph *graph = network->graph;
    uint32_t *matches = xcalloc(graph->n_arcs, sizeof *matches);

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if (!LIST_EMPTY(&ledger->claims[arc])) {
            const char *link = network->links[graph->link[arc]].name;
            matches[arc] =
                lightpath_json_find_arc(next, network_find_link(next, link),
                                        network->nodes[graph->tail[arc]].name,
                                        network->nodes[graph->head[arc]].name);
        }
    }
    return matches;
}

/* Whether 'next' lacks a colour on an arc that 'lp' holds and 'graph' has. */
static bool
is_harmed(const struct lightpath *lp, const struct graph *graph,
          const struct graph *next, const uint32_t *matches)
{
    for (size_t i = 0; i < lp->n_claims; i++) {
        const struct claim *claim = &lp->claims[i];
        const uint64_t *held = lp->data.paths[claim->path].colours;
        uint32_t arc = matches[claim->arc];

        for (size_t word = 0; word < graph->n_words; word++) {
            uint64_t left = arc != NO_ID && word < next->n_words
                                ? graph_usable(next, arc)[word]
                                : 0;
            if (held[word] & graph_usable(graph, claim->arc)[word] & ~left) {
                return true;
            }
        }
    }
    return false;
}

static struct error *
find_conflict(const struct ledger *ledger, const struct network *next)
{
    uint32_t *matches = match_arcs(ledger, next);
    json_t *names = xcheck(json_array());
    struct buffer some = {0};

    for (const struct lightpath *lp = ledger_first(ledger, NULL); lp;
         lp = ledger_next(lp)) {
        const char *name = lp->data.name;
        if (is_harmed(lp, ledger->topology.network->graph, next->graph,
                      matches)) {
            if (json_array_size(names) < NAMES_IN_MESSAGE) {
                buffer_printf(&some, "%s%s", some.length ? ", " : "", name);
            }
            json_array_append_new(names, json_string(name));
        }
    }
    free(matches);

    size_t n = json_array_size(names);
    if (!n) {
        json_decref(names);
        return NULL;
    }
    if (n > NAMES_IN_MESSAGE) {
        buffer_printf(&some, " and %zu more", n - NAMES_IN_MESSAGE);
    }
    struct error *error =
        error_new(REASON_CONFLICT,
                  "the network file lacks links or colours in use by %s; "
                  "move or release them, or reload with force",
                  some.data);
    buffer_free(&some);
    return error_with(error, "lightpaths", names);
}

/* Completes the rows that were stored without "resolved", while the network
 * that gives their names a meaning is still in force. */
static void
record_resolved(struct journal *journal, const char *by)
{
    const struct ledger *ledger = journal->ledger;

    for (struct lightpath *lp = ledger_first(ledger, NULL); lp;
         lp = ledger_next(lp)) {
        if (lp->data.resolved && !lightpath_is_current(lp, &ledger->topology)) {
            struct lightpath_data data = lp->data;
            data.revision = 0;
            lp = journal_put(journal, &data, "lightpath.changed", by);
        }
    }
}

struct error *
network_update_apply(struct restoration *r, struct network *network, bool force)
{
    struct journal *journal = &r->service->journal;
    struct error *error =
        force ? NULL : find_conflict(journal->ledger, network);
    if (!error) {
        record_resolved(journal, r->by);
        error = journal_set_network(journal, network, r->by);
    }
    if (error) {
        return error;
    }

    struct selection all = {0};
    for (struct lightpath *lp = ledger_first(journal->ledger, NULL); lp;
         lp = ledger_next(lp)) {
        selection_add(&all, lp);
    }
    r->effort = EFFORT_THOROUGH;
    restoration_apply(r, &all, NO_ID);
    restoration_tally(r, NO_ID);
    selection_clear(&all);
    return NULL;
}

void
network_update_warn(struct service *service, const char *why)
{
    free(service->network_warning);
    service->network_warning = NULL;
    if (why) {
        service->network_warning =
            xasprintf("serving the stored network, not %s: %s",
                      service->config->network, why);
        log_line(LEVEL_WARNING, "%s", service->network_warning);
    }
}

void
network_update_check_file(struct service *service, bool adopt)
{
    struct restoration restoration = {.service = service, .by = ""};
    enum network_file_state state;
    struct network *network;
    const char *why = NULL;

    struct error *error =
        network_file_read(service->network_file, service->config,
                          service->journal.ledger, &state, &network);
    if (!error && state == NETWORK_FILE_STALE) {
        why = NETWORK_STALE_REASON;
    } else if (network && adopt) {
        error = service_end_change(
            service, network_update_apply(&restoration, network, false));
    } else if (network) {
        why = "the network file differs from it; a reload of the leader puts "
              "that one's in force";
    }

    network_update_warn(service, error ? error->message : why);
    error_destroy(error);
    restoration_clear(&restoration);
    network_unref(network);
}

const char *
network_update_warning(struct service *service)
{
    if (service->network_warning
        && network_file_is_newer(service->network_file, service->config)) {
        network_update_check_file(service, false);
    }
    return service->network_warning;
}
