#include "proto/network/band_list.h"

#include <stdlib.h>

#include "proto/network/frequency.h"

#define MAX_THZ 1000

static struct error *
read_band(const json_t *pair, struct frequency_band *band)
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
    *band = frequency_from_thz(from_thz, to_thz);
    return NULL;
}

static int
compare_starts(const void *a_, const void *b_)
{
    const struct frequency_band *a = a_, *b = b_;
    return (a->low > b->low) - (a->low < b->low);
}

static void
add_colours(struct frequency_band band, const struct network *network,
            uint64_t *set)
{
    for (uint32_t colour = 0; colour < network->graph->n_colours; colour++) {
        struct frequency_band own = frequency_of_colour(network, colour);
        if (own.low >= band.low && own.high <= band.high) {
            colours_add(set, colour);
        }
    }
}

struct error *
band_list_parse(const json_t *list, const struct network *network,
                uint64_t *set)
{
    struct frequency_band bands[BAND_LIST_MAX];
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
    struct frequency_band joined = bands[0];
    for (size_t i = 1; i < n; i++) {
        if (bands[i].low > joined.high) {
            add_colours(joined, network, set);
            joined = bands[i];
        } else if (bands[i].high > joined.high) {
            joined.high = bands[i].high;
        }
    }
    add_colours(joined, network, set);
    return NULL;
}
