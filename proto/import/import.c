#include "proto/import/import.h"

#include <stdlib.h>

#include "proto/network_reader.h"
#include "proto/text.h"
#include "proto/xalloc.h"

struct import_options {
    uint32_t n_colours;
};

const struct import_flag import_flags[] = {
    {"colours", "N", "colours on each fibre (default: the file's, or 96)"},
};
const size_t n_import_flags = ARRAY_SIZE(import_flags);

struct import_options *
import_options_create(void)
{
    return xcalloc(1, sizeof(struct import_options));
}

void
import_options_destroy(struct import_options *options)
{
    free(options);
}

struct error *
import_options_set(struct import_options *options, const char *name,
                   const char *value)
{
    char *end;
    long n = strtol(value, &end, 10);
    if (*end || n < 1 || n > COLOURS_MAX) {
        return error_new(REASON_INVALID_PARAMS, "--%s takes 1 to %d", name,
                         COLOURS_MAX);
    }
    options->n_colours = (uint32_t) n;
    return NULL;
}

struct error *
import_file(const char *path, const struct import_options *options,
            struct buffer *report, struct network **network)
{
    struct buffer text = {0};
    struct network_reading reading = {.n_colours = options->n_colours};
    struct error *error = text_load(path, NULL, NETWORK_MAX_BYTES, &text);
    if (!error) {
        error = network_read(text.data, text.length, path, &reading, network);
    }
    if (!error) {
        buffer_printf(report, "%u nodes, %u links\n",
                      (*network)->graph->n_nodes, (*network)->graph->n_links);
    }
    buffer_free(&text);
    return error;
}
