#include "proto/server/tls.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/util/xalloc.h"

#define CHAIN_MAX_BYTES 32768
#define SESSION_LIFETIME_S 3600

/* No finite-field groups: with the largest, anybody could hold the loop for a
 * long time at no cost to themselves. */
#define GROUPS "X25519:P-256:P-384:P-521"

static int64_t
unix_time(const ASN1_TIME *when)
{
    struct tm tm;
    return ASN1_TIME_to_tm(when, &tm) ? timegm(&tm) : 0;
}

static int64_t
end_of(const X509 *certificate)
{
    return unix_time(X509_get0_notAfter(certificate));
}

/* Returns the certificate of 'chain', which is not empty, that ends first. */
static X509 *
first_to_end(STACK_OF(X509) * chain)
{
    X509 *first = sk_X509_value(chain, 0);
    for (int i = 1; i < sk_X509_num(chain); i++) {
        if (end_of(sk_X509_value(chain, i)) < end_of(first)) {
            first = sk_X509_value(chain, i);
        }
    }
    return first;
}

/* True if 'issuer' is the next step up from 'subject'.  A root has none, though
 * an older issue of itself would pass for one. */
static bool
has_issued(X509 *issuer, X509 *subject)
{
    return X509_check_issued(subject, subject) != X509_V_OK
           && X509_check_issued(issuer, subject) == X509_V_OK;
}

/* Follows the chain from 'certificate' up through 'authorities', and returns
 * the link that ends first.  Of several issues of one CA, the latest counts. */
static X509 *
first_to_end_above(X509 *certificate, STACK_OF(X509) * authorities)
{
    X509 *first = certificate;

    /* The count bounds the walk, should CAs have signed each other. */
    for (int steps = 0; steps < sk_X509_num(authorities); steps++) {
        X509 *issuer = NULL;
        for (int i = 0; i < sk_X509_num(authorities); i++) {
            X509 *ca = sk_X509_value(authorities, i);
            if (has_issued(ca, certificate)
                && (!issuer || end_of(ca) > end_of(issuer))) {
                issuer = ca;
            }
        }
        if (!issuer) {
            break;
        }
        first = end_of(issuer) < end_of(first) ? issuer : first;
        certificate = issuer;
    }
    return first;
}

static struct error *
check_dates(const X509 *certificate)
{
    time_t now = time(NULL);
    time_t from = unix_time(X509_get0_notBefore(certificate));
    time_t to = end_of(certificate);
    if (now >= from && now <= to) {
        return NULL;
    }

    char date[32] = "";
    struct tm tm;
    if (gmtime_r(now < from ? &from : &to, &tm)) {
        (void) strftime(date, sizeof date, "%F %T UTC", &tm);
    }
    return error_new(REASON_INVALID_PARAMS, "the certificate %s %s",
                     now < from ? "is not valid before" : "expired on", date);
}

/* The same for a CA, which the message names. */
static struct error *
check_ca_dates(const X509 *ca)
{
    char name[256];
    X509_NAME_oneline(X509_get_subject_name(ca), name, sizeof name);
    return error_wrap(check_dates(ca), "the CA %s", name);
}

/* An error that ends with OpenSSL's own first complaint. */
static struct error *
openssl_error(const char *what)
{
    const char *reason = ERR_reason_error_string(ERR_peek_error());
    return error_new(REASON_INVALID_PARAMS, "%s (%s)", what,
                     reason ? reason : "no reason given");
}

/* Opens without blocking, so that a FIFO in a file's place stalls nothing. */
static struct error *
open_file(const char *path, BIO **bio)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0) {
        return error_new(REASON_INVALID_PARAMS, "%s", strerror(errno));
    }

    struct stat st;
    if (fstat(fd, &st) || !S_ISREG(st.st_mode)) {
        close(fd);
        return error_new(REASON_INVALID_PARAMS, "not a regular file");
    }
    *bio = xcheck(BIO_new_fd(fd, BIO_CLOSE));
    return NULL;
}

/* Keeps OpenSSL from prompting on the terminal. */
static int
no_passphrase(char *buffer UNUSED, int size UNUSED, int writing UNUSED,
              void *asked)
{
    *(bool *) asked = true;
    return -1;
}

