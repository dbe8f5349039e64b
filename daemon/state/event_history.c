#include "daemon/state/event_history.h"

#include "daemon/state/replay.h"
#include "proto/json/writer.h"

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
open_event(struct json_writer *w, uint64_t revision, const char *type)
{
    json_write_object(w, NULL);
    json_write_string(w, "jsonrpc", "2.0");
    json_write_string(w, "method", "event");
    json_write_object(w, "params");
    json_write_integer(w, "revision", (int64_t) revision);
    json_write_string(w, "type", type);
}

static void
close_event(struct json_writer *w)
{
    json_write_end(w);
    json_write_end(w);
    buffer_puts(w->out, "\n");
}

void
event_history_format(const struct event_history *h, uint64_t after,
                     struct buffer *out)
{
    const struct record *record =
        h->records.items[h->n_dropped + (after - h->oldest)];
    struct json_writer w = {.out = out};

    open_event(&w, record->revision, record->type);
    if (record->by[0]) {
        json_write_string(&w, "by", record->by);
    }

    if (record->table == TABLE_LINK) {
        json_write_string(&w, "link", record->key);
        json_write_string(&w, "state",
                          link_state_names[link_state_of(record->value)]);
    } else if (record->table == TABLE_LIGHTPATH) {
        json_write_string(&w, "name", record->key);
        if (record->value) {
            json_write_raw(&w, "lightpath", record->value,
                           record->value_length);
        }
    }
    close_event(&w);
}

void
event_history_format_dropped(uint64_t revision, struct buffer *out)
{
    struct json_writer w = {.out = out};

    open_event(&w, revision, "dropped");
    json_write_string(&w, "message",
                      "the events after this revision are no longer kept: "
                      "subscribe afresh and read the state again");
    close_event(&w);
}
