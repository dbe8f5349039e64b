/* Reads demands for a small network with two modes, and a field of each type.
 * The fuzzer and the unit test of the readers share it. */
#ifndef TESTS_FUZZ_DEMAND_FIELDS_H
#define TESTS_FUZZ_DEMAND_FIELDS_H

#include <stdlib.h>

#include "proto/import/demands.h"

static inline enum demand_type
sample_field_type(const char *name)
{
    static const struct {
        const char *name;
        enum demand_type type;
    } fields[] = {
        {"name", DEMAND_STRING},     {"source", DEMAND_STRING},
        {"target", DEMAND_STRING},   {"mode", DEMAND_STRING},
        {"colours", DEMAND_INTEGER}, {"gbps", DEMAND_NUMBER},
        {"max_km", DEMAND_NUMBER},   {"protect", DEMAND_BOOLEAN},
        {"via", DEMAND_STRINGS},     {"allowed_colours", DEMAND_COLOURS},
        {"avoid", DEMAND_LISTS},     {"labels", DEMAND_JSON},
    };
    for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
        if (!strcmp(name, fields[i].name)) {
            return fields[i].type;
        }
    }
    return DEMAND_NO_FIELD;
}

static inline struct error *
parse_demands(const void *bytes, size_t length, struct buffer *report,
              struct demand_file *file)
{
    static const char text[] =
        "{\"modes\":["
        "{\"name\":\"X/narrow\",\"gbps\":100,\"width_ghz\":50,\"reach_km\":9},"
        "{\"name\":\"X/wide\",\"gbps\":400,\"width_ghz\":75,\"reach_km\":9}],"
        "\"links\":[{\"from\":\"a\",\"to\":\"b\",\"km\":1},"
        "{\"from\":\"c\",\"to\":\"d\",\"km\":1},"
        "{\"from\":\"d\",\"to\":\"e\",\"km\":1}]}";
    static struct network *network;
    if (!network && network_parse(text, strlen(text), "network", &network)) {
        abort();
    }

    struct import_options *options = import_options_create();
    const struct demand_reading reading = {network, options, sample_field_type};
    struct error *error =
        demands_parse(bytes, length, "input", &reading, report, file);
    import_options_destroy(options);
    return error;
}

#endif
