/* The site's files as the gateway last read them: its configuration and the
 * server's certificate.  They are read again when they change on disk, so the
 * gateway needs no reload. */
#ifndef TOOLS_TAPI_SETTINGS_H
#define TOOLS_TAPI_SETTINGS_H

#include <openssl/types.h>

#include "tools/client/site.h"

struct settings;

/* 'options' is borrowed.  Sets the settings to NULL on failure. */
struct error *settings_create(const struct options *, struct settings **)
    MUST_CHECK;
void settings_destroy(struct settings *);

/* Reads again what has changed.  A bad file is logged, and leaves the old
 * settings in force.  Call this only between requests' callbacks: it frees what
 * the functions below have returned. */
void settings_refresh(struct settings *);

const char *settings_dir(const struct settings *);
const struct config *settings_config(const struct settings *);

/* An array of the HOST:PORT of each daemon. */
const json_t *settings_daemons(const struct settings *);

/* For the gateway's own port.  It asks for no client certificate. */
SSL_CTX *settings_server_tls(const struct settings *);

#endif
