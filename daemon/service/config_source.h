/* The daemon's configuration, with what its command line overrides. */
#ifndef DAEMON_SERVICE_CONFIG_SOURCE_H
#define DAEMON_SERVICE_CONFIG_SOURCE_H

#include "proto/config/config.h"

struct config_source {
    const char *config_path;
    const char *listen, *https; /* NULL to follow the file. */
};

struct error *config_source_load(const struct config_source *, struct config **)
    MUST_CHECK;

#endif
