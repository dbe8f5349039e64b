/* lightpathctl init: makes a site.
 *
 * Everything is prepared and checked in memory, and then written all or none,
 * with the configuration last. */
#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/util/address.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"
#include "tools/client/site.h"
#include "tools/common/terminal.h"
#include "tools/ctl/assets.h"
#include "tools/ctl/keys.h"

#define DAEMON_USER "lightpathd"

enum {
    CA,
    SERVER,
    ADMIN,
    CONTROLLER,
    OBSERVER,
    N_HOLDERS
};

static const struct {
    const char *name;
    const char *group; /* That may read the key on an installed site. */
} holders[N_HOLDERS] = {
    [CA] = {"ca", NULL},
    [SERVER] = {"server", NULL},
    [ADMIN] = {"admin", NULL},
    [CONTROLLER] = {"controller", "lightpath-control"},
    [OBSERVER] = {"observer", "lightpath-observe"},
};

struct plan {
    const struct invocation *invocation;
    const char *dir;
    bool system;
    char hostname[HOST_NAME_MAX + 1]; /* Empty if it fits no certificate. */
    struct address listen, https;     /* With no host if off. */

    struct buffer config_text, network_text;
    struct config *config;
    struct credential *credentials[N_HOLDERS];
    gid_t key_groups[N_HOLDERS];
    struct access state_access;
};

static struct error *
check_vacant(const char *dir)
{
    static const char *const names[] = {SITE_CONFIG_NAME, "network.json"};
    struct error *error = NULL;
    for (size_t i = 0; i < ARRAY_SIZE(names) && !error; i++) {
        char *path = xasprintf("%s/%s", dir, names[i]);
        if (files_exists(path)) {
            error =
                misuse("%s already exists, and init overwrites nothing", path);
        }
        free(path);
    }
    return error;
}

/* Rewrites the line of the template that sets 'key', or would. */
static void
set_key(struct buffer *text, const char *key, const char *value)
{
    char *commented = xasprintf("\n#%s = ", key);
    char *live = xasprintf("\n%s = ", key);
    char *old = buffer_steal(text);
    const char *line = strstr(old, live);
    line = line ? line : strstr(old, commented);

    buffer_printf(text, "%.*s%s%s%s", (int) (line - old), old, live, value,
                  strchr(line + 1, '\n'));
    free(old);
    free(live);
    free(commented);
}

static struct error *
apply_flag(struct plan *plan, const char *flag, const char *key)
{
    const char *value = invocation_value(plan->invocation, flag);
    if (!value) {
        return NULL;
    }
    if (!utf8_is_plain(value) || strpbrk(value, "#;")) {
        return misuse("--%s cannot be \"%s\"", flag, value);
    }
    set_key(&plan->config_text, key, value);

    /* Try it alone, as the other address may yet move out of its way. */
    struct buffer alone = {0};
    buffer_puts(&alone, "[daemon]\nlisten = localhost:0\nhttps = off\n"
                        "[etcd]\n#endpoints = \n");
    set_key(&alone, key, value);
    struct config *config;
    struct error *error = config_parse(alone.data, "", &config);
    config_destroy(config);
    buffer_free(&alone);
    if (error) {
        /* Name the flag, not a line of a file that does not exist. */
        struct error *in_file = error;
        error =
            misuse("--%s%s", flag, strstr(in_file->message, key) + strlen(key));
        error_destroy(in_file);
    }
    return error;
}

