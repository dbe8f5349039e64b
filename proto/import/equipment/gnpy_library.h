/* GNPy's equipment library (eqpt_config.json), plain or in its YANG form.
 *
 * Most of it becomes the draft's equipment.  The rest bears only on how a GNPy
 * network is read, and is kept here for formats/gnpy_optics.c. */
#ifndef PROTO_IMPORT_EQUIPMENT_GNPY_LIBRARY_H
#define PROTO_IMPORT_EQUIPMENT_GNPY_LIBRARY_H

#include "proto/import/equipment/gnpy_values.h"

/* It lives in the equipment's arena. */
struct gnpy_library {
    bool power_mode;     /* The network's "gain_target"s do not count. */
    double tx_power_dbm; /* Of a transceiver that feeds a line, or NaN. */

    struct gnpy_roadm_type {
        const char *name;
        struct roadm_spec spec;
    } roadms[EQUIPMENT_MAX_TYPES];
    unsigned n_roadms;

    /* By fibre type: it has no effective area, so an element's gamma counts. */
    bool by_gamma[EQUIPMENT_MAX_TYPES];

    /* By amplifier type: what the model leaves out of it, until that is said.
     */
    const char *omitted[EQUIPMENT_MAX_TYPES];

    /* The amplifier types whose side files could not be read. */
    struct gnpy_lost_type {
        const char *name, *reason;
    } lost[EQUIPMENT_MAX_TYPES];
    unsigned n_lost;
};

/* Reads 'root' into the draft's 'equipment' and 'gnpy_library'.  The side files
 * that it names are looked for beside the draft's present file. */
struct error *gnpy_library_read(struct draft *, const struct json_span *root)
    MUST_CHECK;

/* Overrides in 'roadm' what 'object', a type or an element's "params", says.
 * Its lists go in 'arena', and are not checked against the library. */
struct error *gnpy_roadm_read(json_t *object, struct roadm_spec *roadm,
                              struct arena *) MUST_CHECK;

/* Returns why an amplifier type that the library lists cannot be used, or NULL.
 */
struct error *gnpy_library_check_lost(const struct draft *,
                                      const char *amplifier_type) MUST_CHECK;

/* Warns, once, of what the model leaves out of a type that may be used. */
void gnpy_library_note_use(struct draft *, const char *amplifier_type);

#endif