/* Adds the certificates of a PEM file, at least one, to 'list'. */
static struct error *
read_certificates(BIO *file, STACK_OF(X509) * list)
{
    bool asked;
    X509 *certificate;
    while (
        (certificate = PEM_read_bio_X509(file, NULL, no_passphrase, &asked))) {
        if (!sk_X509_push(list, certificate)) {
            X509_free(certificate);
            break;
        }
    }
    if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
        return openssl_error("a certificate is damaged");
    }
    if (!sk_X509_num(list)) {
        return error_new(REASON_INVALID_PARAMS,
                         "there is no certificate in PEM format");
    }
    ERR_clear_error();
    return NULL;
}

static bool
has_issued_any(X509 *ca, STACK_OF(X509) * list)
{
    for (int i = 0; i < sk_X509_num(list); i++) {
        if (has_issued(ca, sk_X509_value(list, i))) {
            return true;
        }
    }
    return false;
}

/* The CA file may hold several chains, as while a CA is replaced.  A chain ends
 * with its first certificate to end, and the file with its last chain.  Returns
 * the certificate that so decides. */
static X509 *
deciding_authority(STACK_OF(X509) * authorities)
{
    X509 *latest = NULL;
    for (int i = 0; i < sk_X509_num(authorities); i++) {
        X509 *ca = sk_X509_value(authorities, i);
        if (!has_issued_any(ca, authorities)) {
            X509 *first = first_to_end_above(ca, authorities);
            if (!latest || end_of(first) > end_of(latest)) {
                latest = first;
            }
        }
    }
    return latest ? latest : first_to_end(authorities);
}

static struct error *
use_authorities(struct tls *tls, STACK_OF(X509) * authorities)
{
    for (int i = 0; i < sk_X509_num(authorities); i++) {
        X509 *ca = sk_X509_value(authorities, i);
        if (!X509_check_ca(ca)) {
            return error_new(REASON_INVALID_PARAMS,
                             "certificate %d is not that of a CA", i + 1);
        }
        if (!X509_STORE_add_cert(SSL_CTX_get_cert_store(tls->context), ca)
            || !SSL_CTX_add_client_CA(tls->context, ca)) {
            return openssl_error("a certificate cannot be used");
        }
    }

    const X509 *deciding = deciding_authority(authorities);
    tls->ca_expires_s = end_of(deciding);
    return check_ca_dates(deciding);
}

/* 'chain' is the server's certificate, and then those that it sends along. */
static struct error *
use_server_chain(struct tls *tls, STACK_OF(X509) * chain,
                 STACK_OF(X509) * authorities)
{
    X509 *own = sk_X509_value(chain, 0);
    if (!(X509_get_extended_key_usage(own) & XKU_SSL_SERVER)) {
        return error_new(REASON_INVALID_PARAMS,
                         "the certificate is not for a TLS server");
    }

    int n = sk_X509_num(chain);
    bool usable = SSL_CTX_use_certificate(tls->context, own);
    for (int i = 1; usable && i < n; i++) {
        usable = SSL_CTX_add1_chain_cert(tls->context, sk_X509_value(chain, i));
    }
    if (!usable) {
        return openssl_error("the certificate cannot be used");
    }

    struct error *error = check_dates(own);
    for (int i = 1; !error && i < n; i++) {
        error = check_ca_dates(sk_X509_value(chain, i));
    }

    /* The rest of the chain is known only if the CA file has it. */
    const X509 *above =
        first_to_end_above(sk_X509_value(chain, n - 1), authorities);
    tls->server_expires_s = MIN(end_of(first_to_end(chain)), end_of(above));
    return error ? error : check_ca_dates(above);
}

static struct error *
read_certificate_file(const char *path, STACK_OF(X509) * list)
{
    BIO *file = NULL;
    struct error *error = open_file(path, &file);
    error = error ? error : read_certificates(file, list);
    BIO_free(file);
    return error;
}

static struct error *
load_certificates(struct tls *tls, const struct config *config)
{
    STACK_OF(X509) *authorities = xcheck(sk_X509_new_null());
    STACK_OF(X509) *chain = xcheck(sk_X509_new_null());

    struct error *error = read_certificate_file(config->ca, authorities);
    error = error ? error : use_authorities(tls, authorities);
    error = error_wrap(error, "[tls] ca: %s", config->ca);
    if (!error) {
        error = read_certificate_file(config->certificate, chain);
        error = error ? error : use_server_chain(tls, chain, authorities);
        error = error_wrap(error, "[tls] certificate: %s", config->certificate);
    }
    sk_X509_pop_free(chain, X509_free);
    sk_X509_pop_free(authorities, X509_free);
    return error;
}

