/* Colours as frequencies: to read a band, and to carry what is held from one
 * grid to another. */
#ifndef PROTO_NETWORK_FREQUENCY_H
#define PROTO_NETWORK_FREQUENCY_H

#include "proto/network/network.h"

bool frequency_same_grid(const struct network *, const struct network *);

/* Sets '*shift' to what must be added to a colour of 'from' to get the colour
 * of 'to' with the same frequencies.  Returns false if there is no such number,
 * as the spacing differs or the colours of one straddle those of the other. */
bool frequency_shift(const struct network *from, const struct network *to,
                     int64_t *shift);

/* A band.  Its edges are in half megahertz, as a colour's edge lies half a
 * spacing from its centre. */
struct frequency_band {
    int64_t low, high;
};

/* 'colour' counts from 0, and may lie outside the grid. */
struct frequency_band frequency_of_colour(const struct network *,
                                          int64_t colour);
struct frequency_band frequency_from_thz(double from_thz, double to_thz);

/* Adds to 'set' every colour that 'band' touches.  Returns true if the band is
 * exactly those colours. */
bool frequency_cover(const struct network *, struct frequency_band,
                     uint64_t *set);

/* Whether 'band' lies wholly within the colours of 'set', which has room for
 * COLOURS_MAX. */
bool frequency_within(const struct network *, const uint64_t *set,
                      struct frequency_band);

#endif
