/* Records as bytes, and the work on lists of them that both back ends share.
 * docs/storage.md gives the encoding, which is the same in both back ends. */
#ifndef DAEMON_STORE_CODEC_H
#define DAEMON_STORE_CODEC_H

#include "daemon/store/record.h"
#include "proto/util/error.h"

/* Adds the bytes of a record. */
void codec_encode(struct buffer *, const struct record *);

/* Adds the records in 'data', which must end where a record does. */
struct error *codec_decode(const void *data, size_t length, struct records *)
    MUST_CHECK;

/* The first 64 bits of the SHA-256 of 'data'. */
uint64_t codec_checksum(const void *data, size_t length);

/* Orders by table, then key. */
int record_compare_rows(const struct record *, const struct record *);

/* Adds references to the records of 'from' to 'to'. */
void records_extend(struct records *to, const struct records *from);

/* Drops all but the last 'n'. */
void records_keep_last(struct records *, size_t n);

/* Keeps only the latest record of each row, ordered by table and key.  Drops
 * those that delete their row unless 'keep_deletions'. */
void records_fold(struct records *, bool keep_deletions);

#endif
