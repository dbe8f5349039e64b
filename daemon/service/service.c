#include "daemon/service/service.h"

#include <stdlib.h>

#include "daemon/state/diversity_report.h"

/* A session bounds what it has waiting for a store that hangs, but its changes
 * outlast it, and a client may connect again and again. */
#define MAX_BACKLOG_RECORDS 100000

struct error *
service_prepare_change(struct service *s)
{
    const struct ledger *ledger = s->journal.ledger;
    struct error *error = store_refusal(s->store);
    if (!error && journal_backlog(&s->journal) >= MAX_BACKLOG_RECORDS) {
        error = error_new(REASON_STORAGE,
                          "the store is %d records behind, and takes no more "
                          "until it catches up",
                          MAX_BACKLOG_RECORDS);
    }
    if (error || ledger->network_record) {
        return error;
    }

    /* A new store's first record is the network. */
    return service_end_change(
        s, journal_set_network(&s->journal, ledger->topology.network, ""));
}

struct error *
service_end_change(struct service *s, struct error *error)
{
    if (error) {
        journal_abandon(&s->journal);
        return error;
    }
    error = journal_submit(&s->journal, s->store);
    s->changed(s->maintenance);
    return error;
}

const char *
service_diversity_warning(struct service *s)
{
    const struct journal *journal = &s->journal;

    if (s->diversity.revision != journal->revision
        || s->diversity.epoch != journal->epoch) {
        free(s->diversity.warning);
        s->diversity.warning = diversity_report(journal->ledger);
        s->diversity.revision = journal->revision;
        s->diversity.epoch = journal->epoch;
    }
    return s->diversity.warning;
}

struct request_rules
service_rules(const struct service *s, bool reserve)
{
    return (struct request_rules){
        .reserve = reserve,
        .objective = s->config->objective,
        .time_limit_ms = s->config->time_limit_ms,
        .max_time_limit_ms = s->config->max_time_limit_ms,
    };
}

void
service_overview(const struct service *s, struct overview *overview)
{
    const struct ledger *ledger = s->journal.ledger;
    *overview = (struct overview){
        .stats = &s->stats,
        .network = ledger->topology.network,
        .occupancy = ledger->occupancy,
        .link_states = ledger->topology.link_states,
        .n_short_of_margin = ledger->n_short_of_margin,
        .revision = s->journal.durable,
        .store = store_kind(s->store),
        .leads = store_leads(s->store),
        .leader = store_leader(s->store),
        .fault = store_fault(s->store),
    };
    memcpy(overview->lightpaths, ledger->n_in_state, sizeof ledger->n_in_state);
}
