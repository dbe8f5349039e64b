#include "proto/import/equipment/equipment_file.h"

#include <stdlib.h>

#include "proto/import/equipment/gnpy_library.h"
#include "proto/import/grid.h"
#include "proto/network/detect.h"
#include "proto/network/fields.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* Slots' edges lie on ITU-T G.694.1's grid of 6.25 GHz, which 0 Hz is on. */
#define EDGE_STEP_MHZ 6250

/* Adds the mode "RATEG/MODULATION".  'figures' has its slots and its reach, or
 * is a list of those by band, of which the C band's are taken. */
static struct error *
add_bit_rate(struct equipment *equipment, const char *rate,
             const char *modulation, json_t *figures)
{
    static const struct gnpy_field gbps = {"the rate", "gbps", 1, true};
    static const struct gnpy_field fields[] = {
        {"slots", "width_ghz", GRID_SLOT_MHZ / 1e3, true},
        {"reach", "reach_km", 1, true},
        {0},
    };
    const json_t *bands = figures;
    for (size_t i = 0; i < json_array_size(bands); i++) {
        json_t *c_band = gnpy_member(json_array_get(bands, i), "C");
        figures = c_band ? c_band : figures;
    }

    struct mode_spec mode = {0};
    json_t *name = json_sprintf("%sG/%s", rate, modulation);
    schema_init(mode_fields, &mode);
    struct error *error =
        schema_set(mode_fields, "name", name, &mode, &equipment->arena);
    if (!error
        && !(error = gnpy_set(&gbps, strtod(rate, NULL), mode_fields, &mode))
        && !(error = gnpy_read(figures, fields, mode_fields, &mode))) {
        error = equipment_add_mode(equipment, &mode);
    }
    error =
        error_wrap(error, "mode \"%s\"", TEXT_BRIEF(json_string_value(name)));
    json_decref(name);
    return error;
}

/* A rate in Gb/s has a list of objects, each of which has modulations. */
static struct error *
read_bit_rate(void *context, const char *rate, const struct json_span *span)
{
    json_t *list = NULL;
    struct error *error = json_scan_parse(span, &list);
    if (error) {
        return error;
    }

    if (!json_is_object(json_array_get(list, 0))) {
        error = field_wrong(TEXT_BRIEF(rate), list, "a list of modulations");
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *modulation;
        json_t *figures;
        json_object_foreach (json_array_get(list, i), modulation, figures) {
            error = error ? error
                          : add_bit_rate(context, rate, modulation, figures);
        }
    }
    json_decref(list);
    return json_scan_locate(span, error);
}

static struct error *
read_bit_rates(struct draft *draft, const struct json_span *root)
{
    draft->equipment = equipment_create();
    struct error *error = json_walk(root, read_bit_rate, draft->equipment);
    return error ? error : equipment_finish(draft->equipment);
}

static struct error *
read_json(struct draft *draft, enum format format, const struct json_span *root)
{
    static const char *const keys[] = {"modes", "optics", "comment", NULL};
    struct json_span values[ARRAY_SIZE(keys)];

    if (format == FORMAT_BIT_RATES) {
        return read_bit_rates(draft, root);
    }
    struct error *error = json_scan_members(root, keys, false, values);
    if (error) {
        return error;
    }
    if (values[0].start || values[1].start) {
        error = json_scan_members(root, keys, format != FORMAT_NATIVE, values);
        return error
                   ? error
                   : equipment_read(&values[0], &values[1], &draft->equipment);
    }

    /* GNPy's wrapper may hold a network as well, and is then told as one. */
    struct json_span library = format_unwrap_gnpy(root, FORMAT_EQUIPMENT);
    error_destroy(json_scan_members(
        &library, (const char *[]){"Edfa", "Transceiver", NULL}, false,
        values));
    return values[0].start || values[1].start
               ? gnpy_library_read(draft, &library)
               : draft_error(draft, 1,
                             "--equipment takes GNPy's library, or a file with "
                             "\"modes\" or \"optics\", and this is %s without "
                             "them",
                             format_title(format));
}

/* Returns 12.5 GHz slots over the modes' bands, or the C band if none has one.
 */
static struct grid
grid_for_modes(const struct equipment *equipment)
{
    struct band band = {NAN, NAN};
    for (unsigned i = 0; i < equipment->n_modes; i++) {
        band.from_thz = fmin(band.from_thz, equipment->modes[i].band.from_thz);
        band.to_thz = fmax(band.to_thz, equipment->modes[i].band.to_thz);
    }
    struct range range =
        band_range(isnan(band.from_thz) ? (struct band){191.35, 196.1} : band);

    int64_t edge =
        (range.from_mhz + EDGE_STEP_MHZ - 1) / EDGE_STEP_MHZ * EDGE_STEP_MHZ;
    int64_t n = (range.to_mhz - edge) / GRID_SLOT_MHZ;
    return (struct grid){
        .n_colours = (uint32_t) fmin(fmax((double) n, 1), COLOURS_MAX),
        .first_mhz = edge + GRID_SLOT_MHZ / 2,
        .spacing_mhz = GRID_SLOT_MHZ,
    };
}

struct error *
equipment_file_read(struct draft *draft, const struct buffer *text)
{
    enum format format = format_detect(text->data, text->length);
    struct json_span root;

    struct error *error =
        json_scan_root(text->data, text->length, draft->path, &root);
    if (error || (error = read_json(draft, format, &root))) {
        return error;
    }

    const struct equipment *equipment = draft->equipment;
    if (equipment->n_modes) {
        draft->equipment_grid = grid_for_modes(equipment);
        draft_note(draft, "%s has %u mode%s", draft->path, equipment->n_modes,
                   plural(equipment->n_modes));
    } else {
        draft_warn(draft, "%s has no modes", draft->path);
    }
    return NULL;
}
