/* The files in a site's pki/ directory, and who may read them. */
#ifndef TOOLS_CTL_KEYS_H
#define TOOLS_CTL_KEYS_H

#include "tools/ctl/files.h"
#include "tools/ctl/invocation.h"
#include "tools/ctl/pki.h"

#define KEYS_MAX_HOSTS 64

/* The hosts that a daemon's certificate covers. */
struct hosts {
    const char *names[KEYS_MAX_HOSTS];
    size_t n;
};

/* Lists the loopback addresses and each --host. */
struct error *keys_hosts(const struct invocation *, struct hosts *) MUST_CHECK;

/* Returns the access that lets a key be read by its owner and by 'group', if
 * that is not ACCESS_SAME_GROUP. */
struct access keys_access(gid_t group);

/* Adds DIR/pki/NAME.crt and NAME.key to 'files'. */
void keys_add(struct files *, const char *dir, const char *name,
              const struct credential *, struct access key_access);

#endif
