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

static struct error *
replay_lightpath(struct ledger *ledger, struct record *record)
{
    struct lightpath *old = ledger_find(ledger, record->key);
    bool replaces = old;
    if (replaces) {
        ledger_remove(ledger, old);
        lightpath_unref(old);
    }
    if (!record->value) {
        return NULL;
    }

    struct lightpath *lp = NULL;
    struct error *error =
        lightpath_parse(record, ledger->topology.network, &lp);
    if (!error && !ledger_add(ledger, lp)) {
        error = error_new(REASON_CONFLICT,
                          "lightpath %s holds a colour that another holds",
                          record->key);
    }
    if (!error && !replaces) {
        ledger_admitted(ledger, lp);
    }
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
replay_record(struct ledger **ledger, struct record *record)
{
    if (record->table == TABLE_LINK) {
        return replay_link(*ledger, record);
    }
    if (record->table == TABLE_LIGHTPATH) {
        return replay_lightpath(*ledger, record);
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
            error = replay_record(&ledger, rows->items[i]);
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
        error = replay_lightpath(ledger, lp->record);
    }
    return conclude(error, ledger, result);
}
