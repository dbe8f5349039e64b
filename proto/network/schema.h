/* Reads and writes a struct as a JSON object, by a table of its fields.
 *
 * The optical equipment has some seventy fields.  One row gives a field its
 * name, place, range and default, for the reader, the writer and the importers
 * alike.  Errors are as in fields.h. */
#ifndef PROTO_NETWORK_SCHEMA_H
#define PROTO_NETWORK_SCHEMA_H

#include "proto/json/writer.h"
#include "proto/util/error.h"
#include "solver/arena.h"

#define SCHEMA_MAX_FIELDS 24
#define SCHEMA_MAX_NAMES 256 /* In one list. */
#define SCHEMA_MAX_POINTS 64 /* Of one curve. */

enum schema_type {
    SCHEMA_NUMBER,  /* double */
    SCHEMA_BOOLEAN, /* bool, false by default */
    SCHEMA_CHOICE,  /* An enum, its first value by default. */
    SCHEMA_NAME,    /* const char *, NULL by default */
    SCHEMA_NAMES,   /* struct name_list */
    SCHEMA_BAND,    /* struct band */
    SCHEMA_CUBIC,   /* double[N_COEFFICIENTS], NaN by default */
    SCHEMA_CURVE,   /* struct penalty_curve */
    SCHEMA_OBJECT,  /* A struct within the struct. */
    SCHEMA_OTHER    /* Allowed, and left to the caller. */
};

/* A table ends in a row without a name.  Any object may have a "comment". */
struct schema_field {
    const char *name;
    enum schema_type type;
    size_t offset;

    /* The range of a number, of a band's ends or of a curve's first column.
     * 'usual' is a number's default, or NaN; with 'usual_end', a band's. */
    double least, most, usual, usual_end;

    bool required;
    bool always_written;               /* Even if it has its default. */
    const char *const *choices;        /* By value, ending in NULL. */
    const struct schema_field *fields; /* Of an object. */
};

/* Gives each field of the struct at 'base' its default. */
void schema_init(const struct schema_field *, void *base);

/* Overrides the fields that 'object' has.  Names and lists go in 'arena'. */
struct error *schema_read(const struct schema_field *, json_t *object,
                          void *base, struct arena *) MUST_CHECK;

/* Sets the one field 'name' from 'value'.  Errors name no field. */
struct error *schema_set(const struct schema_field *, const char *name,
                         json_t *value, void *base, struct arena *) MUST_CHECK;

/* Returns the row called 'name', which must exist. */
const struct schema_field *schema_find(const struct schema_field *,
                                       const char *name) RETURNS_NONNULL;

/* Writes the fields into the object that is open. */
void schema_write(const struct schema_field *, const void *base,
                  struct json_writer *);

/* Returns zeroed memory from 'arena', or aborts. */
void *schema_alloc(struct arena *, size_t size) RETURNS_NONNULL;

#endif
