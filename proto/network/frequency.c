#include "proto/network/frequency.h"

#include <math.h>

#define HALF_MHZ_PER_THZ 2e6
#define MAX_THZ 1e9 /* Far beyond any grid, and far from overflow. */

bool
frequency_same_grid(const struct network *a, const struct network *b)
{
    return a->first_mhz == b->first_mhz && a->spacing_mhz == b->spacing_mhz;
}

bool
frequency_shift(const struct network *from, const struct network *to,
                int64_t *shift)
{
    int64_t offset_mhz = from->first_mhz - to->first_mhz;

    *shift = offset_mhz / to->spacing_mhz;
    return from->spacing_mhz == to->spacing_mhz
           && offset_mhz % to->spacing_mhz == 0;
}

struct frequency_band
frequency_of_colour(const struct network *network, int64_t colour)
{
    int64_t centre = 2 * (network->first_mhz + colour * network->spacing_mhz);
    return (struct frequency_band){centre - network->spacing_mhz,
                                   centre + network->spacing_mhz};
}

static int64_t
half_mhz(double thz)
{
    return llround(fmin(fmax(thz, -MAX_THZ), MAX_THZ) * HALF_MHZ_PER_THZ);
}

struct frequency_band
frequency_from_thz(double from_thz, double to_thz)
{
    return (struct frequency_band){half_mhz(from_thz), half_mhz(to_thz)};
}

bool
frequency_cover(const struct network *network, struct frequency_band band,
                uint64_t *set)
{
    int64_t width = 2 * network->spacing_mhz;
    int64_t origin = frequency_of_colour(network, 0).low;
    int64_t low = band.low - origin, high = band.high - origin;
    int64_t end = network->graph->n_colours * width;

    for (int64_t at = low > 0 ? low - low % width : 0; at < high && at < end;
         at += width) {
        colours_add(set, (size_t) (at / width));
    }
    return low >= 0 && high <= end && low % width == 0 && high % width == 0;
}

bool
frequency_within(const struct network *network, const uint64_t *set,
                 struct frequency_band band)
{
    int64_t width = 2 * network->spacing_mhz;
    int64_t origin = frequency_of_colour(network, 0).low;
    if (band.low < origin) {
        return false;
    }

    for (int64_t colour = (band.low - origin) / width;
         origin + colour * width < band.high; colour++) {
        if (colour >= COLOURS_MAX || !colours_has(set, (size_t) colour)) {
            return false;
        }
    }
    return true;
}
