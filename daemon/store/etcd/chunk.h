/* Chunks: a list of records of any size, cut into values that etcd accepts.
 *
 * Each chunk carries its own checksum and that of the chunk before it, so a
 * reader knows that it has the same history as the writer, with nothing
 * missing.  A list counts only once its last chunk is there. */
#ifndef DAEMON_STORE_ETCD_CHUNK_H
#define DAEMON_STORE_ETCD_CHUNK_H

#include "daemon/store/record.h"
#include "proto/util/error.h"

/* The end of a chain of chunks; all 0 for an empty one. */
struct chain {
    int64_t chunks;   /* How many there are. */
    int64_t checksum; /* Of the last. */
    int64_t bytes;    /* Roughly what they have taken in etcd. */
};

bool chain_equal(const struct chain *, const struct chain *);

/* Cuts one list of records into chunks.  Start from {0}, and fill 'records'. */
struct chunk_writer {
    struct records records;
    size_t next;           /* The first record not encoded. */
    struct buffer encoded; /* Cut off up to 'offset'. */
    size_t offset;

    /* If set, readers decode no record before the last chunk.  For a list that
     * raises the store's format: until it is whole, older readers must be able
     * to pass over it. */
    bool decode_at_end;
};

/* Adds the next chunk to 'chunk', which is empty, and to the chain.  Returns
 * true if it is the last. */
bool chunk_writer_next(struct chunk_writer *, struct chain *,
                       struct buffer *chunk);
void chunk_writer_clear(struct chunk_writer *);

/* Joins chunks into lists of records again.  Start from {0}. */
struct chunk_reader {
    struct records records;
    struct buffer encoded;
};

/* Adds a chunk to the chain.  If it completes a list, adds that to 'whole'.
 * Drops an unfinished list if the chunk begins another. */
struct error *chunk_reader_add(struct chunk_reader *, struct chain *,
                               const char *chunk, size_t length,
                               struct records *whole) MUST_CHECK;
void chunk_reader_clear(struct chunk_reader *);

#endif
