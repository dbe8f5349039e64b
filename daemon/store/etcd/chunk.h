/* Pieces: a list of records of any size, cut into values that etcd accepts.
 *
 * Each piece carries its own checksum and that of the piece before it, so a
 * reader knows that it has the same history as the writer, with nothing
 * missing.  A list counts only once its last piece is there. */
#ifndef DAEMON_STORE_ETCD_CHUNK_H
#define DAEMON_STORE_ETCD_CHUNK_H

#include "daemon/store/record.h"
#include "proto/util/error.h"

/* The end of a chain of pieces; all 0 for an empty one. */
struct chain {
    int64_t pieces;
    int64_t checksum; /* Of the last. */
    int64_t bytes;    /* Roughly what they have taken in etcd. */
};

/* Start from {0}, and fill 'records'. */
struct cutter {
    struct records records;
    size_t next;           /* The first record not encoded. */
    struct buffer encoded; /* Cut off up to 'offset'. */
    size_t offset;
};

/* Adds the next piece to 'piece', which is empty, and to the chain.  Returns
 * true if it is the last. */
bool cutter_next(struct cutter *, struct chain *, struct buffer *piece);
void cutter_clear(struct cutter *);

/* Start from {0}. */
struct joiner {
    struct records records;
    struct buffer encoded;
};

/* Adds a piece to the chain.  If it completes a list, adds that to 'whole'.
 * Drops an unfinished list if the piece begins another. */
struct error *joiner_add(struct joiner *, struct chain *, const char *piece,
                         size_t length, struct records *whole) MUST_CHECK;
void joiner_clear(struct joiner *);

#endif
