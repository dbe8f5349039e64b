/* A site's private certificate authority, with EC P-256 keys. */
#ifndef TOOLS_CTL_PKI_H
#define TOOLS_CTL_PKI_H

#include "proto/util/error.h"

#define PKI_DEFAULT_DAYS 3650
#define PKI_AUTHORITY_DAYS 10950

/* A key and its certificate. */
struct credential;

struct pki_subject {
    const char *name; /* The common name. */
    int days;

    /* With hosts (names or IP addresses) the certificate can serve only as a
     * daemon's, and without them only as a client's. */
    const char *const *hosts;
    size_t n_hosts;
};

/* Each function that makes a credential sets it to NULL on failure. */
struct error *pki_create_authority(struct credential **) MUST_CHECK;
struct error *pki_issue(const struct credential *authority,
                        const struct pki_subject *, struct credential **)
    MUST_CHECK;

/* Reads STEM.key, and its certificate from among those in STEM.crt. */
struct error *pki_load(const char *stem, struct credential **) MUST_CHECK;

/* Signs the certificate anew, for 'days' from now. */
struct error *pki_renew(const struct credential *authority, struct credential *,
                        int days) MUST_CHECK;

/* Returns the days until the certificate ends, rounded up; 0 if it has. */
int pki_days_left(const struct credential *);

/* Adds the certificate and the key, as PEM.  A certificate that was loaded
 * comes with all else that its file held, unchanged. */
void pki_format(const struct credential *, struct buffer *certificate,
                struct buffer *key);

void pki_destroy(struct credential *);

/* Checks that 'host' can stand in a certificate. */
struct error *pki_check_host(const char *host) MUST_CHECK;

#endif
