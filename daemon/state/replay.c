#include "daemon/state/replay.h"

const char *
link_state_value(enum link_state state)
{
    static const char *const values[N_LINK_STATES] = {
        [LINK_DOWN] = "{\"state\":\"down\"}",
        [LINK_DRAINING] = "{\"state\":\"draining\"}",
    };
    return values[state];
}

enum link_state
link_state_of(const char *value)
{
    for (enum link_state i = LINK_DOWN; value && i < N_LINK_STATES; i++) {
        if (!strcmp(value, link_state_value(i))) {
            return i;
        }
    }
    return LINK_UP;
}

static struct error *
replay_link(struct ledger *ledger, const struct record *record)
{
    uint32_t link = network_find_link(ledger->topology.network, record->key);
    enum link_state state = link_state_of(record->value);
    if (link == NO_ID || (record->value && state == LINK_UP)) {
        return error_new(REASON_INVALID_PARAMS,
                         "link %s, or its state, is unknown", record->key);
    }
    ledger_set_link(ledger, link, state);
    return NULL;
}

/* Lightpaths that were restored together may have exchanged colours.  Takes out
 * those that the records after 'index' go on to restore. */
static void
remove_restored_later(struct ledger *ledger, const struct records *changes,
                      size_t index)
{
    for (size_t i = index + 1;
         i < changes->n
         && !strcmp(changes->items[i]->type, "lightpath.restored");
         i++) {
        struct lightpath *lp = ledger_find(ledger, changes->items[i]->key);
        if (lp) {
            ledger_remove(ledger, lp);
            lightpath_unref(lp);
        }
    }
}

static struct error *
add_lightpath(struct ledger *ledger, struct lightpath *lp, bool is_new)
{
    if (!ledger_add(ledger, lp)) {
        return error_new(REASON_CONFLICT,
                         "lightpath %s holds a colour that another holds",
                         lp->data.name);
    }
    if (is_new) {
        ledger_admitted(ledger, lp);
    }
    return NULL;
}

static struct error *
replay_lightpath(struct ledger *ledger, const struct records *changes,
                 size_t index)
{
    struct record *record = changes->items[index];
    struct lightpath *old = ledger_find(ledger, record->key);
    struct lightpath *lp = NULL;
    struct error *error = NULL;

    if (old) {
        ledger_remove(ledger, old);
    }
    if (record->value) {
        error = lightpath_parse(record, ledger->topology.network, NULL, &lp);
    }
    if (lp) {
        lp->serial = old ? old->serial : lp->serial;
        error = add_lightpath(ledger, lp, !old);
    }
    if (lp && old && error) {
        error_destroy(error);
        remove_restored_later(ledger, changes, index);
        error = add_lightpath(ledger, lp, false);
    }
    lightpath_unref(old);
    lightpath_unref(lp);
    return error;
}

static struct error *
parse_network(const struct record *record, struct network **network)
{
    if (!record || !record->value) {
        return error_new(REASON_INVALID_PARAMS, "the network is missing");
    }
    return network_parse(record->value, record->value_length,
                         "the stored network", network);
}

struct error *
replay_record(struct ledger **ledger, const struct records *changes,
              size_t index)
{
    struct record *record = changes->items[index];

    if (record->table == TABLE_LINK) {
        return replay_link(*ledger, record);
    }
    if (record->table == TABLE_LIGHTPATH) {
        return replay_lightpath(*ledger, changes, index);
    }

    struct network *network = NULL;
    struct ledger *next = NULL;
    struct error *error = parse_network(record, &network);
    if (!error) {
        error = replay_onto(*ledger, network, record, &next);
        network_unref(network);
    }
    if (!error) {
        ledger_destroy(*ledger);
        *ledger = next;
    }
    return error;
}

/* Hands over 'ledger', or destroys it if there is an 'error'. */
static struct error *
conclude(struct error *error, struct ledger *ledger, struct ledger **result)
{
    if (error) {
        ledger_destroy(ledger);
    } else {
        *result = ledger;
    }
    return error;
}

struct error *
replay_rows(const struct records *rows, struct ledger **result)
{
    struct record *record = NULL;
    for (size_t i = 0; i < rows->n; i++) {
        if (rows->items[i]->table == TABLE_NETWORK) {
            record = rows->items[i];
        }
    }

    struct network *network = NULL;
    struct error *error = parse_network(record, &network);
    if (error) {
        return error;
    }
    struct ledger *ledger = ledger_create(network, record);
    network_unref(network);

    for (size_t i = 0; !error && i < rows->n; i++) {
        if (rows->items[i] != record) {
            error = replay_record(&ledger, rows, i);
        }
    }
    return conclude(error, ledger, result);
}

struct error *
replay_onto(const struct ledger *old, struct network *network,
            struct record *record, struct ledger **result)
{
    const struct topology_state *before = &old->topology;
    struct ledger *ledger = ledger_create(network, record);

    for (uint32_t i = 0; i < before->network->graph->n_links; i++) {
        const char *name = before->network->links[i].name;
        uint32_t link = before->link_states[i] == LINK_UP
                            ? NO_ID
                            : network_find_link(network, name);
        if (link != NO_ID) {
            ledger_set_link(ledger, link, before->link_states[i]);
        }
    }

    struct error *error = NULL;
    for (struct lightpath *lp = ledger_first(old, NULL); lp && !error;
         lp = ledger_next(lp)) {
        struct lightpath *moved = NULL;
        error = lightpath_parse(lp->record, network, before->network, &moved);
        if (!error) {
            moved->serial = lp->serial;
            error = add_lightpath(ledger, moved, true);
        }
        lightpath_unref(moved);
    }
    return conclude(error, ledger, result);
}
