/* The free spectrum of an OpenROADM degree.  It is a frequency map: a bit for
 * each slot, 1 if it is free.  Models before version 5 list the free channels
 * of the 50 GHz grid instead. */
#ifndef PROTO_IMPORT_FORMATS_OPENROADM_SPECTRUM_H
#define PROTO_IMPORT_FORMATS_OPENROADM_SPECTRUM_H

#include "proto/import/formats/xml.h"

/* What the attributes of one degree have said so far.  Start from {0}. */
struct spectrum {
    /* The map that is open. */
    double edge_thz, slot_ghz, n_bits;
    bool is_c_band;
    struct buffer base64;

    /* The result.  'grid' has no colours until there is one. */
    struct grid grid;
    uint64_t free[COLOURS_MAX / 64];
    bool from_map;
};

/* Takes in an element that ends within <degree-attributes>. */
struct error *spectrum_read(struct draft *, struct spectrum *,
                            const struct xml_element *) MUST_CHECK;

/* Ends the degree, and leaves 'spectrum' as {0}.  Sets '*slots' to a set that
 * the draft owns, or to NULL if the degree did not say.  The first spectrum
 * gives the draft its grid, and all others must be on that. */
struct error *spectrum_finish(struct draft *, struct spectrum *, size_t line,
                              const uint64_t **slots) MUST_CHECK;

#endif
