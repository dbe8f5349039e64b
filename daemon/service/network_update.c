#include "daemon/service/network_update.h"

#include <stdlib.h>

#include "daemon/service/network_harm.h"
#include "proto/server/log.h"
#include "proto/util/xalloc.h"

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
network_update_apply(struct service *service, struct network *network,
                     bool force, struct restoration *restoration,
                     const char *by)
{
    struct journal *journal = &service->journal;

    record_resolved(journal, by);
    const struct ledger *before = journal->ledger; /* The journal keeps it. */
    struct error *error = journal_set_network(journal, network, by);
    if (!error && !force) {
        error = network_harm_find(before, journal->ledger);
    }
    if (error) {
        return error;
    }

    network_harm_free_pools(journal, before, by);
    restoration_apply_all(restoration);
    restoration_tally(restoration);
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
    struct restoration *restoration = restoration_create(service, "");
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
            service,
            network_update_apply(service, network, false, restoration, ""));
    } else if (network) {
        why = "the network file differs from it; a reload of the leader puts "
              "that one's in force";
    }

    network_update_warn(service, error ? error->message : why);
    error_destroy(error);
    restoration_destroy(restoration);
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
