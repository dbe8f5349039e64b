#include "daemon/state/journal.h"

#include <assert.h>
#include <stdlib.h>

#include "daemon/state/replay.h"
#include "daemon/state/stored_request.h"
#include "proto/json/writer.h"
#include "proto/server/log.h"
#include "proto/util/xalloc.h"

/* A record that is in effect and not durable, and how to undo it. */
struct journal_entry {
    struct record *record;
    uint64_t revision_before;

    struct lightpath *before, *after; /* References, or NULL. */
    bool with_previous; /* They were put together, and are undone so. */
    uint32_t link;
    enum link_state link_before;
    struct ledger *ledger_before;
};

struct journal_log {
    struct journal_entry *entries; /* Oldest first. */
    size_t n, allocated;
    size_t n_submitted; /* The rest are the open change. */
    uint64_t floor;     /* The next revision is above this. */
};

void
journal_init(struct journal *j, struct network *network)
{
    *j = (struct journal){.ledger = ledger_create(network, NULL),
                          .log = xcalloc(1, sizeof(struct journal_log))};
}

static void
entry_clear(struct journal_entry *entry)
{
    record_unref(entry->record);
    lightpath_unref(entry->before);
    lightpath_unref(entry->after);
    ledger_destroy(entry->ledger_before);
}

void
journal_clear(struct journal *j)
{
    journal_failed(j);
    ledger_destroy(j->ledger);
    free(j->log->entries);
    free(j->log);
}

size_t
journal_backlog(const struct journal *j)
{
    return j->log->n;
}

static struct record
next_stamp(const struct journal *j, const char *type, const char *by)
{
    uint64_t last = j->revision > j->log->floor ? j->revision : j->log->floor;
    return (struct record){.revision = last + 1, .type = type, .by = by};
}

static struct record *
next_record(const struct journal *j, enum record_table table, const char *type,
            const char *by, const char *key, const char *value)
{
    struct record model = next_stamp(j, type, by);
    model.table = table;
    model.key = key;
    model.value = value;
    model.value_length = value ? strlen(value) : 0;
    return record_create(&model);
}

/* Takes the references in 'entry'. */
static void
append(struct journal *j, struct journal_entry entry)
{
    entry.revision_before = j->revision;
    j->revision = entry.record->revision;
    j->log->entries =
        xgrow(j->log->entries, j->log->n, &j->log->allocated, sizeof entry);
    j->log->entries[j->log->n++] = entry;
}

static void
put_back(struct ledger *ledger, struct lightpath *lp)
{
    UNUSED bool added = !lp || ledger_add(ledger, lp);
    assert(added);
}

/* Enters a lightpath in place of 'old', which is NULL or has left the ledger.
 * Takes the reference to 'old' on success only. */
static struct lightpath *
enter(struct journal *j, const struct lightpath_data *model,
      struct lightpath *old, const char *type, const char *by)
{
    struct record stamp = next_stamp(j, type, by);
    struct lightpath_data data = *model;
    data.revision = data.revision ? data.revision : stamp.revision;

    struct lightpath *lp =
        lightpath_create(&data, &j->ledger->topology, &stamp);
    if (!ledger_add(j->ledger, lp)) {
        lightpath_unref(lp);
        return NULL;
    }
    if (ledger_overdraws(j->ledger, lp, old)) {
        ledger_remove(j->ledger, lp);
        lightpath_unref(lp); /* The ledger's reference. */
        lightpath_unref(lp);
        return NULL;
    }
    if (old) {
        lp->serial = old->serial;
    }
    append(j, (struct journal_entry){.record = record_ref(lp->record),
                                     .before = old,
                                     .after = lp});
    return lp;
}

struct lightpath *
journal_put(struct journal *j, const struct lightpath_data *data,
            const char *type, const char *by)
{
    struct lightpath *old = ledger_find(j->ledger, data->name);
    if (old) {
        ledger_remove(j->ledger, old);
    }

    struct lightpath *lp = enter(j, data, old, type, by);
    if (!lp) {
        put_back(j->ledger, old);
        lightpath_unref(old);
    }
    return lp;
}

/* Undoes the last entry, and those that were put together with it. */
static void
undo_last(struct journal *j)
{
    struct journal_entry *end = j->log->entries + j->log->n;
    struct journal_entry *first = end - 1;

    while (first->with_previous) {
        first--;
    }
    if (first->ledger_before) {
        struct ledger *undone = j->ledger;
        j->ledger = first->ledger_before;
        first->ledger_before = undone;
    } else if (first->record->table == TABLE_LINK) {
        ledger_set_link(j->ledger, first->link, first->link_before);
    }
    for (struct journal_entry *entry = first; entry < end; entry++) {
        if (entry->after) {
            ledger_remove(j->ledger, entry->after);
            lightpath_unref(entry->after);
        }
    }

    j->revision = first->revision_before;
    for (struct journal_entry *entry = first; entry < end; entry++) {
        put_back(j->ledger, entry->before);
        entry_clear(entry);
        j->log->n--;
    }
}

