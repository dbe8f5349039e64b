#include "tools/client/site.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/util/address.h"
#include "proto/util/xalloc.h"
#include "tools/common/errors.h"

static char *
choose_dir(const struct options *options)
{
    const char *dir = options_text(options, "dir", NULL);
    const char *config = options_text(options, "config", NULL);
    if (!dir && config) {
        char *copy = xstrdup(config);
        char *parent = xstrdup(dirname(copy));
        free(copy);
        return parent;
    }
    if (!dir) {
        dir = getenv("LIGHTPATH_DIR");
        dir = dir && *dir ? dir : SITE_INSTALLED_DIR;
    }
    return xstrdup(dir);
}

struct error *
site_open(const struct options *options, struct site *site)
{
    *site = (struct site){.dir = choose_dir(options)};
    if (!*site->dir) {
        return misuse("the site's directory has an empty name");
    }
    const char *given = options_text(options, "config", NULL);
    if (given) {
        return config_load(given, &site->config);
    }

    char *path = xasprintf("%s/" SITE_CONFIG_NAME, site->dir);
    struct error *error;
    if (access(path, F_OK) == 0 || errno != ENOENT) {
        error = config_load(path, &site->config);
    } else if (options_has(options, "server")) {
        error = config_parse("", path, &site->config);
    } else {
        error = misuse("there is no %s: name a site with -d DIR or "
                       "$LIGHTPATH_DIR, or make one with \"lightpathctl init\"",
                       path);
    }
    free(path);
    return error;
}

void
site_close(struct site *site)
{
    config_destroy(site->config);
    free(site->dir);
}

/* Ranks a key: by its role, then the one that init made for that role.  Away
 * from the daemon's configuration the roles are unknown and any client's key
 * may do.  Returns 0 for a key that is no client's. */
static unsigned
rank(const struct config *config, const char *name)
{
    enum role by_name = role_from_name(name);
    enum role role = config->n_clients ? config_role(config, name) : by_name;
    if (role != ROLE_NONE) {
        return role == by_name ? 2 * role + 1 : 2 * role;
    }
    bool may_be_client = !config->n_clients && strcmp(name, "ca") != 0
                         && strcmp(name, "server") != 0;
    return may_be_client ? 1 : 0;
}

struct error *
site_best_identity(const struct site *site, char **best)
{
    char *dir = xasprintf("%s/pki", site->dir);
    struct dirent **entries = NULL;
    int n = scandir(dir, &entries, NULL, alphasort);

    *best = NULL;
    unsigned best_rank = 0;
    for (int i = 0; i < n; i++) {
        char *name = entries[i]->d_name;
        char *path = xasprintf("%s/%s", dir, name);
        char *suffix = strrchr(name, '.');
        if (suffix && strcmp(suffix, ".key") == 0 && eaccess(path, R_OK) == 0) {
            *suffix = '\0';
            if (rank(site->config, name) > best_rank) {
                best_rank = rank(site->config, name);
                free(*best);
                *best = xstrdup(name);
            }
        }
        free(path);
        free(entries[i]);
    }
    free(entries);

    struct error *error =
        *best ? NULL
              : error_new(REASON_FORBIDDEN,
                          "you can read no client's key in %s: use sudo, or "
                          "join the group that can read one",
                          dir);
    free(dir);
    return error;
}

static void
add_address(json_t *addresses, struct address *address)
{
    if (address_is_wildcard(address)) {
        snprintf(address->host, sizeof address->host, "%s",
                 strchr(address->host, ':') ? "::1" : "127.0.0.1");
    }
    char *text = address_format(address);
    json_array_append_new(addresses, json_string(text));
    free(text);
}

struct error *
site_add_addresses(json_t *addresses, const char *list)
{
    struct error *error = NULL;
    for (bool more = true; more && !error;) {
        list += strspn(list, " ");
        size_t length = strcspn(list, ",");
        char *text = xstrndup(list, length);
        more = list[length] == ',';
        list += more ? length + 1 : length;

        struct address address;
        error = address_parse(text, &address);
        if (!error) {
            add_address(addresses, &address);
        }
        free(text);
    }
    return error;
}

struct error *
site_daemons(const struct site *site, const struct options *options,
             json_t *addresses)
{
    struct error *error = NULL;
    for (size_t i = 0; i < options->n_given && !error; i++) {
        if (strcmp(options->given[i].name, "server") == 0) {
            error = site_add_addresses(addresses, options->given[i].value);
        }
    }
    if (error || json_array_size(addresses)) {
        return error_wrap(error, "--server");
    }

    const struct config *config = site->config;
    for (size_t i = 0; i < config->n_daemons && !error; i++) {
        error = site_add_addresses(addresses, config->daemons[i]);
    }
    return config->n_daemons ? error
                             : site_add_addresses(addresses, config->listen);
}

bool
site_is_key_name(const char *name)
{
    size_t length = 0;
    while (isalnum((unsigned char) name[length])
           || (length && name[length] && strchr("._-@", name[length]))) {
        length++;
    }
    return length && !name[length] && length <= CONFIG_MAX_NAME_BYTES;
}
