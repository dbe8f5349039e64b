/* The framer must give, however a stream is split, the lines that a plain
 * reading of the whole stream gives, and must store a bounded amount.
 *
 * The first byte seeds the split.  If it is 0xf0 or more, each later such byte
 * stands for a long run of letters, so that short inputs reach the limit on a
 * message. */
#include <stdlib.h>

#include "daemon/net/line_framer.h"
#include "proto/rpc/limits.h"

#define STREAM_MAX_BYTES ((size_t) 4 * MESSAGE_MAX_BYTES)
#define PIECE_MAX_BYTES 16384

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
require(bool condition)
{
    if (!condition) {
        abort();
    }
}

static void
expand(const uint8_t *data, size_t size, struct buffer *stream)
{
    static char letters[MESSAGE_MAX_BYTES / 2];
    if (!letters[0]) {
        memset(letters, 'x', sizeof letters);
    }
    for (size_t i = 1; i < size && stream->length < STREAM_MAX_BYTES; i++) {
        if (data[0] >= 0xf0 && data[i] >= 0xf0) {
            buffer_add(stream, letters, sizeof letters - (data[i] & 3));
        } else {
            buffer_add(stream, &data[i], 1);
        }
    }
}

/* Finds the next line from '*offset' that the framer has to report. */
static bool
expect(const struct buffer *stream, size_t *offset, struct frame *frame)
{
    while (*offset < stream->length) {
        const char *line = stream->data + *offset;
        const char *feed = memchr(line, '\n', stream->length - *offset);
        size_t n = feed ? (size_t) (feed - line) : stream->length - *offset;
        *offset += n + 1;
        n -= n && line[n - 1] == '\r';
        if (n > MESSAGE_MAX_BYTES || (feed && strspn(line, " \t\r") < n)) {
            *frame = (struct frame){line, n};
            return true;
        }
    }
    return false;
}

static void
compare(const struct frame *got, const struct frame *wanted)
{
    struct error *error = frame_check(got);
    if (wanted->length > MESSAGE_MAX_BYTES) {
        require(error && error->reason == REASON_TOO_LARGE);
    } else {
        require(got->length == wanted->length);
        require(!memcmp(got->data, wanted->data, got->length));
        require(!error);
    }
    error_destroy(error);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!size) {
        return 0;
    }

    struct buffer stream = {0};
    expand(data, size, &stream);

    struct line_framer framer = {0};
    struct frame got;
    struct frame wanted;
    size_t offset = 0;
    uint32_t state = data[0];
    for (size_t fed = 0; fed < stream.length;) {
        state = state * 1664525 + 1013904223;
        size_t n = 1 + (state >> 8) % (state >> 31 ? PIECE_MAX_BYTES : 3);
        n = n < stream.length - fed ? n : stream.length - fed;
        line_framer_add(&framer, stream.data + fed, n);
        fed += n;

        /* A busy session leaves lines waiting while more arrive. */
        bool busy = (state >> 28) % 4 == 0 && fed < stream.length;
        while (!busy && line_framer_next(&framer, &got)) {
            require(expect(&stream, &offset, &wanted));
            compare(&got, &wanted);
        }
        require(busy || line_framer_length(&framer) <= MESSAGE_MAX_BYTES + 1);
    }
    require(!expect(&stream, &offset, &wanted));

    line_framer_free(&framer);
    buffer_free(&stream);
    return 0;
}