bool
journal_put_together(struct journal *j, const struct lightpath_data *data,
                     size_t n, const char *type, const char *by)
{
    struct lightpath **old = xcalloc(n, sizeof(struct lightpath *));
    size_t n_entered = 0;
    bool fits = true;

    for (size_t i = 0; i < n; i++) {
        old[i] = ledger_find(j->ledger, data[i].name);
        ledger_remove(j->ledger, old[i]);
    }
    while (fits && n_entered < n) {
        const struct lightpath *lp =
            enter(j, &data[n_entered], old[n_entered], type, by);
        if (lp) {
            j->log->entries[j->log->n - 1].with_previous = n_entered > 0;
            n_entered++;
        }

        /* Another of them may have taken the regenerators that it had. */
        fits = lp && !ledger_overdraws(j->ledger, lp, NULL);
    }

    if (!fits && n_entered) {
        undo_last(j);
    }
    for (size_t i = n_entered; i < n; i++) {
        put_back(j->ledger, old[i]);
        lightpath_unref(old[i]);
    }
    free(old);
    return fits;
}

void
journal_delete(struct journal *j, struct lightpath *lp, const char *type,
               const char *by)
{
    struct record *record =
        next_record(j, TABLE_LIGHTPATH, type, by, lp->data.name, NULL);
    ledger_remove(j->ledger, lp);
    append(j, (struct journal_entry){.record = record, .before = lp});
}

void
journal_set_link(struct journal *j, uint32_t link, enum link_state state,
                 const char *by)
{
    const struct topology_state *topology = &j->ledger->topology;
    struct record *record = next_record(j, TABLE_LINK, "link.changed", by,
                                        topology->network->links[link].name,
                                        link_state_value(state));
    append(j,
           (struct journal_entry){.record = record,
                                  .link = link,
                                  .link_before = topology->link_states[link]});
    ledger_set_link(j->ledger, link, state);
}

struct error *
journal_set_network(struct journal *j, struct network *network, const char *by)
{
    /* A link that goes takes its state with it. */
    const struct topology_state *topology = &j->ledger->topology;
    for (uint32_t i = 0; i < topology->network->graph->n_links; i++) {
        if (topology->link_states[i] != LINK_UP
            && network_find_link(network, topology->network->links[i].name)
                   == NO_ID) {
            journal_set_link(j, i, LINK_UP, by);
        }
    }

    struct buffer text = {0};
    network_format(network, false, &text);
    struct record model = next_stamp(j, "network.changed", by);
    model.table = TABLE_NETWORK;
    model.format = network_needs_format_2(network) ? 2 : 1;
    model.key = "";
    model.value = text.data;
    model.value_length = text.length;
    struct record *record = record_create(&model);
    buffer_free(&text);

    struct ledger *before = j->ledger;
    struct error *error = replay_onto(before, network, record, &j->ledger);
    if (error) {
        record_unref(record);
        return error;
    }
    append(j,
           (struct journal_entry){.record = record, .ledger_before = before});
    return NULL;
}

void
journal_skip_to(struct journal *j, uint64_t revision)
{
    j->log->floor = revision;
}

/* Whether a lightpath that waits to be restored may fit after 'entry'. */
static bool
may_help_restoration(const struct journal *j, const struct journal_entry *entry)
{
    const struct lightpath *before = entry->before, *after = entry->after;

    if (entry->record->table == TABLE_LINK) {
        return entry->link_before != LINK_UP
               && link_state_of(entry->record->value) != LINK_DOWN;
    }
    if (!after) {
        return true;
    }
    if (!before) {
        return false;
    }

    if (after->data.asks.movable && !before->data.asks.movable) {
        return true;
    }
    if (!lightpath_data_same_paths(&before->data, &after->data,
                                   j->ledger->occupancy->graph->n_words)) {
        return true;
    }
    return after->state != LIGHTPATH_UP
           && !stored_request_equal(&before->data, &after->data);
}

/* Notes what others must know of a change that will not be abandoned. */
static void
take_note(struct journal *j, const struct journal_entry *entry)
{
    const struct lightpath *lp = entry->after;
    enum record_table table = entry->record->table;

    if (table == TABLE_NETWORK) {
        j->epoch++;
    }
    if (table == TABLE_LINK) {
        j->link_changes++;
    }
    if (!j->capacity_returned) {
        j->capacity_returned = may_help_restoration(j, entry);
    }
    if (lp && !entry->before) {
        ledger_admitted(j->ledger, lp);
    }
}

