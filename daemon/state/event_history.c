#include "daemon/state/event_history.h"

#include "daemon/state/replay.h"

void
event_history_reset(struct event_history *h, uint64_t revision)
{
    records_clear(&h->records);
    *h = (struct event_history){.oldest = revision, .newest = revision};
}

void
event_history_add(struct event_history *h, const struct records *records)
{
    for (size_t i = 0; i < records->n; i++) {
        struct record *record = record_for_history(records->items[i]);
        if (record->revision != h->newest + 1) {
            event_history_reset(h, record->revision - 1);
        }
        h->newest = record->revision;
        records_add(&h->records, record);
        h->n_bytes += record->value_length;
    }
}

void
event_history_trim(struct event_history *h, size_t max_records)
{
    struct records *list = &h->records;

    while (list->n - h->n_dropped > max_records
           || h->n_bytes > (uint64_t) max_records * HISTORY_BYTES_PER_RECORD) {
        struct record **first = &list->items[h->n_dropped++];
        h->n_bytes -= (*first)->value_length;
        h->oldest++;
        record_unref(*first);
        *first = NULL;
    }
    if (h->n_dropped > list->n / 2) {
        list->n -= h->n_dropped;
        memmove(list->items, list->items + h->n_dropped,
                list->n * sizeof(struct record *));
        h->n_dropped = 0;
    }
}

static void
open_event(uint64_t revision, const char *type, struct buffer *out)
{
    buffer_puts(out, "{\"jsonrpc\":\"2.0\",\"method\":\"event\","
                     "\"params\":{\"revision\":");
    buffer_integer(out, (int64_t) revision);
    buffer_key(out, "type");
    buffer_string(out, type);
}

void
event_history_format(const struct event_history *h, uint64_t after,
                     struct buffer *out)
{
    const struct record *record =
        h->records.items[h->n_dropped + (after - h->oldest)];

    open_event(record->revision, record->type, out);
    if (record->by[0]) {
        buffer_key(out, "by");
        buffer_string(out, record->by);
    }

    if (record->table == TABLE_LINK) {
        buffer_key(out, "link");
        buffer_string(out, record->key);
        buffer_key(out, "state");
        buffer_string(out, link_state_names[link_state_of(record->value)]);
    } else if (record->table == TABLE_LIGHTPATH) {
        buffer_key(out, "name");
        buffer_string(out, record->key);
        if (record->value) {
            buffer_key(out, "lightpath");
            buffer_add(out, record->value, record->value_length);
        }
    }
    buffer_puts(out, "}}\n");
}

void
event_history_format_dropped(uint64_t revision, struct buffer *out)
{
    open_event(revision, "dropped", out);
    buffer_key(out, "message");
    buffer_string(out, "the events after this revision are no longer kept: "
                       "subscribe afresh and read the state again");
    buffer_puts(out, "}}\n");
}
