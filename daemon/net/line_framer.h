/* Cuts a stream of bytes into messages, one to a line.
 *
 * A line ends in LF or CRLF, and blank ones are skipped.  The results do not
 * depend on how the stream was split on its way.  A line that is too long is
 * reported as soon as that is certain, and the rest of it is never stored. */
#ifndef DAEMON_NET_LINE_FRAMER_H
#define DAEMON_NET_LINE_FRAMER_H

#include "proto/util/error.h"

/* Start from {0}. */
struct line_framer {
    struct buffer bytes;
    size_t start;   /* Of the next line. */
    size_t scanned; /* No line feed lies from 'start' up to here. */
    bool skipping;  /* In a line already reported as too long. */
};

struct frame {
    const char *data; /* Borrowed until the framer is next used. */
    size_t length;
};

void line_framer_free(struct line_framer *);
void line_framer_add(struct line_framer *, const char *data, size_t length);

/* Takes the next line, or returns false if no whole one is left.  A line that
 * is too long has no 'data', and a 'length' over the limit. */
bool line_framer_next(struct line_framer *, struct frame *) MUST_CHECK;

/* Returns why a message, from any transport, must not be parsed. */
struct error *frame_check(const struct frame *) MUST_CHECK;

/* Adds the line that tells a peer of an error which answers no request. */
void frame_refusal(const struct error *, struct buffer *);

/* Returns how many bytes wait to be taken. */
static inline size_t
line_framer_length(const struct line_framer *framer)
{
    return framer->bytes.length - framer->start;
}

/* True if line_framer_next() has bytes that it has not looked at. */
static inline bool
line_framer_has_unscanned(const struct line_framer *framer)
{
    return framer->scanned < framer->bytes.length;
}

/* True if all that waits is the beginning of a line. */
static inline bool
line_framer_in_line(const struct line_framer *framer)
{
    return !line_framer_has_unscanned(framer)
           && (framer->skipping || line_framer_length(framer));
}

#endif