static struct error *
load_key(struct tls *tls, const struct config *config)
{
    BIO *file = NULL;
    struct error *error = open_file(config->key, &file);
    if (error) {
        return error;
    }

    bool asked = false;
    EVP_PKEY *key = PEM_read_bio_PrivateKey(file, NULL, no_passphrase, &asked);
    X509 *own = SSL_CTX_get0_certificate(tls->context);
    if (!key) {
        error = error_new(REASON_INVALID_PARAMS, "%s",
                          asked ? "the key needs a passphrase"
                                : "there is no private key in PEM format");
    } else if (!X509_check_private_key(own, key)) {
        error = error_new(REASON_INVALID_PARAMS, "the key does not match %s",
                          config->certificate);
    } else if (!SSL_CTX_use_PrivateKey(tls->context, key)) {
        error = openssl_error("the key cannot be used");
    }
    EVP_PKEY_free(key);
    BIO_free(file);
    return error;
}

static bool
set_policy(SSL_CTX *context)
{
    static const unsigned char id[] = "lightpathd";

    SSL_CTX_set_verify(context,
                       SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    SSL_CTX_set_max_cert_list(context, CHAIN_MAX_BYTES);
    if (SSL_CTX_get_security_level(context) < 2) {
        SSL_CTX_set_security_level(context, 2);
    }

    /* Every message marks its own end, so truncation cannot pass unseen. */
    SSL_CTX_set_options(context, SSL_OP_IGNORE_UNEXPECTED_EOF
                                     | SSL_OP_NO_RENEGOTIATION
                                     | SSL_OP_CIPHER_SERVER_PREFERENCE
                                     | SSL_OP_PRIORITIZE_CHACHA);
    SSL_CTX_set_mode(context, SSL_MODE_NO_AUTO_CHAIN);

    /* Else a stream of key updates could hold the loop in one read. */
    SSL_CTX_clear_mode(context, SSL_MODE_AUTO_RETRY);

    /* Sessions are resumed from tickets alone, which cost us no memory. */
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_timeout(context, SESSION_LIFETIME_S);

    /* The CA file may hold an intermediate CA without its root. */
    return X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context),
                                       X509_V_FLAG_PARTIAL_CHAIN)
           && SSL_CTX_set_num_tickets(context, 1)
           && SSL_CTX_set_session_id_context(context, id, sizeof id - 1)
           && (SSL_CTX_get_min_proto_version(context) > TLS1_2_VERSION
               || SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION))
           && SSL_CTX_set1_groups_list(context, GROUPS)
           && SSL_CTX_set_cipher_list(context, "ECDHE+AESGCM:ECDHE+CHACHA20")
           && SSL_CTX_set_ciphersuites(context, "TLS_AES_128_GCM_SHA256:"
                                                "TLS_AES_256_GCM_SHA384:"
                                                "TLS_CHACHA20_POLY1305_SHA256");
}

/* What a session ticket remembers, as OpenSSL verifies no chain when it resumes
 * a session.  Tickets are encrypted, and good for one context only. */
struct ticket_data {
    int64_t client_expires_s;
};

/* Returns when the peer's chain ends, on a resumed session too, or 0. */
static int64_t
peer_chain_end(const SSL *ssl)
{
    STACK_OF(X509) *chain = SSL_get0_verified_chain(ssl);
    if (!SSL_session_reused(ssl)) {
        return sk_X509_num(chain) > 0 ? end_of(first_to_end(chain)) : 0;
    }

    struct ticket_data data = {0};
    void *bytes;
    size_t length;
    if (SSL_SESSION_get0_ticket_appdata(SSL_get_session(ssl), &bytes, &length)
        && length == sizeof data) {
        memcpy(&data, bytes, sizeof data);
    }
    return data.client_expires_s;
}

static int
fill_ticket(SSL *ssl, void *aux UNUSED)
{
    struct ticket_data data = {.client_expires_s = peer_chain_end(ssl)};
    return SSL_SESSION_set1_ticket_appdata(SSL_get_session(ssl), &data,
                                           sizeof data);
}

