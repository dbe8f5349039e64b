/* The daemon's configuration, with what its command line overrides. */
#ifndef DAEMON_SITE_H
#define DAEMON_SITE_H

#include "proto/config/config.h"

struct site_options {
    const char *config_path;
    const char *listen, *https; /* NULL to follow the file. */
};

struct error *site_load_config(const struct site_options *, struct config **)
    MUST_CHECK;

#endif
