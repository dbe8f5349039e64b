/* The passwords with which clients log in to the T-API gateway.
 *
 * A client's is in the site's pki/NAME.password, beside its key, as one line: a
 * salted yescrypt hash in the form of crypt(5). */
#ifndef TOOLS_CLIENT_PASSWORD_H
#define TOOLS_CLIENT_PASSWORD_H

#include "proto/util/error.h"

#define PASSWORD_MAX_BYTES 256
#define PASSWORD_SUFFIX ".password"

/* Returns the path of that file, for the caller to free. */
char *password_path(const char *dir, const char *name) RETURNS_NONNULL;

/* Hashes 'password' with a new salt.  The caller frees '*hash'. */
struct error *password_hash(const char *password, char **hash) MUST_CHECK;

/* Reads the hash of 'name', which the caller frees.  The error is not_found if
 * there is no such file, or 'name' could not be a client's. */
struct error *password_load(const char *dir, const char *name, char **hash)
    MUST_CHECK;

/* Takes tens of milliseconds, however much of the password is right.  Any
 * thread may call it. */
bool password_matches(const char *password, const char *hash);

#endif
