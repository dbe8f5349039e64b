#include "tools/client/password.h"

#include <crypt.h>
#include <errno.h>
#include <openssl/crypto.h>
#include <stdlib.h>

#include "proto/util/file.h"
#include "proto/util/xalloc.h"
#include "tools/client/site.h"
#include "tools/common/errors.h"

#define YESCRYPT "$y$"

char *
password_path(const char *dir, const char *name)
{
    return xasprintf("%s/pki/%s" PASSWORD_SUFFIX, dir, name);
}

/* Returns the hash, for the caller to free, or NULL with errno set. */
static char *
hash_with(const char *password, const char *setting)
{
    struct crypt_data *work = xcalloc(1, sizeof *work);
    const char *hash = crypt_rn(password, setting, work, sizeof *work);
    char *copy = hash ? xstrdup(hash) : NULL;
    explicit_bzero(work, sizeof *work);
    free(work);
    return copy;
}

struct error *
password_hash(const char *password, char **hash)
{
    /* libcrypt chooses the cost, and takes the salt from the kernel. */
    char setting[CRYPT_GENSALT_OUTPUT_SIZE];
    *hash = crypt_gensalt_rn(YESCRYPT, 0, NULL, 0, setting, sizeof setting)
                ? hash_with(password, setting)
                : NULL;
    return *hash ? NULL
                 : failure("cannot hash the password: %s", strerror(errno));
}

struct error *
password_load(const char *dir, const char *name, char **hash)
{
    *hash = NULL;
    if (!site_is_key_name(name)) {
        return error_new(REASON_NOT_FOUND, "that is no client's name");
    }

    char *path = password_path(dir, name);
    struct buffer text = {0};
    struct error *error = NULL;
    int cause = file_read(path, CRYPT_OUTPUT_SIZE, &text);
    if (cause) {
        error = error_new(cause == ENOENT ? REASON_NOT_FOUND : REASON_INTERNAL,
                          "cannot read %s: %s", path, strerror(cause));
    } else if (!text.length
               || strncmp(text.data, YESCRYPT, strlen(YESCRYPT)) != 0) {
        error = failure("%s does not hold a yescrypt hash", path);
    } else {
        *hash = xstrndup(text.data, strcspn(text.data, "\n"));
    }
    buffer_free(&text);
    free(path);
    return error;
}

bool
password_matches(const char *password, const char *hash)
{
    char *computed = hash_with(password, hash);
    bool matches = computed && strlen(computed) == strlen(hash)
                   && CRYPTO_memcmp(computed, hash, strlen(hash)) == 0;
    free(computed);
    return matches;
}
