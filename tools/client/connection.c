#include "tools/client/connection.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/util/address.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "tools/common/tls_error.h"

struct connection {
    int fd;
    SSL *ssl;
    struct buffer input;
    size_t start;   /* Of the first line not yet returned. */
    size_t scanned; /* No line ends between 'start' and here. */
};

static struct error *
unusable(const char *path)
{
    bool denied = eaccess(path, R_OK) != 0 && errno == EACCES;
    return error_new(denied ? REASON_FORBIDDEN : REASON_INVALID_PARAMS,
                     "cannot use %s: %s", path, tls_last_failure());
}

struct error *
connection_context(const char *ca, const char *stem, SSL_CTX **out)
{
    SSL_CTX *context = *out = xcheck(SSL_CTX_new(TLS_client_method()));
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_options(context, SSL_OP_IGNORE_UNEXPECTED_EOF);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);

    char *certificate = xasprintf("%s.crt", stem);
    char *key = xasprintf("%s.key", stem);
    struct error *error = NULL;
    if (!SSL_CTX_load_verify_file(context, ca)) {
        error = unusable(ca);
    } else if (!SSL_CTX_use_certificate_chain_file(context, certificate)) {
        error = unusable(certificate);
    } else if (!SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM)
               || !SSL_CTX_check_private_key(context)) {
        error = unusable(key);
    }
    free(certificate);
    free(key);
    return error;
}

static struct error *
await(int fd, short events, int64_t deadline_ms)
{
    struct pollfd wanted = {.fd = fd, .events = events};
    int ready;
    do {
        int64_t left_ms = deadline_ms - clock_monotonic_ms();
        ready = poll(&wanted, 1, left_ms > 0 ? (int) left_ms : 0);
    } while (ready < 0 && errno == EINTR);
    return ready > 0 ? NULL
                     : error_new(CONNECTION_SILENT, "it does not answer");
}

static struct error *
tls_failure(const struct connection *connection)
{
    long verdict = SSL_get_verify_result(connection->ssl);
    if (verdict != X509_V_OK) {
        ERR_clear_error();
        return error_new(CONNECTION_DENIED,
                         "its certificate is not trusted: %s",
                         X509_verify_cert_error_string(verdict));
    }

    int reason = ERR_GET_REASON(ERR_peek_error());
    if (reason > SSL_AD_REASON_OFFSET) {
        return error_new(CONNECTION_DENIED, "it refuses our certificate: %s",
                         tls_last_failure());
    }
    return error_new(CONNECTION_CLOSED, "TLS failed: %s", tls_last_failure());
}

/* Given what an SSL function returned short of success, waits until it is worth
 * calling again. */
static struct error *
await_tls(struct connection *connection, int result, int64_t deadline_ms)
{
    switch (SSL_get_error(connection->ssl, result)) {
    case SSL_ERROR_WANT_READ:
        return await(connection->fd, POLLIN, deadline_ms);
    case SSL_ERROR_WANT_WRITE:
        return await(connection->fd, POLLOUT, deadline_ms);
    case SSL_ERROR_SSL:
        return tls_failure(connection);
    default:
        ERR_clear_error();
        return error_new(CONNECTION_CLOSED, "it closed the connection");
    }
}

static struct error *
connect_to(const struct addrinfo *peer, int64_t deadline_ms, int *out)
{
    int fd =
        socket(peer->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int cause =
        fd < 0 || connect(fd, peer->ai_addr, peer->ai_addrlen) ? errno : 0;

    struct error *error = NULL;
    if (cause == EINPROGRESS) {
        error = await(fd, POLLOUT, deadline_ms);
        socklen_t size = sizeof cause;
        getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &size);
    }
    if (!error && cause) {
        bool silent = cause == EHOSTUNREACH || cause == ETIMEDOUT;
        enum reason other =
            cause == ECONNREFUSED ? CONNECTION_REFUSED : CONNECTION_CLOSED;
        error = error_new(silent ? CONNECTION_SILENT : other, "%s",
                          strerror(cause));
    }

    if (!error) {
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        *out = fd;
    } else if (fd >= 0) {
        close(fd);
    }
    return error;
}

