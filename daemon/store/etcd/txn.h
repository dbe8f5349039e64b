/* Builds etcd transactions in the JSON of etcd's HTTP API, and reads their
 * replies.  A transaction is a list of conditions and a list of operations,
 * which etcd applies atomically if every condition holds.
 *
 * Keys are given, and read, without the site's prefix. */
#ifndef DAEMON_STORE_ETCD_TXN_H
#define DAEMON_STORE_ETCD_TXN_H

#include "daemon/store/etcd/client.h"
#include "proto/json/writer.h"

/* Conditions must be added before operations. */
struct txn {
    const char *prefix;
    struct buffer body;
    struct json_writer json; /* Into 'body', so a txn must not be copied. */
    bool has_operations;
};

/* Borrows 'prefix'.  txn_run() must follow. */
void txn_init(struct txn *, const char *prefix);

/* Requires that 'key' was last written at 'revision', or with 0 is absent. */
void txn_require(struct txn *, const char *key, int64_t revision);

/* 'lease' may be 0. */
void txn_put(struct txn *, const char *key, const void *value, size_t length,
             int64_t lease);

/* Of the keys from 'from' up to, but without, 'to'.  A 'limit' of 0 is none. */
void txn_get(struct txn *, const char *from, const char *to, size_t limit);
void txn_delete(struct txn *, const char *from, const char *to);

/* Runs and frees the transaction.  Gives a reply, which the caller releases,
 * only if the conditions held. */
struct error *txn_run(struct txn *, struct etcd_client *, json_t **reply)
    MUST_CHECK;

/* Watches a range of keys; see etcd_client_watch(). */
void txn_watch(struct etcd_client *, const char *prefix, const char *from,
               const char *to);

/* etcd's revision after the transaction. */
int64_t txn_revision(const json_t *reply);

/* The array of pairs that operation number 'index', a get, found, or NULL. */
const json_t *txn_pairs(const json_t *reply, size_t index);

bool txn_pair_has_key(const json_t *pair, const char *prefix, const char *key);

/* Returns the value, with a NUL after it, which the caller frees. */
char *txn_pair_value(const json_t *pair, size_t *length) RETURNS_NONNULL;

#endif
