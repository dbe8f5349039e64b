/* What a leader writes to etcd, during one term.
 *
 * A batch of changes is appended to the log, in one transaction if it fits one
 * chunk.  When the log has outgrown the snapshot, a new snapshot is written
 * between commits; a little later what it replaces is deleted and etcd is
 * compacted.
 *
 * Every transaction requires that the term still lasts, and that etcd still has
 * what this daemon last wrote.  The second can fail alone: an etcd restored
 * from its own snapshot has the leader key of the time, and an older log. */
#ifndef DAEMON_STORE_ETCD_WRITER_H
#define DAEMON_STORE_ETCD_WRITER_H

#include "daemon/store/etcd/replica.h"

struct writer;

/* 'replica' is current, and 'term' is the etcd revision at which this daemon
 * wrote the leader key. */
struct writer *writer_create(struct replica *replica, int64_t term);

/* Abandons whatever is half written. */
void writer_destroy(struct writer *);

/* Writes at most one chunk of the log and one of a snapshot.  Sets '*idle' if
 * there is nothing to do.  After an error the term must not go on. */
struct error *writer_step(struct writer *, bool *idle) MUST_CHECK;

/* Fails if a write would.  For a leader that has nothing to write. */
struct error *writer_verify(struct writer *) MUST_CHECK;

#endif
