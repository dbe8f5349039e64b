/* TLS on a non-blocking socket, with a queue of output.
 *
 * This drives OpenSSL straight from the socket's events.  A request and its
 * reply then cost one read and one write.  A bufferevent reads each record's
 * header apart, and changes the poll set twice for every write. */
#ifndef DAEMON_NET_TLS_STREAM_H
#define DAEMON_NET_TLS_STREAM_H

#include <event2/event.h>
#include <openssl/ssl.h>

#include "proto/util/buffer.h"

enum stream_result {
    STREAM_DONE,
    STREAM_WAIT, /* For the socket. */
    STREAM_END,  /* The peer sends no more, but may still listen. */
    STREAM_FAILED,
};

struct stream {
    SSL *ssl;
    int fd;
    struct event *read_event, *write_event;
    bool reading, writing; /* Those events are pending. */

    bool readable;   /* The socket or OpenSSL may hold input. */
    bool read_stuck; /* Reading needs to write first. */
    bool full;       /* The socket took less than was queued. */

    struct buffer output;
    size_t sent; /* Of 'output'. */
};

/* Takes 'fd' and 'ssl'.  'ready' must pass its flags to stream_notice(). */
void stream_open(struct stream *, struct event_base *, int fd, SSL *ssl,
                 event_callback_fn ready, void *aux);
void stream_close(struct stream *);
void stream_notice(struct stream *, short what);

/* Asks for 'ready' when queued output can move and, if 'input', when there is
 * something to read. */
void stream_watch(struct stream *, bool input);

/* After STREAM_FAILED, OpenSSL's error queue says why. */
enum stream_result stream_handshake(struct stream *) MUST_CHECK;

enum stream_result stream_read(struct stream *, char *data, size_t size,
                               size_t *length) MUST_CHECK;

/* Writes what the socket takes of 'output', in as few records as it can. */
enum stream_result stream_flush(struct stream *) MUST_CHECK;

static inline size_t
stream_backlog(const struct stream *stream)
{
    return stream->output.length - stream->sent;
}

/* Ends our side.  From then on only stream_discard() may read. */
void stream_shut_down(struct stream *);

/* Throws away some input.  Returns false once no more can come. */
bool stream_discard(struct stream *);

#endif
