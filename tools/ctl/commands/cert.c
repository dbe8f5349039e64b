/* lightpathctl cert: issues and renews certificates with the site's CA. */
#include <grp.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "tools/client/site.h"
#include "tools/common/terminal.h"
#include "tools/ctl/keys.h"

#define MAX_DAYS 36500

struct job {
    const struct invocation *invocation;
    const char *name;
    int64_t days;
    enum role role; /* To list it with, or ROLE_NONE. */
    gid_t group;
    struct site site;
    struct credential *authority;
};

static struct error *
check_name(const char *name)
{
    if (!site_is_key_name(name)) {
        return misuse("\"%s\" cannot name a certificate: use up to %d letters, "
                      "digits and . _ - @, a letter or digit first",
                      name, CONFIG_MAX_NAME_BYTES);
    }
    return NULL;
}

static struct error *
read_flags(struct job *job)
{
    const struct invocation *invocation = job->invocation;
    const char *role = invocation_value(invocation, "role");
    const char *group = invocation_value(invocation, "group");
    bool has_host = invocation_has(invocation, "host");

    if (invocation_has(invocation, "renew") && (role || group || has_host)) {
        return misuse("--renew changes only the dates, so it takes no --role, "
                      "--group or --host");
    }
    if (role && has_host) {
        return misuse("a certificate is a client's (--role) or a daemon's "
                      "(--host), not both");
    }
    if (role && (job->role = role_from_name(role)) == ROLE_NONE) {
        return misuse("--role is observer, controller or admin, not \"%s\"",
                      role);
    }
    if (group) {
        const struct group *entry = getgrnam(group);
        if (!entry) {
            return misuse("--group: there is no group \"%s\"", group);
        }
        job->group = entry->gr_gid;
        umask(022);
    }
    return options_integer(&invocation->options, "days", 1, MAX_DAYS,
                           &job->days);
}

static struct error *
load(const struct job *job, const char *name, struct credential **out)
{
    char *stem = xasprintf("%s/pki/%s", job->site.dir, name);
    struct error *error = pki_load(stem, out);
    free(stem);
    return error;
}

/* Returns the offset in 'text' just past the last client, or past a [clients]
 * that has none, or 0 if there is no such section. */
static size_t
end_of_clients(const char *text)
{
    size_t end = 0;
    bool inside = false;
    for (const char *line = text; *line;) {
        const char *first = line + strspn(line, " \t");
        line = strchr(line, '\n') + 1;
        if (*first == '[') {
            inside = strncasecmp(first, "[clients]", 9) == 0;
        }
        if (inside && !strchr("#;\n", *first)) {
            end = (size_t) (line - text);
        }
    }
    return end;
}

/* Leaves 'edited' empty if the configuration needs no change. */
static struct error *
list_client(const struct job *job, struct buffer *edited)
{
    const struct config *config = job->site.config;
    enum role listed = config_role(config, job->name);
    if (job->role == ROLE_NONE || job->role == listed) {
        return NULL;
    }
    if (listed != ROLE_NONE) {
        return misuse("%s already lists %s, as %s", config->path, job->name,
                      role_name(listed));
    }

    struct buffer text = {0};
    struct error *error =
        text_load(config->path, NULL, CONFIG_MAX_BYTES, &text);
    if (!error) {
        if (!text.length || text.data[text.length - 1] != '\n') {
            buffer_puts(&text, "\n");
        }
        size_t end = end_of_clients(text.data);
        if (!end) {
            buffer_puts(&text, "\n[clients]\n");
            end = text.length;
        }
        buffer_printf(edited, "%.*s%s = %s\n%s", (int) end, text.data,
                      job->name, role_name(job->role), text.data + end);
    }
    buffer_free(&text);
    return error;
}

static bool
is_authority(const struct job *job)
{
    return strcmp(job->name, "ca") == 0;
}

/* No certificate is accepted once its authority's has ended. */
static void
warn_of_end(const struct job *job, int days)
{
    int left = pki_days_left(job->authority);
    if (is_authority(job) && days < left) {
        terminal_warn("warning: the authority now ends sooner, and every "
                      "certificate that it issued stops working with it");
    } else if (!is_authority(job) && days > left) {
        terminal_warn(
            "warning: the authority ends in %d day%s, and %s.crt "
            "stops working with it; see \"lightpathctl cert ca --renew\"",
            left, left == 1 ? "" : "s", job->name);
    }
}

