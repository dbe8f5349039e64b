/* Reads a site out of etcd into a mirror, one page of chunks at a time.
 *
 * A reader goes through three states: it finds the snapshot in force, loads it,
 * and then reads the log for as long as it lives.  Chunks never change and are
 * chained by checksums, so it needs none of etcd's own history and is
 * indifferent to compaction.
 *
 * It does no I/O.  The caller runs the transaction that log_reader_request()
 * fills, which must also read the control keys, and passes on the reply. */
#ifndef DAEMON_STORE_ETCD_LOG_READER_H
#define DAEMON_STORE_ETCD_LOG_READER_H

#include "daemon/store/etcd/keys.h"
#include "daemon/store/etcd/mirror.h"

struct log_reader;

/* Borrows 'prefix'.  The mirror keeps 'history' records. */
struct log_reader *log_reader_create(const char *prefix, size_t history);
void log_reader_destroy(struct log_reader *);

/* Adds the read of the next page to 'txn', if there is one to read. */
void log_reader_request(const struct log_reader *, struct txn *txn);

/* Call when a request has failed.  The next page is small, in case the size was
 * the reason. */
void log_reader_note_failure(struct log_reader *);

/* Takes in the page 'pairs', read at the same moment as 'control'.  Adds each
 * whole commit of the log to the mirror and to 'commits', even if a later chunk
 * is bad.  Fails if the page does not continue what was read before. */
struct error *log_reader_read(struct log_reader *, const struct control *,
                              const json_t *pairs, struct records *commits)
    MUST_CHECK;

/* True if the reader has reached the head of the log. */
bool log_reader_is_current(const struct log_reader *, const struct control *);

/* True if what the reader began with may be gone: another snapshot is in force,
 * or etcd was out of reach and may have come back with other contents. */
bool log_reader_is_outdated(const struct log_reader *, const struct control *);

/* These three need the snapshot to have been loaded. */
struct mirror *log_reader_mirror(const struct log_reader *);
const struct chain *log_reader_position(const struct log_reader *);

/* Takes in a commit that this daemon wrote, which ends the log at 'end'. */
void log_reader_add_own(struct log_reader *, const struct records *commit,
                        const struct chain *end);

#endif
