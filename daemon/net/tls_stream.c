#include "daemon/net/tls_stream.h"

#include <errno.h>
#include <openssl/err.h>
#include <sys/socket.h>
#include <unistd.h>

#include "proto/util/xalloc.h"

/* An idle connection holds on to no more output space than this. */
#define KEEP_BYTES 16384

/* The most that one flush writes, so that a fast reader of a long reply does
 * not hold the loop. */
#define FLUSH_MAX_BYTES 262144

void
tls_stream_open(struct tls_stream *stream, struct event_base *base, int fd,
                SSL *ssl, event_callback_fn ready, void *aux)
{
    *stream = (struct tls_stream){
        .ssl = ssl,
        .fd = fd,
        .read_event =
            xcheck(event_new(base, fd, EV_READ | EV_PERSIST, ready, aux)),
        .write_event =
            xcheck(event_new(base, fd, EV_WRITE | EV_PERSIST, ready, aux)),
    };
    BIO *bio = xcheck(BIO_new_socket(fd, BIO_NOCLOSE));
    SSL_set_bio(ssl, bio, bio);
    SSL_set_accept_state(ssl);
    SSL_set_mode(ssl, SSL_MODE_ENABLE_PARTIAL_WRITE
                          | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);

    /* Safe here, as 'readable' stays set while OpenSSL holds anything. */
    SSL_set_read_ahead(ssl, 1);
}

void
tls_stream_close(struct tls_stream *stream)
{
    event_free(stream->read_event);
    event_free(stream->write_event);
    SSL_free(stream->ssl);
    close(stream->fd);
    buffer_free(&stream->output);
}

void
tls_stream_notice(struct tls_stream *stream, short what)
{
    if (what & EV_READ) {
        stream->readable = true;
    }
    if (what & EV_WRITE) {
        stream->readable |= stream->read_stuck;
        stream->read_stuck = stream->full = false;
    }
}

static void
set_pending(struct event *event, bool *pending, bool wanted)
{
    if (wanted != *pending) {
        *pending = wanted;
        (void) (wanted ? event_add(event, NULL) : event_del(event));
    }
}

void
tls_stream_watch(struct tls_stream *stream, bool input)
{
    set_pending(stream->read_event, &stream->reading,
                input && !stream->read_stuck);
    set_pending(stream->write_event, &stream->writing,
                stream->read_stuck || tls_stream_backlog(stream));
}

static enum tls_stream_result
read_result(struct tls_stream *stream, int result)
{
    int error =
        result > 0 ? SSL_ERROR_NONE : SSL_get_error(stream->ssl, result);
    stream->readable = !error && SSL_has_pending(stream->ssl);
    stream->read_stuck = error == SSL_ERROR_WANT_WRITE;
    switch (error) {
    case SSL_ERROR_NONE:
        return TLS_STREAM_DONE;
    case SSL_ERROR_WANT_READ:
    case SSL_ERROR_WANT_WRITE:
        return TLS_STREAM_WAIT;
    case SSL_ERROR_ZERO_RETURN:
        return TLS_STREAM_END;
    default:
        return TLS_STREAM_FAILED;
    }
}

/* SSL_get_error() would blame a call for what an earlier one left behind.
 * Looking is much cheaper than clearing. */
static void
forget_errors(void)
{
    if (ERR_peek_error()) {
        ERR_clear_error();
    }
}

enum tls_stream_result
tls_stream_handshake(struct tls_stream *stream)
{
    forget_errors();
    return read_result(stream, SSL_do_handshake(stream->ssl));
}

enum tls_stream_result
tls_stream_read(struct tls_stream *stream, char *data, size_t size,
                size_t *length)
{
    forget_errors();
    return read_result(stream, SSL_read_ex(stream->ssl, data, size, length));
}

static void
drop_sent(struct tls_stream *stream)
{
    size_t backlog = tls_stream_backlog(stream);
    if (!backlog && stream->output.allocated > KEEP_BYTES) {
        buffer_free(&stream->output);
        stream->sent = 0;
    } else if (stream->sent && stream->sent >= backlog) {
        memmove(stream->output.data, stream->output.data + stream->sent,
                backlog);
        stream->output.length = backlog;
        stream->sent = 0;
    }
}

enum tls_stream_result
tls_stream_flush(struct tls_stream *stream)
{
    size_t stop = stream->sent + FLUSH_MAX_BYTES;
    while (tls_stream_backlog(stream) && !stream->full && stream->sent < stop) {
        size_t n;
        forget_errors();
        if (SSL_write_ex(stream->ssl, stream->output.data + stream->sent,
                         tls_stream_backlog(stream), &n)) {
            stream->sent += n;
        } else if (SSL_get_error(stream->ssl, 0) == SSL_ERROR_WANT_WRITE) {
            stream->full = true;
        } else {
            /* Without renegotiation, a write never has to read. */
            return TLS_STREAM_FAILED;
        }
    }
    drop_sent(stream);
    return tls_stream_backlog(stream) ? TLS_STREAM_WAIT : TLS_STREAM_DONE;
}

void
tls_stream_shut_down(struct tls_stream *stream)
{
    if (SSL_is_init_finished(stream->ssl)) {
        SSL_shutdown(stream->ssl);
    }
    shutdown(stream->fd, SHUT_WR);
    stream->read_stuck = false;
}

bool
tls_stream_discard(struct tls_stream *stream)
{
    char scrap[16384];
    ssize_t n = read(stream->fd, scrap, sizeof scrap);
    return n > 0 || (n < 0 && errno == EAGAIN);
}
