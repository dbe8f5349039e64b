/* What draft.c and entry.c need from each other.  Readers use draft.h. */
#ifndef PROTO_IMPORT_DRAFT_INTERNAL_H
#define PROTO_IMPORT_DRAFT_INTERNAL_H

#include "proto/util/error.h"

struct draft;

struct draft_entry *draft_entry_create(void);
void draft_entry_destroy(struct draft_entry *);

/* Finds the node 'id', which is normalised, and adds it if it is new.  Fails
 * past the limit on nodes. */
struct error *draft_find_or_add(struct draft *, const char *id, size_t line,
                                uint32_t *node) MUST_CHECK;

#endif