static struct error *
plan_config(struct plan *plan)
{
    buffer_puts(&plan->config_text, asset_find("etc/lightpathd.conf")->data);
    if (plan->system) {
        set_key(&plan->config_text, "state", SITE_INSTALLED_STATE);
    }

    struct error *error = apply_flag(plan, "listen", "listen");
    error = error ? error : apply_flag(plan, "https", "https");
    error = error ? error : apply_flag(plan, "etcd", "endpoints");
    if (error) {
        return error;
    }

    char *path = xasprintf("%s/" SITE_CONFIG_NAME, plan->dir);
    error = config_parse(plan->config_text.data, path, &plan->config);
    if (error) {
        struct error *in_file = error;
        error = misuse("%s; change --listen or --https",
                       strchr(in_file->message + strlen(path), ' ') + 1);
        error_destroy(in_file);
    }
    free(path);
    error = error ? error : address_parse(plan->config->listen, &plan->listen);
    if (!error && plan->config->https) {
        error = address_parse(plan->config->https, &plan->https);
    }

    if (!error && plan->config->n_etcd_endpoints && *plan->hostname
        && address_is_wildcard(&plan->listen)) {
        char *own = xasprintf("%s:%s", plan->hostname, plan->listen.port);
        set_key(&plan->config_text, "advertise", own);
        free(own);
    }
    return error;
}

static struct error *
plan_network(struct plan *plan)
{
    struct network *network;
    struct error *error = invocation_import(
        plan->invocation, invocation_value(plan->invocation, "topology"),
        &network);
    if (!error) {
        network_format(network, true, &plan->network_text);
        network_unref(network);
    }
    return error;
}

static bool
fits_certificate(const char *host)
{
    struct error *error = pki_check_host(host);
    bool fits = !error;
    error_destroy(error);
    return fits;
}

static struct error *
plan_credentials(struct plan *plan)
{
    struct hosts hosts;
    struct error *error = keys_hosts(plan->invocation, &hosts);
    if (*plan->hostname) {
        hosts.names[hosts.n++] = plan->hostname;
    }
    const struct address *own[] = {&plan->listen, &plan->https};
    for (size_t i = 0; i < ARRAY_SIZE(own); i++) {
        if (!address_is_wildcard(own[i]) && fits_certificate(own[i]->host)) {
            hosts.names[hosts.n++] = own[i]->host;
        }
    }

    error = error ? error : pki_create_authority(&plan->credentials[CA]);
    for (size_t i = SERVER; i < N_HOLDERS && !error; i++) {
        struct pki_subject subject = {holders[i].name, PKI_DEFAULT_DAYS,
                                      hosts.names, i == SERVER ? hosts.n : 0};
        error =
            pki_issue(plan->credentials[CA], &subject, &plan->credentials[i]);
    }
    return error;
}

/* On an installed site, root owns every key.  The daemon's user can read only
 * the server's, so a flaw in the daemon gives away no client's key. */
static struct error *
plan_access(struct plan *plan)
{
    plan->state_access = ACCESS_MODE(0700);
    for (size_t i = 0; i < N_HOLDERS; i++) {
        plan->key_groups[i] = ACCESS_SAME_GROUP;
    }

    const char *name = invocation_value(plan->invocation, "user");
    if (!name && !(plan->system && geteuid() == 0)) {
        return NULL;
    }
    name = name ? name : DAEMON_USER;
    const struct passwd *user = getpwnam(name);
    if (!user) {
        return misuse("there is no user %s to run the daemon: run "
                      "systemd-sysusers, or name another with --user",
                      name);
    }

    umask(022);
    plan->state_access = (struct access){0700, user->pw_uid, user->pw_gid};
    plan->key_groups[SERVER] = user->pw_gid;
    for (size_t i = 0; i < N_HOLDERS; i++) {
        const struct group *group = plan->system && holders[i].group
                                        ? getgrnam(holders[i].group)
                                        : NULL;
        if (group) {
            plan->key_groups[i] = group->gr_gid;
        }
    }
    return NULL;
}

