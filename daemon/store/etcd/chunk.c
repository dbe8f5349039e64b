#include "daemon/store/etcd/chunk.h"

#include <endian.h>

#include "daemon/store/codec.h"

enum {
    /* A piece is its checksum, the previous checksum, flags, then records. */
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
checksum_of(const char *piece, size_t length)
{
    return (int64_t) codec_checksum(piece + PREVIOUS_AT, length - PREVIOUS_AT);
}

static void
extend(struct chain *chain, const char *piece, size_t length)
{
    chain->pieces++;
    chain->checksum = get_integer(piece);
    chain->bytes += (int64_t) length + OVERHEAD_BYTES;
}

bool
cutter_next(struct cutter *c, struct chain *chain, struct buffer *piece)
{
    char header[HEADER_BYTES] = {[FLAGS_AT] = c->next ? 0 : BEGINS_LIST};

    if (c->offset == c->encoded.length) {
        c->offset = c->encoded.length = 0;
        while (c->next < c->records.n && c->encoded.length < FILL_BYTES) {
            codec_encode(&c->encoded, c->records.items[c->next++]);
        }
    }

    size_t length = c->encoded.length - c->offset;
    if (length > MAX_BYTES) {
        length = MAX_BYTES;
    } else {
        header[FLAGS_AT] |=
            ENDS_RECORD | (c->next == c->records.n ? ENDS_LIST : 0);
    }
    put_integer(header + PREVIOUS_AT, chain->checksum);
    buffer_add(piece, header, sizeof header);
    if (length) {
        buffer_add(piece, c->encoded.data + c->offset, length);
    }
    c->offset += length;

    put_integer(piece->data, checksum_of(piece->data, piece->length));
    extend(chain, piece->data, piece->length);
    return header[FLAGS_AT] & ENDS_LIST;
}

void
cutter_clear(struct cutter *cutter)
{
    records_clear(&cutter->records);
    buffer_free(&cutter->encoded);
    *cutter = (struct cutter){0};
}

struct error *
joiner_add(struct joiner *j, struct chain *chain, const char *piece,
           size_t length, struct records *whole)
{
    if (length < HEADER_BYTES
        || get_integer(piece) != checksum_of(piece, length)) {
        return error_new(REASON_STORAGE, "it fails its checksum");
    }
    if (get_integer(piece + PREVIOUS_AT) != chain->checksum) {
        return error_new(REASON_STORAGE, "it does not follow the one before");
    }

    if (piece[FLAGS_AT] & BEGINS_LIST) {
        joiner_clear(j);
    }
    buffer_add(&j->encoded, piece + HEADER_BYTES, length - HEADER_BYTES);
    if (piece[FLAGS_AT] & ENDS_RECORD) {
        struct error *error =
            codec_decode(j->encoded.data, j->encoded.length, &j->records);
        buffer_free(&j->encoded);
        if (error) {
            return error;
        }
    }
    if (piece[FLAGS_AT] & ENDS_LIST) {
        records_extend(whole, &j->records);
        joiner_clear(j);
    }
    extend(chain, piece, length);
    return NULL;
}

void
joiner_clear(struct joiner *joiner)
{
    records_clear(&joiner->records);
    buffer_free(&joiner->encoded);
}