static void
print_issued(const struct job *job, bool for_daemon, bool newly_listed)
{
    const struct config *config = job->site.config;
    terminal_say("Wrote %s/pki/%s.crt and %s.key.", job->site.dir, job->name,
                 job->name);
    if (for_daemon) {
        terminal_say("Name them under [tls] in that daemon's configuration.");
    } else if (newly_listed) {
        terminal_say("Listed %s as %s; \"lightpathctl reload\" lets it in.",
                     job->name, role_name(job->role));
    } else if (config_role(config, job->name) == ROLE_NONE) {
        terminal_say("It is refused until %s has \"%s = ROLE\" under "
                     "[clients].",
                     config->path, job->name);
    }
}

static struct error *
issue(const struct job *job)
{
    struct hosts hosts = {0};
    struct buffer edited = {0};
    struct error *error = invocation_has(job->invocation, "host")
                              ? keys_hosts(job->invocation, &hosts)
                              : list_client(job, &edited);

    struct credential *credential = NULL;
    struct pki_subject subject = {job->name, (int) job->days, hosts.names,
                                  hosts.n};
    error = error ? error : pki_issue(job->authority, &subject, &credential);
    if (!error) {
        struct files files;
        files_begin(&files);
        keys_add(&files, job->site.dir, job->name, credential,
                 keys_access(job->group));
        if (edited.length) {
            files_replace(&files, job->site.config->path, &edited);
        }
        error = files_finish(&files);
    }
    if (!error) {
        print_issued(job, hosts.n > 0, edited.length > 0);
        warn_of_end(job, subject.days);
    }
    pki_destroy(credential);
    buffer_free(&edited);
    return error;
}

/* Only --days can make a certificate end sooner. */
static int
renewal_days(const struct job *job, const struct credential *credential)
{
    if (invocation_has(job->invocation, "days")) {
        return (int) job->days;
    }
    int usual = is_authority(job) ? PKI_AUTHORITY_DAYS : PKI_DEFAULT_DAYS;
    int left = pki_days_left(credential);
    return left > usual ? left : usual;
}

static struct error *
renew(const struct job *job)
{
    char *path = xasprintf("%s/pki/%s.crt", job->site.dir, job->name);
    struct buffer certificate = {0}, key = {0};
    struct credential *credential;
    struct error *error = load(job, job->name, &credential);
    int days = error ? 0 : renewal_days(job, credential);
    if (!error) {
        error = pki_renew(job->authority, credential, days);
        error = error_wrap(error, "cannot renew %s", path);
    }
    if (!error) {
        pki_format(credential, &certificate, &key);
        struct files files;
        files_begin(&files);
        files_replace(&files, path, &certificate);
        error = files_finish(&files);
    }
    if (!error) {
        terminal_say("Renewed %s for %d days.", path, days);
        warn_of_end(job, days);
    }
    buffer_free(&certificate);
    buffer_free(&key);
    pki_destroy(credential);
    free(path);
    return error;
}

static struct error *
run_cert(const struct invocation *invocation)
{
    struct job job = {.invocation = invocation,
                      .name = invocation->options.operands[0],
                      .days = PKI_DEFAULT_DAYS,
                      .group = ACCESS_SAME_GROUP};
    struct error *error = check_name(job.name);
    error = error ? error : read_flags(&job);
    error = error ? error : site_open(&invocation->options, &job.site);
    error = error ? error : load(&job, "ca", &job.authority);
    if (!error) {
        error = invocation_has(invocation, "renew") ? renew(&job) : issue(&job);
    }
    pki_destroy(job.authority);
    site_close(&job.site);
    return error;
}

static const struct flag cert_flags[] = {
    {"role", "ROLE", "also list the client: observer, controller or admin", 0},
    {"host", "NAME", "make it a daemon's, for this name or address", 0},
    {"group", "GROUP", "let this Unix group read the key", 0},
    {"days", "N", "how long it is valid (default: 3650, or 10950 for ca)", 0},
    {"renew", NULL, "give an existing certificate new dates; its key stays", 0},
    {0},
};

const struct command cert_command = {
    .name = "cert",
    .operands = "NAME",
    .summary = "issue a certificate for a further client or daemon",
    .examples = "cert sdn-east --role controller\n"
                "cert pce2 --host pce2.example.net --host 192.0.2.2\n"
                "cert server --renew",
    .flags = cert_flags,
    .groups = FLAGS_SITE,
    .run = run_cert,
};
