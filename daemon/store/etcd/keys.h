/* The keys of a site in etcd, and the small values that say where
 * things stand.  docs/storage.md describes them. */
#ifndef DAEMON_STORE_ETCD_KEYS_H
#define DAEMON_STORE_ETCD_KEYS_H

#include "daemon/store/etcd/chunk.h"
#include "daemon/store/etcd/txn.h"

/* '0' follows '/', so "x0" ends the range of the keys under "x/". */
#define KEY_CONTROL "control/"
#define KEY_CONTROL_END "control0"
#define KEY_FORMAT "control/format"
#define KEY_LEADER "control/leader"
#define KEY_LOST "control/lost"
#define KEY_LOST_END "control/lost0"
#define KEY_HEAD "control/head"
#define KEY_BASE "control/base"
#define KEY_LOG "log/"
#define KEY_LOG_END "log0"
#define KEY_SNAPSHOTS "snapshot/"
#define KEY_SNAPSHOTS_END "snapshot0"

struct key {
    char text[64];
};

/* Chunks count from 1.  A snapshot is named by the chunks of log it covers. */
struct key keys_log_chunk(int64_t chunk);
struct key keys_snapshot_chunk(int64_t snapshot, int64_t chunk);

/* The snapshot in force; all 0 before the first. */
struct base {
    struct chain log;      /* What it covers. */
    struct chain snapshot; /* Its own chunks: the rows, then the history. */
    int64_t rows, revision;
};

/* The control keys at one moment.  Each '_written' is the etcd revision of a
 * key's last write, or 0 if it is absent. */
struct control {
    int64_t format_written, leader_written, head_written, base_written;
    int64_t lost_written;
    int format; /* FORMAT_FIRST for a new store; above FORMAT_NEWEST if unknown.
                 */
    char *leader;
    int64_t leader_lease;
    struct chain head;
    struct base base;

    /* From KEY_LOST, which a daemon writes when it finds that etcd has lost
     * changes: the highest revision that a daemon holds, and its address. */
    uint64_t lost_revision;
    char *lost_holder;
};

/* Replaces 'control' by what 'pairs' say.  Fails if they are damaged or of
 * a newer format. */
struct error *keys_read_control(const json_t *pairs, const char *prefix,
                                struct control *control) MUST_CHECK;
void keys_clear_control(struct control *);

void keys_put_format(struct txn *, int format);
void keys_put_lost(struct txn *, uint64_t revision, const char *holder);
void keys_put_head(struct txn *, const struct chain *);
void keys_put_base(struct txn *, const struct base *);

#endif
