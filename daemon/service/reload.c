#include "daemon/service/reload.h"

#include <stdlib.h>

#include "daemon/service/network_harm.h"
#include "daemon/service/network_update.h"
#include "daemon/service/reload_diff.h"
#include "proto/server/log.h"

/* Writes the members short_of_margin and warnings, unless they are empty. */
static void
write_warnings(struct json_writer *result, const struct ledger *ledger,
               enum network_file_state file_state)
{
    char *margin_warning = network_harm_margin_warning(ledger);

    if (margin_warning) {
        json_write_array(result, "short_of_margin");
        for (const struct lightpath *lp = ledger_first(ledger, NULL); lp;
             lp = ledger_next(lp)) {
            if (lp->short_of_margin) {
                json_write_string(result, NULL, lp->data.name);
            }
        }
        json_write_end(result);
    }
    if (margin_warning || file_state == NETWORK_FILE_STALE) {
        json_write_array(result, "warnings");
        if (file_state == NETWORK_FILE_STALE) {
            json_write_string(
                result, NULL,
                "the network file was not applied: " NETWORK_STALE_REASON);
        }
        if (margin_warning) {
            json_write_string(result, NULL, margin_warning);
        }
        json_write_end(result);
    }
    free(margin_warning);
}

/* Puts 'network' in force, if it is not NULL and this is no dry run. */
static struct error *
reload_network(struct service *service, const struct reload_options *options,
               struct network *network, enum network_file_state file_state,
               struct json_writer *result)
{
    struct restoration *restoration = restoration_create(service, options->by);
    struct error *error = NULL;

    reload_diff_format_network(service->journal.ledger->topology.network,
                               network, result);
    if (network && !options->dry_run) {
        error = service_prepare_change(service);
    }
    bool changes = network && !error;
    if (changes) {
        error = network_update_apply(service, network, options->force,
                                     restoration, options->by);
    }
    restoration_report(restoration, result);
    restoration_destroy(restoration);
    write_warnings(result, service->journal.ledger, file_state);

    if (changes && options->dry_run) {
        journal_abandon(&service->journal);
    }
    return changes ? service_end_change(service, error) : error;
}

static void
audit(const struct reload_options *options, const struct error *error)
{
    static struct log_limit limit;
    struct buffer by = {0};

    if (options->by[0]) {
        json_add_string(&by, options->by);
    } else {
        buffer_puts(&by, "daemon");
    }
    if (error) {
        log_limited(&limit, LEVEL_ERROR, "reload refused, nothing changed: %s",
                    error->message);
    } else {
        log_line(LEVEL_NOTICE, "audit: daemon.reloaded by=%s", by.data);
    }
    buffer_free(&by);
}

struct error *
reload(struct service *service, const struct reload_options *options,
       struct json_writer *result)
{
    const struct service_hooks *hooks = &service->hooks;
    struct config *config = NULL;
    struct network *network = NULL;
    enum network_file_state file_state = NETWORK_FILE_IN_FORCE;
    struct server_setup *setup = NULL;

    struct error *error = config_source_load(service->options, &config);
    error = error ? error
                  : network_file_read(service->network_file, config,
                                      service->journal.ledger, &file_state,
                                      &network);

    bool applies = !network || options->dry_run || store_leads(service->store);
    if (!error) {
        json_write_object(result, NULL);
        json_write_boolean(result, "dry_run", options->dry_run);
        reload_diff_format_clients(service->config, config, result);
        reload_diff_hold_back(service->config, config, result);
        error = hooks->prepare_ports(hooks->aux, config, &setup);
    }
    if (!error) {
        error = reload_network(service, options, applies ? network : NULL,
                               file_state, result);
        json_write_integer(result, "revision",
                           (int64_t) service->journal.revision);
        json_write_end(result);
    }

    if (!error && !options->dry_run) {
        struct config *old = service->config;
        service->config = config;
        hooks->finish_ports(hooks->aux, setup, true);
        config = old;
        setup = NULL;
        if (applies) {
            network_update_warn(service, file_state == NETWORK_FILE_STALE
                                             ? NETWORK_STALE_REASON
                                             : NULL);
        }
    }
    if (!options->dry_run) {
        audit(options, error);
    }
    if (setup) {
        hooks->finish_ports(hooks->aux, setup, false);
    }
    network_unref(network);
    config_destroy(config);
    return error;
}
