/* One TLS connection to a daemon, carrying JSON a line at a time.  Each
 * function blocks, up to a deadline on clock_monotonic_ms()'s clock. */
#ifndef TOOLS_CLIENT_CONNECTION_H
#define TOOLS_CLIENT_CONNECTION_H

#include <openssl/types.h>

#include "proto/util/error.h"

/* The longest reply is the largest network file. */
#define CONNECTION_MAX_LINE_BYTES ((size_t) 1 << 30)

struct connection;

/* How a connection failed.  The error's reason is one of these. */
#define CONNECTION_SILENT REASON_TIME_LIMIT /* The deadline passed. */
#define CONNECTION_REFUSED REASON_NOT_FOUND /* Nothing listens there. */
#define CONNECTION_CLOSED REASON_NOT_LEADER /* Reset, ended or unusable. */
#define CONNECTION_DENIED REASON_FORBIDDEN  /* One side distrusts the other. */

/* Makes the context for a client with STEM.crt and STEM.key that trusts only
 * the authority in 'ca'.  The caller frees it, on failure too. */
struct error *connection_context(const char *ca, const char *stem, SSL_CTX **)
    MUST_CHECK;

/* Connects to HOST:PORT, and checks that its certificate is for that host.
 * Sets the connection to NULL on failure. */
struct error *connection_open(SSL_CTX *, const char *address,
                              int64_t deadline_ms, struct connection **)
    MUST_CHECK;
void connection_close(struct connection *);

struct error *connection_send(struct connection *, const struct buffer *line,
                              int64_t deadline_ms) MUST_CHECK;

/* After CONNECTION_SILENT nothing is lost, and it can be called again. */
struct error *connection_receive(struct connection *, int64_t deadline_ms,
                                 json_t **message) MUST_CHECK;

#endif
