#include "daemon/net/line_framer.h"

#include "proto/json/writer.h"
#include "proto/rpc/jsonrpc.h"
#include "proto/rpc/limits.h"

/* An idle connection holds on to no more than this. */
#define KEEP_BYTES 8192

void
line_framer_free(struct line_framer *framer)
{
    buffer_free(&framer->bytes);
    *framer = (struct line_framer){0};
}

void
line_framer_add(struct line_framer *framer, const char *data, size_t length)
{
    /* Moving no more than was taken keeps the cost linear. */
    size_t waiting = line_framer_length(framer);
    if (framer->start && framer->start >= waiting) {
        memmove(framer->bytes.data, framer->bytes.data + framer->start,
                waiting);
        framer->bytes.length = waiting;
        framer->scanned -= framer->start;
        framer->start = 0;
    }
    buffer_add(&framer->bytes, data, length);
}

static bool
is_blank(const char *s, size_t length)
{
    while (length && (*s == ' ' || *s == '\t' || *s == '\r')) {
        s++;
        length--;
    }
    return !length;
}

bool
line_framer_next(struct line_framer *framer, struct frame *frame)
{
    while (line_framer_has_unscanned(framer)) {
        const char *data = framer->bytes.data;
        const char *line = data + framer->start;
        const char *feed = memchr(data + framer->scanned, '\n',
                                  framer->bytes.length - framer->scanned);
        size_t length =
            feed ? (size_t) (feed - line) : line_framer_length(framer);
        framer->scanned = framer->start + length + (feed ? 1 : 0);
        if (length && line[length - 1] == '\r') {
            length--;
        }

        bool reported = framer->skipping;
        bool too_long = reported || length > MESSAGE_MAX_BYTES;
        if (feed || too_long) {
            framer->start = framer->scanned;
            framer->skipping = !feed;
        }
        if (too_long && !reported) {
            *frame = (struct frame){NULL, length};
            return true;
        }
        if (!too_long && feed && !is_blank(line, length)) {
            *frame = (struct frame){line, length};
            return true;
        }
    }

    if (!line_framer_length(framer) && framer->bytes.allocated > KEEP_BYTES) {
        buffer_free(&framer->bytes);
        framer->start = framer->scanned = 0;
    }
    return false;
}

struct error *
frame_check(const struct frame *frame)
{
    if (frame->length > MESSAGE_MAX_BYTES) {
        return error_new(REASON_TOO_LARGE,
                         "the message is longer than the limit of %d bytes",
                         MESSAGE_MAX_BYTES);
    }
    return NULL;
}

void
frame_refusal(const struct error *error, struct buffer *out)
{
    struct json_writer w = {.out = out};
    jsonrpc_write_reply(&w, json_null(), "error");
    jsonrpc_write_error(&w, error);
    json_write_end(&w);
    buffer_puts(out, "\n");
}
