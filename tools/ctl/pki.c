#include "tools/ctl/pki.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>
#include <stdlib.h>

#include "proto/util/address.h"
#include "proto/util/file.h"
#include "proto/util/xalloc.h"
#include "tools/common/errors.h"
#include "tools/common/tls_error.h"

/* So that a machine whose clock is behind takes a new certificate. */
#define BACKDATE_DAYS 1

#define MAX_FILE_BYTES (16 << 20)
#define PEM_BEGIN "-----BEGIN CERTIFICATE-----"

struct credential {
    EVP_PKEY *key;
    X509 *certificate;

    /* What else its file holds: a chain, or another trusted authority. */
    struct buffer before, after;
};

void
pki_destroy(struct credential *credential)
{
    if (credential) {
        EVP_PKEY_free(credential->key);
        X509_free(credential->certificate);
        buffer_free(&credential->before);
        buffer_free(&credential->after);
        free(credential);
    }
}

static bool
add_extension(X509 *certificate, X509 *issuer, int nid, const char *value)
{
    X509V3_CTX context;
    X509V3_set_ctx(&context, issuer, certificate, NULL, NULL, 0);
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, &context, nid, value);
    bool added = extension && X509_add_ext(certificate, extension, -1);
    X509_EXTENSION_free(extension);
    return added;
}

static bool
is_ip_address(const char *host)
{
    ASN1_OCTET_STRING *number = a2i_IPADDRESS(host);
    bool valid = number != NULL;
    ASN1_OCTET_STRING_free(number);
    return valid;
}

struct error *
pki_check_host(const char *host)
{
    if (is_ip_address(host)) {
        return NULL;
    }

    struct address address;
    char *text = xasprintf("%s:1", host);
    struct error *error = address_parse(text, &address);
    bool valid = !error && !strchr(host, ':');
    error_destroy(error);
    free(text);
    return valid ? NULL
                 : misuse("\"%s\" is neither a host's name nor an IP address",
                          host);
}

static bool
add_hosts(X509 *certificate, const struct pki_subject *subject)
{
    struct buffer names = {0};
    for (size_t i = 0; i < subject->n_hosts; i++) {
        const char *host = subject->hosts[i];
        bool repeated = false;
        for (size_t j = 0; j < i; j++) {
            repeated |= strcmp(host, subject->hosts[j]) == 0;
        }
        if (!repeated) {
            buffer_printf(&names, "%s%s:%s", i ? "," : "",
                          is_ip_address(host) ? "IP" : "DNS", host);
        }
    }
    bool added =
        add_extension(certificate, NULL, NID_subject_alt_name, names.data);
    buffer_free(&names);
    return added;
}

/* Gives 'credential' a new key and a certificate that is still unsigned. */
static bool
start(struct credential *credential, const char *name)
{
    credential->key = EVP_EC_gen("P-256");
    X509 *certificate = credential->certificate = xcheck(X509_new());
    return credential->key && X509_set_version(certificate, X509_VERSION_3)
           && X509_set_pubkey(certificate, credential->key)
           && X509_NAME_add_entry_by_txt(
               X509_get_subject_name(certificate), "CN", MBSTRING_UTF8,
               (const unsigned char *) name, -1, -1, 0)
           && add_extension(certificate, NULL, NID_subject_key_identifier,
                            "hash");
}

static bool
sign(const struct credential *authority, X509 *certificate, int days)
{
    BIGNUM *serial = xcheck(BN_new());
    bool done =
        BN_rand(serial, 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY)
        && BN_to_ASN1_INTEGER(serial, X509_get_serialNumber(certificate))
        && X509_time_adj_ex(X509_getm_notBefore(certificate), -BACKDATE_DAYS, 0,
                            NULL)
        && X509_time_adj_ex(X509_getm_notAfter(certificate), days, 0, NULL)
        && X509_set_issuer_name(certificate,
                                X509_get_subject_name(authority->certificate))
        && X509_sign(certificate, authority->key, EVP_sha256());
    BN_free(serial);
    return done;
}

static struct error *
conclude(bool done, struct credential **credential)
{
    if (done) {
        return NULL;
    }
    pki_destroy(*credential);
    *credential = NULL;
    return failure("cannot make a certificate: %s", tls_last_failure());
}

struct error *
pki_create_authority(struct credential **out)
{
    /* With a name of its own, another site's certificate is refused as from an
     * unknown authority, which says more than "bad signature". */
    uint32_t tag = 0;
    bool done = RAND_bytes((unsigned char *) &tag, sizeof tag) == 1;
    char name[32];
    snprintf(name, sizeof name, "lightpathd CA %08x", tag);

    struct credential *ca = *out = xcalloc(1, sizeof *ca);
    done = done && start(ca, name)
           && add_extension(ca->certificate, NULL, NID_basic_constraints,
                            "critical,CA:TRUE,pathlen:0")
           && add_extension(ca->certificate, NULL, NID_key_usage,
                            "critical,keyCertSign,cRLSign")
           && sign(ca, ca->certificate, PKI_AUTHORITY_DAYS);
    return conclude(done, out);
}

