/* Why a call to OpenSSL failed, in words for a message. */
#ifndef TOOLS_COMMON_TLS_ERROR_H
#define TOOLS_COMMON_TLS_ERROR_H

/* Returns the cause of the latest failure, and empties OpenSSL's queue of
 * errors.  The text is static. */
const char *tls_last_failure(void);

#endif
