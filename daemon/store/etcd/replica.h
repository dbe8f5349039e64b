/* This daemon's copy of the site in etcd, and how it keeps up.
 *
 * The copy follows the log.  When the log no longer continues it, the replica
 * loads the site afresh beside the copy, and compares the two.  If the log was
 * only trimmed, or an operator has restored a backup, the fresh load takes the
 * copy's place.  If etcd has lost changes, the copy stays: it may be the only
 * record of which colours are lit. */
#ifndef DAEMON_STORE_ETCD_REPLICA_H
#define DAEMON_STORE_ETCD_REPLICA_H

#include "daemon/store/etcd/log_reader.h"

enum replica_state {
    REPLICA_LOADING, /* Reading the whole site, for the first time or again. */
    REPLICA_BEHIND,  /* Following the log, with more of it to read. */
    REPLICA_CURRENT, /* The copy is what etcd holds. */

    /* In these three the copy is kept, and etcd must not be written to. */
    REPLICA_ROLLED_BACK, /* etcd holds a site that lacks some of the copy. */
    REPLICA_VANISHED,    /* etcd holds nothing. */
    REPLICA_DAMAGED,     /* What etcd holds cannot be read. */

    /* Final: a newer format, or damage when there is no copy to keep. */
    REPLICA_REFUSED,
};

/* Shared by the parts of the etcd back end, on the store's thread. */
struct replica {
    struct channel *channel;
    struct etcd_client *client;
    char *prefix;
    size_t history;

    enum replica_state state;
    struct control control;  /* As last read or written. */
    struct log_reader *copy; /* What the daemon has; NULL until it has any. */
    struct log_reader *load; /* The fresh load that is under way, or NULL. */

    /* Why etcd cannot be used, in the last four states.  The site is not loaded
     * again before 'recheck_ms' unless the head moves from 'checked_head'. */
    struct error *problem;
    struct chain checked_head;
    int64_t recheck_ms;
};

/* Reads the control keys and one page of chunks, reports to the daemon what is
 * complete, and sets 'state'.  Fails only if etcd does not answer. */
struct error *replica_step(struct replica *) MUST_CHECK;

/* The revision of the copy, or 0. */
uint64_t replica_revision(const struct replica *);

/* Frees what replica_step() made. */
void replica_clear(struct replica *);

#endif
