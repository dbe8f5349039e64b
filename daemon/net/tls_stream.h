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

enum tls_stream_result {
    TLS_STREAM_DONE,
    TLS_STREAM_WAIT, /* For the socket. */
    TLS_STREAM_END,  /* The peer sends no more, but may still listen. */
    TLS_STREAM_FAILED,
};

struct tls_stream {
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

/* Takes 'fd' and 'ssl'.  'ready' must pass its flags to tls_stream_notice(). */
void tls_stream_open(struct tls_stream *, struct event_base *, int fd, SSL *ssl,
                     event_callback_fn ready, void *aux);
void tls_stream_close(struct tls_stream *);
void tls_stream_notice(struct tls_stream *, short what);

/* Asks for 'ready' when queued output can move and, if 'input', when there is
 * something to read. */
void tls_stream_watch(struct tls_stream *, bool input);

/* After TLS_STREAM_FAILED, OpenSSL's error queue says why. */
enum tls_stream_result tls_stream_handshake(struct tls_stream *) MUST_CHECK;

enum tls_stream_result tls_stream_read(struct tls_stream *, char *data,
                                       size_t size, size_t *length) MUST_CHECK;

/* Writes what the socket takes of 'output', in as few records as it can. */
enum tls_stream_result tls_stream_flush(struct tls_stream *) MUST_CHECK;

static inline size_t
tls_stream_backlog(const struct tls_stream *stream)
{
    return stream->output.length - stream->sent;
}

/* Ends our side.  From then on only tls_stream_discard() may read. */
void tls_stream_shut_down(struct tls_stream *);

/* Throws away some input.  Returns false once no more can come. */
bool tls_stream_discard(struct tls_stream *);

#endif