struct error *
journal_submit(struct journal *j, struct store *store)
{
    struct error *error =
        j->log->n > j->log->n_submitted ? store_refusal(store) : NULL;
    if (error || j->log->n == j->log->n_submitted) {
        journal_abandon(j);
        return error;
    }

    /* Lightpaths of two networks cannot be compared, so this is seen first. */
    for (size_t i = j->log->n_submitted; i < j->log->n; i++) {
        j->capacity_returned |= j->log->entries[i].ledger_before != NULL;
    }

    struct records change = {0};
    for (; j->log->n_submitted < j->log->n; j->log->n_submitted++) {
        const struct journal_entry *entry =
            &j->log->entries[j->log->n_submitted];
        take_note(j, entry);
        records_add(&change, record_ref(entry->record));
    }
    store_submit(store, &change);
    records_clear(&change);
    j->skipped_to = j->log->floor ? j->log->floor : j->skipped_to;
    j->log->floor = 0;
    return NULL;
}

void
journal_abandon(struct journal *j)
{
    while (j->log->n > j->log->n_submitted) {
        undo_last(j);
    }
    j->log->floor = 0;
}

void
journal_failed(struct journal *j)
{
    j->log->n_submitted = 0;
    j->skipped_to = 0;
    j->failures++;
    j->epoch++;
    j->capacity_returned = true;
    journal_abandon(j);
}

static void
add_field(struct buffer *line, const char *key, const char *value)
{
    buffer_puts(line, key);
    json_add_string(line, value);
}

/* Logs who did what.  Names are quoted, so none can pass for another field. */
static void
audit(const struct journal_entry *entry, struct buffer *line)
{
    const struct record *record = entry->record;
    const struct lightpath *lp = entry->after ? entry->after : entry->before;

    line->length = 0;
    buffer_puts(line, "audit: ");
    buffer_puts(line, record->type);
    buffer_puts(line, " revision=");
    buffer_integer(line, (int64_t) record->revision);
    if (record->by[0]) {
        add_field(line, " by=", record->by);
    } else {
        buffer_puts(line, " by=daemon");
    }

    if (record->table == TABLE_LIGHTPATH) {
        add_field(line, " name=", record->key);
    }
    if (lp) {
        add_field(line, " source=", lp->data.source);
        add_field(line, " target=", lp->data.target);
        if (entry->after) {
            add_field(line, " state=", lightpath_state_names[lp->state]);
        }
    } else if (record->table == TABLE_LINK) {
        enum link_state state = link_state_of(record->value);
        add_field(line, " link=", record->key);
        add_field(line, " state=", link_state_names[state]);
    }
    log_text(LEVEL_INFO, line->data);
}

void
journal_committed(struct journal *j, uint64_t revision, struct records *durable)
{
    struct buffer line = {0};
    size_t n = 0;

    for (; n < j->log->n && j->log->entries[n].record->revision <= revision;
         n++) {
        audit(&j->log->entries[n], &line);
        records_add(durable, record_ref(j->log->entries[n].record));
        entry_clear(&j->log->entries[n]);
    }
    buffer_free(&line);

    if (n) {
        j->log->n -= n;
        j->log->n_submitted -= n;
        memmove(j->log->entries, j->log->entries + n,
                j->log->n * sizeof *j->log->entries);
    }
    j->durable = revision;
}

struct error *
journal_load(struct journal *j, const struct store_image *image)
{
    assert(!j->log->n);

    struct ledger *ledger = NULL;
    if (image->revision) {
        struct error *error = replay_rows(&image->rows, &ledger);
        if (error) {
            return error;
        }
    } else {
        ledger = ledger_create(j->ledger->topology.network, NULL);
    }

    ledger_destroy(j->ledger);
    j->ledger = ledger;
    j->revision = j->durable = image->revision;
    j->epoch++;
    j->capacity_returned = true;
    return NULL;
}

struct error *
journal_follow(struct journal *j, const struct records *records, bool own)
{
    assert(!j->log->n);

    j->capacity_returned = true;
    for (size_t i = 0; i < records->n; i++) {
        struct record *record = records->items[i];
        struct error *error = replay_record(&j->ledger, records, i);
        if (error) {
            return error;
        }
        if (record->table == TABLE_NETWORK) {
            j->epoch++;
        }
        if (record->table == TABLE_LINK) {
            j->link_changes++;
        }
        j->revision = j->durable = record->revision;
        if (own) {
            struct buffer line = {0};
            audit(&(struct journal_entry){.record = record}, &line);
            buffer_free(&line);
        }
    }
    return NULL;
}