/* Once the server's own chain has ended, a client must be shown it. */
static SSL_TICKET_RETURN
judge_ticket(SSL *ssl UNUSED, SSL_SESSION *session UNUSED,
             const unsigned char *key_name UNUSED, size_t length UNUSED,
             SSL_TICKET_STATUS status, void *server_expires_s)
{
    if (time(NULL) <= (intptr_t) server_expires_s) {
        if (status == SSL_TICKET_SUCCESS) {
            return SSL_TICKET_RETURN_USE;
        }
        if (status == SSL_TICKET_SUCCESS_RENEW) {
            return SSL_TICKET_RETURN_USE_RENEW;
        }
    }
    return SSL_TICKET_RETURN_IGNORE_RENEW;
}

/* The context can outlive 'tls', so the time goes to the callback by value. */
static void
use_tickets(const struct tls *tls)
{
    intptr_t expires_s = (intptr_t) MIN(tls->server_expires_s, INTPTR_MAX);
    SSL_CTX_set_session_ticket_cb(
        tls->context, fill_ticket, judge_ticket,
        (void *) expires_s); // NOLINT(performance-no-int-to-ptr)
}

struct error *
tls_load(const struct config *config, struct tls *tls)
{
    ERR_clear_error();
    *tls = (struct tls){.context = SSL_CTX_new(TLS_server_method())};

    struct error *error = NULL;
    if (!tls->context || !set_policy(tls->context)) {
        error = openssl_error("TLS cannot be set up");
    }
    if (!error) {
        error = load_certificates(tls, config);
    }
    if (!error) {
        use_tickets(tls);
    }
    if (!error) {
        error = error_wrap(load_key(tls, config), "[tls] key: %s", config->key);
    }
    if (error) {
        tls_free(tls);
    }
    ERR_clear_error();
    return error;
}

void
tls_free(struct tls *tls)
{
    SSL_CTX_free(tls->context);
    tls->context = NULL;
}

/* Returns NULL unless there is exactly one, and it is text. */
static char *
common_name(const X509 *certificate)
{
    const X509_NAME *subject = X509_get_subject_name(certificate);
    int index = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
    if (index < 0
        || X509_NAME_get_index_by_NID(subject, NID_commonName, index) >= 0) {
        return NULL;
    }

    unsigned char *text = NULL;
    int length = ASN1_STRING_to_UTF8(
        &text, X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, index)));
    char *name = length > 0 && !memchr(text, '\0', (size_t) length)
                     ? xstrndup((char *) text, (size_t) length)
                     : NULL;
    OPENSSL_free(text);
    return name;
}

struct error *
tls_identify(const SSL *ssl, char **name, int64_t *expires_s)
{
    const X509 *certificate = SSL_get0_peer_certificate(ssl);
    if (!certificate || SSL_get_verify_result(ssl) != X509_V_OK) {
        return error_new(REASON_FORBIDDEN, "no valid certificate was given");
    }
    if (!X509_cmp(certificate, SSL_get_certificate(ssl))) {
        return error_new(REASON_FORBIDDEN,
                         "the server's own certificate admits nobody");
    }

    /* OpenSSL checks nothing again when it resumes a session. */
    struct error *error = check_dates(certificate);
    if (error) {
        error->reason = REASON_FORBIDDEN;
        return error;
    }

    *expires_s = peer_chain_end(ssl);
    if (time(NULL) > *expires_s) {
        return error_new(REASON_FORBIDDEN,
                         "a CA in the certificate's chain has expired");
    }

    *name = common_name(certificate);
    return *name ? NULL
                 : error_new(REASON_FORBIDDEN, "the certificate must have "
                                               "exactly one common name");
}

const char *
tls_failure(const SSL *ssl, unsigned long code)
{
    long verdict = SSL_get_verify_result(ssl);
    if (verdict != X509_V_OK) {
        return X509_verify_cert_error_string(verdict);
    }

    int reason = ERR_GET_LIB(code) == ERR_LIB_SSL ? ERR_GET_REASON(code) : 0;
    if (reason == SSL_R_WRONG_VERSION_NUMBER || reason == SSL_R_HTTP_REQUEST) {
        return "the peer does not speak TLS";
    }
    const char *text = ERR_reason_error_string(code);
    return text ? text : "the peer hung up";
}
