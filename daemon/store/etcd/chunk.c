#include "daemon/store/etcd/chunk.h"

#include <endian.h>

#include "daemon/store/codec.h"

enum {
    /* A chunk is its checksum, the previous checksum, flags, then records. */
    PREVIOUS_AT = 8,
    FLAGS_AT = 16,
    HEADER_BYTES = 17,

    /* Well within etcd's 1.5 MiB a request, and quick to write. */
    FILL_BYTES = 128 << 10,
    MAX_BYTES = 256 << 10,

    /* What a key costs beside its value; this bounds their number too. */
    OVERHEAD_BYTES = 1024,
};

enum {
    BEGINS_LIST = 1,
    ENDS_RECORD = 2,
    ENDS_LIST = 4,
};

static void
put_integer(char *at, int64_t value)
{
    uint64_t little = htole64(value);
    memcpy(at, &little, sizeof little);
}

static int64_t
get_integer(const char *at)
{
    uint64_t little;
    memcpy(&little, at, sizeof little);
    return (int64_t) le64toh(little);
}

static int64_t
checksum_of(const char *chunk, size_t length)
{
    return (int64_t) codec_checksum(chunk + PREVIOUS_AT, length - PREVIOUS_AT);
}

bool
chain_equal(const struct chain *a, const struct chain *b)
{
    return a->chunks == b->chunks && a->checksum == b->checksum;
}

static void
extend(struct chain *chain, const char *chunk, size_t length)
{
    chain->chunks++;
    chain->checksum = get_integer(chunk);
    chain->bytes += (int64_t) length + OVERHEAD_BYTES;
}

bool
chunk_writer_next(struct chunk_writer *w, struct chain *chain,
                  struct buffer *chunk)
{
    char header[HEADER_BYTES] = {[FLAGS_AT] = w->next ? 0 : BEGINS_LIST};

    if (w->offset == w->encoded.length) {
        w->offset = w->encoded.length = 0;
        while (w->next < w->records.n && w->encoded.length < FILL_BYTES) {
            codec_encode(&w->encoded, w->records.items[w->next++]);
        }
    }

    size_t length = w->encoded.length - w->offset;
    if (length > MAX_BYTES) {
        length = MAX_BYTES;
    } else if (w->next == w->records.n) {
        header[FLAGS_AT] |= ENDS_RECORD | ENDS_LIST;
    } else if (!w->decode_at_end) {
        header[FLAGS_AT] |= ENDS_RECORD;
    }
    put_integer(header + PREVIOUS_AT, chain->checksum);
    buffer_add(chunk, header, sizeof header);
    if (length) {
        buffer_add(chunk, w->encoded.data + w->offset, length);
    }
    w->offset += length;

    put_integer(chunk->data, checksum_of(chunk->data, chunk->length));
    extend(chain, chunk->data, chunk->length);
    return header[FLAGS_AT] & ENDS_LIST;
}

void
chunk_writer_clear(struct chunk_writer *writer)
{
    records_clear(&writer->records);
    buffer_free(&writer->encoded);
    *writer = (struct chunk_writer){0};
}

struct error *
chunk_reader_add(struct chunk_reader *r, struct chain *chain, const char *chunk,
                 size_t length, struct records *whole)
{
    if (length < HEADER_BYTES
        || get_integer(chunk) != checksum_of(chunk, length)) {
        return error_new(REASON_STORAGE, "it fails its checksum");
    }
    if (get_integer(chunk + PREVIOUS_AT) != chain->checksum) {
        return error_new(REASON_STORAGE, "it does not follow the one before");
    }

    if (chunk[FLAGS_AT] & BEGINS_LIST) {
        chunk_reader_clear(r);
    }
    buffer_add(&r->encoded, chunk + HEADER_BYTES, length - HEADER_BYTES);
    if (chunk[FLAGS_AT] & ENDS_RECORD) {
        struct error *error =
            codec_decode(r->encoded.data, r->encoded.length, &r->records);
        buffer_free(&r->encoded);
        if (error) {
            return error;
        }
    }
    if (chunk[FLAGS_AT] & ENDS_LIST) {
        records_extend(whole, &r->records);
        chunk_reader_clear(r);
    }
    extend(chain, chunk, length);
    return NULL;
}

void
chunk_reader_clear(struct chunk_reader *reader)
{
    records_clear(&reader->records);
    buffer_free(&reader->encoded);
}
