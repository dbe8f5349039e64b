#include "tools/tapi/settings.h"

#include <openssl/ssl.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "proto/server/log.h"
#include "proto/server/tls.h"
#include "proto/util/xalloc.h"

/* Enough of a file's status to tell that it has changed. */
struct stamp {
    int64_t inode, size, changed_s, changed_ns;
};

struct settings {
    const struct options *options;
    struct site site;
    json_t *daemons;
    struct tls tls;
    struct stamp config_stamp, certificate_stamp, key_stamp;
};

/* Brings 'stamp' up to date, and returns true if that changed it. */
static bool
restamp(struct stamp *stamp, const char *path)
{
    struct stat status = {0};
    stat(path, &status); /* A missing file has a stamp of zeros. */
    struct stamp now = {(int64_t) status.st_ino, status.st_size,
                        status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
    bool changed = memcmp(&now, stamp, sizeof now) != 0;
    *stamp = now;
    return changed;
}

static struct error *
load_site(struct settings *settings)
{
    struct site site;
    json_t *daemons = xcheck(json_array());
    struct error *error = site_open(settings->options, &site);
    error = error ? error : site_daemons(&site, settings->options, daemons);
    if (error) {
        site_close(&site);
        json_decref(daemons);
        return error;
    }
    site_close(&settings->site);
    json_decref(settings->daemons);
    settings->site = site;
    settings->daemons = daemons;
    return NULL;
}

static struct error *
load_tls_if_changed(struct settings *settings)
{
    const struct config *config = settings->site.config;
    bool certificate =
        restamp(&settings->certificate_stamp, config->certificate);
    bool key = restamp(&settings->key_stamp, config->key);
    if (!certificate && !key && settings->tls.context) {
        return NULL;
    }

    struct tls tls;
    struct error *error = tls_load(config, &tls);
    if (!error) {
        SSL_CTX_set_verify(tls.context, SSL_VERIFY_NONE, NULL);
        tls_free(&settings->tls);
        settings->tls = tls;
    }
    return error;
}

struct error *
settings_create(const struct options *options, struct settings **out)
{
    /* The configuration's stamp stays empty, so the first refresh reads it
     * again, and misses no change. */
    struct settings *settings = xcalloc(1, sizeof *settings);
    settings->options = options;
    struct error *error = load_site(settings);
    error = error ? error : load_tls_if_changed(settings);
    if (error) {
        settings_destroy(settings);
    }
    *out = error ? NULL : settings;
    return error;
}

void
settings_destroy(struct settings *settings)
{
    if (settings) {
        site_close(&settings->site);
        json_decref(settings->daemons);
        tls_free(&settings->tls);
        free(settings);
    }
}

static void
report(struct error *error)
{
    if (error) {
        log_line(LEVEL_ERROR, "%s; the earlier settings stay in force",
                 error->message);
        error_destroy(error);
    }
}

void
settings_refresh(struct settings *settings)
{
    if (restamp(&settings->config_stamp, settings->site.config->path)) {
        report(load_site(settings));
    }
    report(load_tls_if_changed(settings));
}

const char *
settings_dir(const struct settings *settings)
{
    return settings->site.dir;
}

const struct config *
settings_config(const struct settings *settings)
{
    return settings->site.config;
}

const json_t *
settings_daemons(const struct settings *settings)
{
    return settings->daemons;
}

SSL_CTX *
settings_server_tls(const struct settings *settings)
{
    return settings->tls.context;
}
