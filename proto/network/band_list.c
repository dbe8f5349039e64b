#include "proto/network/band_list.h"

#include <math.h>
#include <stdlib.h>

#define MAX_THZ 1000

struct mhz_band {
    int64_t from_mhz, to_mhz;
};

static struct error *
read_band(const json_t *pair, struct mhz_band *band)
{
    const json_t *from = json_array_get(pair, 0), *to = json_array_get(pair, 1);
    if (json_array_size(pair) != 2 || !json_is_number(from)
        || !json_is_number(to)) {
        return error_new(REASON_INVALID_PARAMS,
                         "a band is two numbers in THz, as in [191.3, 193.5]");
    }

    double from_thz = json_number_value(from), to_thz = json_number_value(to);
    if (from_thz < 0 || from_thz >= to_thz || to_thz > MAX_THZ) {
        return error_new(
            REASON_INVALID_PARAMS,
            "a band must rise, within 0 to %d THz, unlike [%.15g, %.15g]",
            MAX_THZ, from_thz, to_thz);
    }
    *band = (struct mhz_band){llround(from_thz * 1e6), llround(to_thz * 1e6)};
    return NULL;
}

static int
compare_starts(const void *a_, const void *b_)
{
    const struct mhz_band *a = a_, *b = b_;
    return (a->from_mhz > b->from_mhz) - (a->from_mhz < b->from_mhz);
}

/* Counts in half MHz, since the spacing may be odd. */
static void
add_colours(struct mhz_band band, const struct network *network, uint64_t *set)
{
    int64_t width = 2 * network->spacing_mhz;
    int64_t bottom = 2 * network->first_mhz - network->spacing_mhz;
    int64_t skipped = 2 * band.from_mhz - bottom;
    int64_t colour = skipped > 0 ? (skipped + width - 1) / width : 0;

    for (; colour < network->graph->n_colours
           && bottom + (colour + 1) * width <= 2 * band.to_mhz;
         colour++) {
        colours_add(set, (size_t) colour);
    }
}

struct error *
band_list_parse(const json_t *list, const struct network *network,
                uint64_t *set)
{
    struct mhz_band bands[BAND_LIST_MAX];
    size_t n = json_array_size(list);
    if (n < 1 || n > BAND_LIST_MAX) {
        return error_new(
            REASON_INVALID_PARAMS,
            "expected a list of 1 to %d bands, as in [[191.3, 193.5]]",
            BAND_LIST_MAX);
    }
    for (size_t i = 0; i < n; i++) {
        struct error *error = read_band(json_array_get(list, i), &bands[i]);
        if (error) {
            return error;
        }
    }

    /* Bands that touch or overlap are joined first. */
    qsort(bands, n, sizeof *bands, compare_starts);
    struct mhz_band joined = bands[0];
    for (size_t i = 1; i < n; i++) {
        if (bands[i].from_mhz > joined.to_mhz) {
            add_colours(joined, network, set);
            joined = bands[i];
        } else if (bands[i].to_mhz > joined.to_mhz) {
            joined.to_mhz = bands[i].to_mhz;
        }
    }
    add_colours(joined, network, set);
    return NULL;
}
