#include "tools/ctl/keys.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

/* Leaves room for those that init adds. */
#define MAX_GIVEN_HOSTS 50

struct error *
keys_hosts(const struct invocation *invocation, struct hosts *hosts)
{
    *hosts = (struct hosts){{"localhost", "127.0.0.1", "::1"}, 3};
    size_t n_given = 0;

    for (size_t i = 0; i < invocation->options.n_given; i++) {
        const struct option_value *flag = &invocation->options.given[i];
        if (strcmp(flag->name, "host") != 0) {
            continue;
        }
        if (++n_given > MAX_GIVEN_HOSTS) {
            return misuse("--host is given over %d times", MAX_GIVEN_HOSTS);
        }
        struct error *error = pki_check_host(flag->value);
        if (error) {
            return error_wrap(error, "--host");
        }
        hosts->names[hosts->n++] = flag->value;
    }
    return NULL;
}

struct access
keys_access(gid_t group)
{
    return (struct access){group == ACCESS_SAME_GROUP ? 0600 : 0640,
                           ACCESS_SAME_USER, group};
}

void
keys_add(struct files *files, const char *dir, const char *name,
         const struct credential *credential, struct access key_access)
{
    struct buffer certificate = {0}, key = {0};
    pki_format(credential, &certificate, &key);

    char *path = xasprintf("%s/pki/%s.crt", dir, name);
    files_add(files, path, &certificate, ACCESS_MODE(0644));
    free(path);
    path = xasprintf("%s/pki/%s.key", dir, name);
    files_add(files, path, &key, key_access);
    free(path);

    buffer_free(&certificate);
    buffer_free(&key);
}
