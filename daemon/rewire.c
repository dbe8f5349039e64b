#include "daemon/rewire.h"

#include <stdlib.h>

#include "daemon/log.h"
#include "proto/xalloc.h"

/* How many lightpaths a conflict's message names; its data names all. */
#define NAMES_IN_MESSAGE 5

static bool
is_in_force(const struct ledger *ledger, const struct network *network)
{
    struct buffer ours = {0}, theirs = {0};

    network_format(ledger->terrain.network, false, &ours);
    network_format(network, false, &theirs);
    bool same = !strcmp(ours.data, theirs.data);
    buffer_free(&ours);
    buffer_free(&theirs);
    return same;
}

struct error *
rewire_read(struct service *service, const struct config *config,
            struct network **network)
{
    const struct ledger *ledger = service->journal.ledger;
    struct error *error =
        network_reload(config->network, ledger->terrain.network, network);
    if (error) {
        return error;
    }

    if ((*network)->warning) {
        log_line(LEVEL_WARNING, "%s", (*network)->warning);
    }
    if (is_in_force(ledger, *network)) {
        network_unref(*network);
        *network = NULL;
    }
    return NULL;
}

static struct error *
find_conflict(const struct ledger *before, const struct selection *after)
{
    json_t *names = xcheck(json_array());
    struct buffer some = {0};

    for (size_t i = 0; i < after->n; i++) {
        const char *name = after->items[i]->booking.name;
        if (after->items[i]->damage > ledger_find(before, name)->damage) {
            if (json_array_size(names) < NAMES_IN_MESSAGE) {
                buffer_printf(&some, "%s%s", some.length ? ", " : "", name);
            }
            json_array_append_new(names, json_string(name));
        }
    }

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

struct error *
rewire_apply(struct restoration *r, struct network *network, bool force)
{
    struct journal *journal = &r->service->journal;
    const struct ledger *before = journal->ledger; /* Kept, for undoing. */
    struct error *error = journal_set_network(journal, network, r->by);
    if (error) {
        return error;
    }

    struct selection all = {0};
    for (struct lightpath *lp = ledger_first(journal->ledger, NULL); lp;
         lp = ledger_next(lp)) {
        selection_add(&all, lp);
    }
    error = force ? NULL : find_conflict(before, &all);
    if (!error) {
        restoration_apply(r, &all, NO_ID);
    }
    selection_clear(&all);
    return error;
}

void
rewire_at_start(struct service *service, bool adopt)
{
    struct restoration restoration = {.service = service, .by = ""};
    struct network *network = NULL;
    struct error *error = rewire_read(service, service->config, &network);

    if (!error && network && adopt) {
        error = service_end_change(service,
                                   rewire_apply(&restoration, network, false));
    } else if (!error && network) {
        error = error_new(REASON_CONFLICT,
                          "the network file differs from it; "
                          "a reload of the leader puts that one's in force");
    }

    if (error) {
        service->network_warning =
            xasprintf("serving the stored network, not %s: %s",
                      service->config->network, error->message);
        log_line(LEVEL_WARNING, "%s", service->network_warning);
    }
    error_destroy(error);
    restoration_clear(&restoration);
    network_unref(network);
}