static struct error *
dial(const struct address *address, int64_t deadline_ms, int *fd)
{
    struct addrinfo *peers;
    struct error *error = address_resolve(address, &peers);
    if (error) {
        error->reason = CONNECTION_CLOSED;
        return error;
    }
    for (const struct addrinfo *peer = peers; peer && *fd < 0;
         peer = peer->ai_next) {
        error_destroy(error);
        error = connect_to(peer, deadline_ms, fd);
    }
    freeaddrinfo(peers);
    return error;
}

static struct error *
shake_hands(struct connection *connection, SSL_CTX *context, char *host,
            int64_t deadline_ms)
{
    host[strcspn(host, "%")] = '\0'; /* A certificate names no IPv6 zone. */
    SSL *ssl = connection->ssl = xcheck(SSL_new(context));
    if (!SSL_set_fd(ssl, connection->fd) || !SSL_set1_host(ssl, host)) {
        return tls_failure(connection);
    }

    struct error *error = NULL;
    int result;
    while (!error && (result = SSL_connect(ssl)) != 1) {
        error = await_tls(connection, result, deadline_ms);
    }
    return error;
}

struct error *
connection_open(SSL_CTX *context, const char *text, int64_t deadline_ms,
                struct connection **out)
{
    struct connection *connection = xcalloc(1, sizeof *connection);
    connection->fd = -1;

    struct address address;
    struct error *error = address_parse(text, &address);
    error = error ? error : dial(&address, deadline_ms, &connection->fd);
    if (!error) {
        error = shake_hands(connection, context, address.host, deadline_ms);
    }
    if (error) {
        connection_close(connection);
    }
    *out = error ? NULL : connection;
    return error;
}

void
connection_close(struct connection *connection)
{
    if (!connection) {
        return;
    }
    if (connection->ssl && SSL_is_init_finished(connection->ssl)) {
        SSL_shutdown(connection->ssl);
    }
    SSL_free(connection->ssl);
    ERR_clear_error();
    if (connection->fd >= 0) {
        close(connection->fd);
    }
    buffer_free(&connection->input);
    free(connection);
}

struct error *
connection_send(struct connection *connection, const struct buffer *line,
                int64_t deadline_ms)
{
    struct error *error = NULL;
    size_t written;
    while (
        !error
        && !SSL_write_ex(connection->ssl, line->data, line->length, &written)) {
        error = await_tls(connection, 0, deadline_ms);
    }

    /* A daemon that hung up may have said why, which a read will tell. */
    if (error && error->reason == CONNECTION_CLOSED) {
        error_destroy(error);
        error = NULL;
    }
    return error;
}

static struct error *
read_more(struct connection *connection, int64_t deadline_ms)
{
    struct buffer *input = &connection->input;
    if (connection->start) {
        input->length -= connection->start;
        memmove(input->data, input->data + connection->start, input->length);
        connection->start = 0;
    }
    connection->scanned = input->length;
    if (input->length > CONNECTION_MAX_LINE_BYTES) {
        return error_new(CONNECTION_CLOSED, "its reply is over 1 GiB");
    }

    char block[16384];
    size_t n;
    if (!SSL_read_ex(connection->ssl, block, sizeof block, &n)) {
        return await_tls(connection, 0, deadline_ms);
    }
    buffer_add(input, block, n);
    return NULL;
}

struct error *
connection_receive(struct connection *connection, int64_t deadline_ms,
                   json_t **message)
{
    const struct buffer *input = &connection->input;
    const char *end;
    *message = NULL;
    while (connection->scanned == input->length
           || !(end = memchr(input->data + connection->scanned, '\n',
                             input->length - connection->scanned))) {
        struct error *error = read_more(connection, deadline_ms);
        if (error) {
            return error;
        }
    }

    const char *line = input->data + connection->start;
    connection->start = connection->scanned = (size_t) (end + 1 - input->data);
    *message = json_loadb(line, (size_t) (end - line), 0, NULL);
    return *message ? NULL
                    : error_new(CONNECTION_CLOSED,
                                "it does not speak JSON lines; is that the "
                                "HTTPS port?");
}
