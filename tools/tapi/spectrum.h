/* Writes sets of colours as T-API's bands of spectrum, whose edges are in
 * MHz. */
#ifndef TOOLS_TAPI_SPECTRUM_H
#define TOOLS_TAPI_SPECTRUM_H

#include "proto/json/writer.h"
#include "proto/network/network.h"

/* A network's grid, as it is described to one user. */
struct grid {
    const struct network *network;
    const char *type, *granularity;

    /* An available band is shown only if it is this wide, and if none is, the
     * whole pool is shown as available.  0 for neither. */
    int64_t min_available_mhz;
};

struct grid spectrum_grid(const struct network *);

/* ONOS gives up on the whole device unless every SIP has an available band that
 * holds a channel of a 50 or 25 GHz DWDM grid.  This grid always shows one. */
struct grid spectrum_grid_for_onos(const struct network *);

/* Returns the lower edge of 'colour', which counts from 0 and may be one past
 * the last. */
int64_t spectrum_edge_mhz(const struct network *, uint32_t colour);

/* Writes the lowest run of 'colours' as a band, or nothing if it is empty. */
void spectrum_write_band(struct json_writer *, const char *key,
                         const struct grid *, const uint64_t *colours);

/* Writes an mc-pool.  'usable' is NULL for the whole grid. */
void spectrum_write_pool(struct json_writer *, const struct grid *,
                         const uint64_t *usable, const uint64_t *held);

/* Writes a uint64 as RFC 7951 asks: as a string of digits. */
void spectrum_write_uint64(struct json_writer *, const char *key, int64_t);

#endif
