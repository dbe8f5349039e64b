/* The configuration parser takes any text, and blames a line that exists. */
#include <stdlib.h>

#include "proto/config/config.h"
#include "proto/util/address.h"
#include "proto/util/xalloc.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = xstrndup((const char *) data, size);
    long n_lines = 1;
    for (const char *s = text; *s; s++) {
        n_lines += *s == '\n';
    }

    struct config *config;
    struct error *error = config_parse(text, "f", &config);
    if (error) {
        long line = strtol(error->message + strlen("f:"), NULL, 10);
        if (config || line < 1 || line > n_lines) {
            abort();
        }
    } else {
        struct address address;
        if (address_parse(config->listen, &address)
            || config->time_limit_ms > config->max_time_limit_ms) {
            abort();
        }
    }
    error_destroy(error);
    config_destroy(config);
    free(text);
    return 0;
}
