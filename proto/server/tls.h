/* A server's certificates, and what a handshake proves about a peer. */
#ifndef PROTO_SERVER_TLS_H
#define PROTO_SERVER_TLS_H

#include <openssl/ssl.h>

#include "proto/config/config.h"

struct tls {
    SSL_CTX *context; /* Demands a client certificate from the CA. */

    /* Unix times.  A chain expires with the first of its certificates to do
     * so, and the CA file with the last of its chains. */
    int64_t server_expires_s, ca_expires_s;
};

/* Loads and checks the files that 'config' names.  An error names the file.
 * Sessions made with one context cannot be resumed with another. */
struct error *tls_load(const struct config *, struct tls *) MUST_CHECK;
void tls_free(struct tls *);

/* After a handshake, resumed or not: gives the common name of the peer's
 * certificate, which the caller frees, and when its chain expires. */
struct error *tls_identify(const SSL *, char **name, int64_t *expires_s)
    MUST_CHECK;

/* Returns why a handshake failed, as a static phrase.  'code' is from OpenSSL's
 * error queue, or 0. */
const char *tls_failure(const SSL *, unsigned long code);

#endif
