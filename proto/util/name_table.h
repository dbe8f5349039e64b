/* A hash table from names to ids.
 *
 * Each table hashes with SipHash under a random key of its own, so that no
 * choice of names makes it slow. */
#ifndef PROTO_UTIL_NAME_TABLE_H
#define PROTO_UTIL_NAME_TABLE_H

#include "solver/graph.h"

struct name_slot {
    const char *name; /* NULL if the slot is free. */
    uint32_t hash, id;
};

/* Start from {0}, or from {.loose = true} for a table that ignores ASCII case
 * and outer spaces. */
struct name_table {
    bool loose;
    struct name_slot *slots;
    size_t n_slots, n_names;
    uint64_t key[2];
};

void name_table_free(struct name_table *);

/* Returns the slot of 'name', or NULL. */
const struct name_slot *name_table_slot(const struct name_table *,
                                        const char *name);

/* Returns the id of 'name', or NO_ID. */
uint32_t name_table_find(const struct name_table *, const char *name);

/* Adds 'name', which must outlive the table, unless it is there already.
 * Either way returns its slot, which is good until the next addition. */
struct name_slot *name_table_add(struct name_table *, const char *name,
                                 uint32_t id);

#endif
