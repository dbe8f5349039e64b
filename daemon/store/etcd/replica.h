/* This daemon's copy of the site in etcd, and how it catches up.
 *
 * It loads the snapshot in force and then follows the log, a page at a time.
 * Chunks never change and are chained by checksums, so reading needs none of
 * etcd's own history and is indifferent to its compaction.  If the log has been
 * trimmed past the copy, or is no longer the same log, it loads again. */
#ifndef DAEMON_STORE_ETCD_REPLICA_H
#define DAEMON_STORE_ETCD_REPLICA_H

#include "daemon/store/etcd/keys.h"
#include "daemon/store/etcd/mirror.h"

struct replica {
    struct store *store;
    struct etcd_client *client;
    char *prefix;
    size_t history;

    struct control control; /* As last read or written. */
    struct chain log;       /* How far 'mirror' goes. */
    struct mirror *mirror;  /* NULL until the snapshot is loaded. */
    bool was_loaded;        /* The daemon has had a state. */
    bool fatal;             /* Trying again cannot cure the last error. */

    /* Private. */
    enum {
        READ_CONTROL,
        READ_SNAPSHOT,
        READ_LOG,
        FOLLOW_LOG
    } phase;
    struct base loading;
    struct chain snapshot;
    struct chunk_reader reader;
    size_t page; /* Chunks to ask for. */
};

/* Reads the control keys and one page of chunks, and reports to the daemon what
 * is complete.  Sets '*current' if the copy then matches 'control'. */
struct error *replica_step(struct replica *, bool *current) MUST_CHECK;

/* Forgets the copy. */
void replica_reset(struct replica *);

#endif
