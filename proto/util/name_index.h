/* Finds a node or link by the name that a user typed.
 *
 * A name matches exactly, or else loosely: whatever its ASCII case, its outer
 * spaces and the way its accents are written.  For a name that matches nothing,
 * the error suggests the nearest by edit distance. */
#ifndef PROTO_UTIL_NAME_INDEX_H
#define PROTO_UTIL_NAME_INDEX_H

#include "proto/util/error.h"
#include "proto/util/name_table.h"

/* Start from {0}. */
struct name_index {
    struct name_table exact;
    struct name_table loose; /* NO_ID where two things share a name. */

    /* Normal form C of the few names that are not in it.  Owns its names. */
    struct name_table normalised;

    const char **sample; /* The first few thousand names, to suggest from. */
    size_t n_sample, allocated;
};

void name_index_free(struct name_index *);

/* Makes 'name', which must outlive the index, a name of 'id'.  Returns 'id', or
 * the id that has the name already. */
uint32_t name_index_add(struct name_index *, const char *name, uint32_t id);

/* Sets '*id' to what has exactly this name, else to the only thing whose name
 * matches loosely.  'kind' is for the error. */
struct error *name_index_match(const struct name_index *, const char *kind,
                               const char *name, uint32_t *id) MUST_CHECK;

/* Returns that id, or NO_ID, without the cost of a suggestion. */
uint32_t name_index_resolve(const struct name_index *, const char *name);

/* Returns the error for a 'name' that is not in the index, with the nearest one
 * that is, if any is near.  The time taken does not grow past a few thousand
 * names. */
struct error *name_index_unknown(const struct name_index *, const char *kind,
                                 const char *name) MUST_CHECK RETURNS_NONNULL;

#endif
