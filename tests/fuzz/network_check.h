/* What the fuzzers of the network formats share. */
#ifndef TESTS_FUZZ_NETWORK_CHECK_H
#define TESTS_FUZZ_NETWORK_CHECK_H

#include <stdlib.h>

#include "proto/import/import.h"
#include "proto/network/detect.h"
#include "proto/util/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Returns false if the bytes are not text. */
static inline bool
decode(const uint8_t *data, size_t size, struct buffer *text)
{
    size_t line;
    buffer_add(text, data, size);
    struct error *error = text_decode(text, "input", NULL, &line);
    bool good = !error;
    error_destroy(error);
    return good;
}

/* Aborts unless the daemon reads the network's file back to the same. */
static inline void
check_fixed_point(const struct network *network)
{
    struct buffer first = {0};
    struct buffer second = {0};
    struct network *again;

    network_format(network, false, &first);
    if (network_parse(first.data, first.length, "output", &again)) {
        abort();
    }
    network_format(again, false, &second);
    if (strcmp(first.data, second.data) != 0) {
        abort();
    }
    network_unref(again);
    buffer_free(&first);
    buffer_free(&second);
}

/* Imports the bytes if they are in one of 'formats', a bit for each.  Their
 * size picks a flag, or none. */
static inline void
check_import(const uint8_t *data, size_t size, unsigned formats)
{
    static const char *const flags[][2] = {
        {"directed", NULL},    {"undirected", NULL},
        {"colours", "65"},     {"length-field", "3"},
        {"length-unit", "mi"}, {"coordinates", "degrees"},
        {"from-column", "2"},  {"to-column", "b"},
        {"header", "yes"},     {"header", "no"},
        {"decimal", "comma"},
    };
    struct import_options *options = import_options_create();
    struct buffer text = {0};
    struct buffer report = {0};
    struct network *network = NULL;

    size_t flag = size % (3 * ARRAY_SIZE(flags));
    if (flag < ARRAY_SIZE(flags)
        && import_options_set(options, flags[flag][0], flags[flag][1])) {
        abort();
    }
    if (decode(data, size, &text)
        && formats >> format_detect(text.data, text.length) & 1) {
        error_destroy(
            import_bytes(data, size, "input", options, &report, &network));
    }
    if (network) {
        check_fixed_point(network);
    }
    network_unref(network);
    buffer_free(&report);
    buffer_free(&text);
    import_options_destroy(options);
}

#endif
