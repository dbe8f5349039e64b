/* Reads the numbers of GNPy's JSON into the structs of solver/signal/optics.h.
 *
 * GNPy has its own names and SI units.  Its YANG form writes numbers as
 * strings, and null as [null].  The ranges are those of the network file, and
 * an error gives them in GNPy's terms.  Errors do not say where. */
#ifndef PROTO_IMPORT_EQUIPMENT_GNPY_VALUES_H
#define PROTO_IMPORT_EQUIPMENT_GNPY_VALUES_H

#include "proto/import/draft.h"
#include "proto/network/equipment.h"

/* A list of these ends in one without names. */
struct gnpy_field {
    const char *theirs, *ours;
    double scale; /* Ours over theirs. */
    bool required;
};

/* Returns the member 'key' of 'object', or NULL if it is missing or blank. */
json_t *gnpy_member(json_t *object, const char *key);

/* Returns that member if it is a string, and otherwise NULL. */
const char *gnpy_string(json_t *object, const char *key);

/* Return an error if the member 'key' is there, and is of another kind. Reading
 * on would find nothing in it, and so drop its settings without a word. */
struct error *gnpy_expect_object(json_t *object, const char *key) MUST_CHECK;
struct error *gnpy_expect_list(json_t *object, const char *key) MUST_CHECK;

/* Sets '*number' from 'value', the field 'key', unless that is NULL. */
struct error *gnpy_number(const json_t *value, const char *key, double *number)
    MUST_CHECK;
struct error *gnpy_boolean(json_t *object, const char *key, bool *value)
    MUST_CHECK;

/* Sets the number 'field->ours', in the struct at 'base', to 'theirs'. */
struct error *gnpy_set(const struct gnpy_field *field, double theirs,
                       const struct schema_field *, void *base) MUST_CHECK;

/* Sets each of 'fields' that 'object' has. */
struct error *gnpy_read(json_t *object, const struct gnpy_field *fields,
                        const struct schema_field *, void *base) MUST_CHECK;

/* Overrides the ends of "band_thz" that the members 'from' and 'to' give. */
struct error *gnpy_band(json_t *object, const char *from, const char *to,
                        const struct schema_field *, void *base,
                        struct band *band) MUST_CHECK;

/* Overrides a fibre's figures, in a library or in a line.  Its "gamma" counts
 * only if 'use_gamma' and it has no effective area. */
struct error *gnpy_fibre(json_t *object, bool use_gamma, struct fibre_type *)
    MUST_CHECK;

/* Returns 'value' without the last digits, which a change of units disturbs. */
double gnpy_tidy(double value);

/* Warnings that may apply to many elements.  Each is given once, with the first
 * element and how many more there are.  Set 'draft', and zero the rest. */
struct gnpy_warnings {
    struct draft *draft;
    struct gnpy_warning {
        const char *text, *path;
        char *name;
        size_t line, n;
    } * items;
    size_t n, allocated;
};

/* 'text' must be a constant.  'line' is in the draft's present file. */
void gnpy_warn(struct gnpy_warnings *, const char *name, size_t line,
               const char *text);

/* Warns of what 'object' says of a fibre that the model leaves out. */
void gnpy_warn_of_fibre(struct gnpy_warnings *, json_t *object,
                        const char *name, size_t line);

/* Adds them to the draft's warnings, and frees them. */
void gnpy_warnings_flush(struct gnpy_warnings *);

#endif
