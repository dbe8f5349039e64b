/* The latest durable records, from which subscribers read their events.
 *
 * A subscriber is only a revision in this one list, so a slow one costs no
 * memory: it falls off the end. */
#ifndef DAEMON_STATE_EVENT_HISTORY_H
#define DAEMON_STATE_EVENT_HISTORY_H

#include "daemon/store/record.h"
#include "proto/util/buffer.h"

#define HISTORY_BYTES_PER_RECORD 8192

/* Start from {0}. */
struct event_history {
    uint64_t oldest; /* Holds all after this revision... */
    uint64_t newest; /* ...up to this one. */

    /* Private: the list, less its first 'n_dropped'. */
    struct records records;
    size_t n_dropped;
    uint64_t n_bytes; /* Of their values. */
};

/* Empties the history and sets it at 'revision'. */
void event_history_reset(struct event_history *, uint64_t revision);

/* Takes its own references.  A gap in the revisions drops all before it. */
void event_history_add(struct event_history *, const struct records *);

/* Keeps at most 'max_records', and HISTORY_BYTES_PER_RECORD for each. */
void event_history_trim(struct event_history *, size_t max_records);

/* Adds the line of the event that follows revision 'after', which is at least
 * 'oldest' and less than 'newest'. */
void event_history_format(const struct event_history *, uint64_t after,
                          struct buffer *);

/* Adds the line that tells a subscriber at 'revision' that it is dropped. */
void event_history_format_dropped(uint64_t revision, struct buffer *);

#endif