struct error *
pki_issue(const struct credential *authority, const struct pki_subject *subject,
          struct credential **out)
{
    struct credential *leaf = *out = xcalloc(1, sizeof *leaf);
    bool done = start(leaf, subject->name)
                && add_extension(leaf->certificate, NULL, NID_basic_constraints,
                                 "critical,CA:FALSE")
                && add_extension(leaf->certificate, NULL, NID_key_usage,
                                 "critical,digitalSignature")
                && add_extension(leaf->certificate, NULL, NID_ext_key_usage,
                                 subject->n_hosts ? "serverAuth" : "clientAuth")
                && add_extension(leaf->certificate, authority->certificate,
                                 NID_authority_key_identifier, "keyid")
                && (!subject->n_hosts || add_hosts(leaf->certificate, subject))
                && sign(authority, leaf->certificate, subject->days);
    return conclude(done, out);
}

struct error *
pki_renew(const struct credential *authority, struct credential *credential,
          int days)
{
    if (X509_verify(credential->certificate, authority->key) != 1) {
        ERR_clear_error();
        return misuse("this site's authority did not issue it");
    }
    if (!sign(authority, credential->certificate, days)) {
        return failure("cannot sign it: %s", tls_last_failure());
    }
    return NULL;
}

int
pki_days_left(const struct credential *credential)
{
    int days, seconds;
    const ASN1_TIME *end = X509_get0_notAfter(credential->certificate);
    return ASN1_TIME_diff(&days, &seconds, NULL, end) && days >= 0
               ? days + (seconds > 0)
               : 0;
}

/* Takes from 'text' the certificate of the credential's key, and notes what
 * stands around it.  Returns the number of certificates that it read. */
static size_t
find_certificate(struct credential *credential, const struct buffer *text)
{
    BIO *input = xcheck(BIO_new_mem_buf(text->data, (int) text->length));
    size_t n_read = 0, start = 0;
    X509 *certificate;
    while (!credential->certificate
           && (certificate = PEM_read_bio_X509(input, NULL, NULL, NULL))) {
        size_t end = text->length - (size_t) BIO_pending(input);
        n_read++;
        if (X509_check_private_key(certificate, credential->key)) {
            const char *begin = memmem(text->data + start, end - start,
                                       PEM_BEGIN, strlen(PEM_BEGIN));
            start = begin ? (size_t) (begin - text->data) : start;
            credential->certificate = certificate;
            buffer_add(&credential->before, text->data, start);
            buffer_add(&credential->after, text->data + end,
                       text->length - end);
        } else {
            X509_free(certificate);
            start = end;
        }
    }
    BIO_free(input);
    ERR_clear_error();
    return n_read;
}

static struct error *
read_key(const char *path, EVP_PKEY **key)
{
    BIO *file = BIO_new_file(path, "r");
    *key = file ? PEM_read_bio_PrivateKey(file, NULL, NULL, NULL) : NULL;
    BIO_free(file);
    return *key ? NULL : misuse("cannot read %s: %s", path, tls_last_failure());
}

struct error *
pki_load(const char *stem, struct credential **out)
{
    struct credential *credential = xcalloc(1, sizeof *credential);
    char *certificate_path = xasprintf("%s.crt", stem);
    char *key_path = xasprintf("%s.key", stem);

    struct buffer text = {0};
    int cause = file_read(certificate_path, MAX_FILE_BYTES, &text);
    struct error *error =
        cause ? misuse("cannot read %s: %s", certificate_path, strerror(cause))
              : read_key(key_path, &credential->key);
    if (!error && (!text.length || !find_certificate(credential, &text))) {
        error =
            misuse("cannot read %s: it holds no certificate", certificate_path);
    } else if (!error && !credential->certificate) {
        error = misuse("%s is not the key of %s", key_path, certificate_path);
    }
    if (error) {
        pki_destroy(credential);
    }
    *out = error ? NULL : credential;
    buffer_free(&text);
    free(certificate_path);
    free(key_path);
    return error;
}

static void
drain(BIO *memory, struct buffer *out)
{
    char *data;
    long length = BIO_get_mem_data(memory, &data);
    buffer_add(out, data, (size_t) length);
    BIO_free(memory);
}

void
pki_format(const struct credential *credential, struct buffer *certificate,
           struct buffer *key)
{
    BIO *certificate_text = xcheck(BIO_new(BIO_s_mem()));
    BIO *key_text = xcheck(BIO_new(BIO_s_mem()));
    if (!PEM_write_bio_X509(certificate_text, credential->certificate)
        || !PEM_write_bio_PrivateKey(key_text, credential->key, NULL, NULL, 0,
                                     NULL, NULL)) {
        abort(); /* Out of memory. */
    }
    if (credential->before.length) {
        buffer_add(certificate, credential->before.data,
                   credential->before.length);
    }
    drain(certificate_text, certificate);
    if (credential->after.length) {
        buffer_add(certificate, credential->after.data,
                   credential->after.length);
    }
    drain(key_text, key);
}