static struct error *
write_site(const struct plan *plan)
{
    struct files files;
    files_begin(&files);

    char *pki = xasprintf("%s/pki", plan->dir);
    files_add_directory(&files, pki, ACCESS_MODE(0755));
    free(pki);
    for (size_t i = 0; i < N_HOLDERS; i++) {
        keys_add(&files, plan->dir, holders[i].name, plan->credentials[i],
                 keys_access(plan->key_groups[i]));
    }

    const struct config *config = plan->config;
    files_add_directory(&files, config->state, plan->state_access);
    files_add(&files, config->network, &plan->network_text, ACCESS_MODE(0644));
    files_add(&files, config->path, &plan->config_text, ACCESS_MODE(0644));
    return files_finish(&files);
}

static void
print_next_steps(const struct plan *plan)
{
    char *config = terminal_quote(plan->config->path);
    char *dir = terminal_quote(plan->dir);
    terminal_say("Made a site in %s. Start its daemon and try it:", dir);
    if (plan->system && geteuid() == 0) {
        terminal_say("  systemctl enable --now lightpathd");
        terminal_say("  lightpathctl status");
    } else {
        terminal_say("  lightpathd -c %s &", config);
        terminal_say("  lightpathctl -d %s status", dir);
    }
    for (size_t i = 0; i < N_HOLDERS; i++) {
        if (holders[i].group && plan->key_groups[i] != ACCESS_SAME_GROUP) {
            terminal_say("Members of the group %s act as %s.", holders[i].group,
                         holders[i].name);
        }
    }
    free(dir);
    free(config);
}

static struct error *
choose_dir(struct plan *plan)
{
    const struct invocation *invocation = plan->invocation;
    plan->system = invocation_has(invocation, "system");
    plan->dir = invocation->options.n_operands
                    ? invocation->options.operands[0]
                    : invocation_value(invocation, "dir");
    if (!plan->dir && plan->system) {
        plan->dir = SITE_INSTALLED_DIR;
    }
    if (!plan->dir || !*plan->dir) {
        return misuse("init needs DIR, or --system for the installed site");
    }
    if (!invocation_has(invocation, "topology")) {
        return misuse("init needs --topology FILE; there are samples in "
                      "%s/networks",
                      PKGDATADIR);
    }
    return check_vacant(plan->dir);
}

static struct error *
run_init(const struct invocation *invocation)
{
    struct plan plan = {.invocation = invocation};
    if (gethostname(plan.hostname, sizeof plan.hostname - 1) != 0
        || !fits_certificate(plan.hostname)) {
        *plan.hostname = '\0';
    }

    struct error *error = choose_dir(&plan);
    error = error ? error : plan_access(&plan);
    error = error ? error : plan_config(&plan);
    error = error ? error : plan_credentials(&plan);
    error = error ? error : plan_network(&plan);
    error = error ? error : write_site(&plan);
    if (!error) {
        print_next_steps(&plan);
    }

    for (size_t i = 0; i < N_HOLDERS; i++) {
        pki_destroy(plan.credentials[i]);
    }
    config_destroy(plan.config);
    buffer_free(&plan.config_text);
    buffer_free(&plan.network_text);
    return error;
}

static const struct flag init_flags[] = {
    {"topology", "FILE", "the network, in any format that convert reads", 0},
    {"listen", "HOST:PORT", "for JSON lines (default: 127.0.0.1:7437)", 0},
    {"https", "HOST:PORT", "for HTTPS, or off (default: 127.0.0.1:7438)", 0},
    {"host", "NAME", "another name or address by which clients reach it", 0},
    {"etcd", "URL,...", "keep the state in this etcd cluster", 0},
    {"system", NULL, "set up the installed site, for the systemd service", 0},
    {"user", "NAME", "who runs the daemon (with --system: " DAEMON_USER ")", 0},
    {0},
};

const struct command init_command = {
    .name = "init",
    .operands = "[DIR]",
    .summary = "make a site: configuration, network file and certificates",
    .examples = "init site --topology europe.json\n"
                "init site --topology links.csv --colours 40 --https off\n"
                "init --system --topology net.json --listen 0.0.0.0:7437",
    .flags = init_flags,
    .groups = FLAGS_IMPORT,
    .run = run_init,
};
