/* Finds the site that a command is about.  A site is one installation of
 * lightpathd: a directory with lightpathd.conf, and with the certificates and
 * keys in pki/. */
#ifndef TOOLS_CLIENT_SITE_H
#define TOOLS_CLIENT_SITE_H

#include "proto/config/config.h"
#include "tools/common/options.h"

#define SITE_INSTALLED_DIR SYSCONFDIR "/lightpathd"
#define SITE_INSTALLED_STATE LOCALSTATEDIR "/lib/lightpathd"
#define SITE_CONFIG_NAME "lightpathd.conf"

struct site {
    char *dir;
    struct config *config;
};

/* Finds the site by -c, -d, $LIGHTPATH_DIR or the installed configuration.
 * With --server, a directory that has only pki/ will do.  Close 'site' on
 * failure too. */
struct error *site_open(const struct options *, struct site *) MUST_CHECK;
void site_close(struct site *);

/* Sets '*name' to the client with the highest role whose key in pki/ the user
 * can read.  The caller frees it. */
struct error *site_best_identity(const struct site *, char **name) MUST_CHECK;

/* Adds to the array 'addresses' the HOST:PORT of each daemon to try: those of
 * --server, else those under [ctl], else the one that the site listens on. */
struct error *site_daemons(const struct site *, const struct options *,
                           json_t *addresses) MUST_CHECK;

/* Adds those of a list with commas.  A wildcard becomes loopback. */
struct error *site_add_addresses(json_t *addresses, const char *list)
    MUST_CHECK;

/* True if 'name' is fit for a file in pki/ and a key of the configuration. */
bool site_is_key_name(const char *name);

#endif
