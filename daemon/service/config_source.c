#include "daemon/service/config_source.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

struct error *
config_source_load(const struct config_source *options, struct config **result)
{
    struct error *error = config_load(options->config_path, result);
    if (error) {
        return error;
    }

    struct config *config = *result;
    if (options->listen) {
        free(config->listen);
        config->listen = xstrdup(options->listen);
    }
    if (options->https) {
        free(config->https);
        config->https =
            strcmp(options->https, "off") != 0 ? xstrdup(options->https) : NULL;
    }

    error = config_check_ports(config);
    if (error) {
        config_destroy(config);
        *result = NULL;
    }
    return error;
}
