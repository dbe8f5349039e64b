#include "proto/network/outline.h"

#include "proto/network/fields.h"
#include "solver/colours.h"

#define FILE_VERSION 1

/* Like field_number(), for a member that has not been parsed. */
static struct error *
read_setting(const char *field, const struct json_span *span, double least,
             double most, double scale, int64_t *result)
{
    json_t *value = NULL;
    struct error *error = span->start ? json_scan_parse(span, &value) : NULL;
    if (!error) {
        error = json_scan_locate(
            span, field_number(field, value, least, most, scale, result));
    }
    json_decref(value);
    return error;
}

static struct error *
read_grid(const struct json_span *grid, struct outline *outline)
{
    static const char *const keys[] = {"first_thz", "spacing_ghz", NULL};
    struct json_span values[2];

    if (*grid->start != '{') {
        return json_scan_locate(
            grid, error_field("grid", "\"grid\" must be an object"));
    }
    struct error *error = json_scan_members(grid, keys, true, values);
    if (!error) {
        error = read_setting(keys[0], &values[0], 1, 1000, 1e6,
                             &outline->first_mhz);
    }
    return error ? error
                 : read_setting(keys[1], &values[1], 0.001, 10000, 1e3,
                                &outline->spacing_mhz);
}

struct error *
outline_read(const struct json_span *root, struct outline *outline)
{
    enum {
        N_COLOURS,
        GRID,
        GBPS,
        NODES,
        LINKS,
        MODES,
        OPTICS,
        FORMAT
    };
    static const char *const keys[] = {
        "colours", "grid",   "gbps_per_colour", "nodes",   "links",
        "modes",   "optics", "version",         "comment", NULL};
    struct json_span values[ARRAY_SIZE(keys)];
    int64_t version;

    struct error *error = json_scan_members(root, keys, true, values);
    if (error
        || (error = read_setting(keys[FORMAT], &values[FORMAT], 1, FILE_VERSION,
                                 1, &version))
        || (error = read_setting(keys[N_COLOURS], &values[N_COLOURS], 1,
                                 COLOURS_MAX, 1, &outline->n_colours))
        || (error = read_setting(keys[GBPS], &values[GBPS], 0.001, 1e6, 1e3,
                                 &outline->mbps_per_colour))
        || (values[GRID].start
            && (error = read_grid(&values[GRID], outline)))) {
        return error;
    }

    outline->nodes = values[NODES];
    outline->links = values[LINKS];
    outline->modes = values[MODES];
    outline->optics = values[OPTICS];
    return outline->links.start
               ? NULL
               : json_scan_locate(root, field_wrong("links", NULL, NULL));
}
