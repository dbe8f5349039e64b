#include "proto/util/name_table.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "proto/util/siphash.h"
#include "proto/util/xalloc.h"

/* Returns the length of the part of '*name' that counts, and moves to it. */
static size_t
significant(const struct name_table *table, const char **name)
{
    while (table->loose && (**name == ' ' || **name == '\t')) {
        ++*name;
    }
    size_t length = strlen(*name);
    while (table->loose && length
           && ((*name)[length - 1] == ' ' || (*name)[length - 1] == '\t')) {
        length--;
    }
    return length;
}

/* Returns the slot of 'name', or the free one where it belongs. */
static struct name_slot *
probe(const struct name_table *table, const char *name, uint32_t *hash)
{
    size_t length = significant(table, &name);
    *hash = (uint32_t) siphash(table->key, name, length, table->loose);
    for (size_t i = *hash;; i++) {
        struct name_slot *slot = &table->slots[i & (table->n_slots - 1)];
        const char *other = slot->name;
        if (!other
            || (slot->hash == *hash && significant(table, &other) == length
                && !(table->loose ? strncasecmp(name, other, length)
                                  : memcmp(name, other, length)))) {
            return slot;
        }
    }
}

static void
grow(struct name_table *table)
{
    if (!table->n_slots) {
        arc4random_buf(table->key, sizeof table->key);
    }

    size_t n_slots = table->n_slots ? 2 * table->n_slots : 16;
    struct name_slot *slots = xcalloc(n_slots, sizeof *slots);
    for (size_t i = 0; i < table->n_slots; i++) {
        if (table->slots[i].name) {
            size_t j = table->slots[i].hash & (n_slots - 1);
            while (slots[j].name) {
                j = (j + 1) & (n_slots - 1);
            }
            slots[j] = table->slots[i];
        }
    }
    free(table->slots);
    table->slots = slots;
    table->n_slots = n_slots;
}

void
name_table_free(struct name_table *table)
{
    free(table->slots);
    *table = (struct name_table){.loose = table->loose};
}

const struct name_slot *
name_table_slot(const struct name_table *table, const char *name)
{
    if (!table->n_slots) {
        return NULL;
    }
    uint32_t hash;
    const struct name_slot *slot = probe(table, name, &hash);
    return slot->name ? slot : NULL;
}

uint32_t
name_table_find(const struct name_table *table, const char *name)
{
    const struct name_slot *slot = name_table_slot(table, name);
    return slot ? slot->id : NO_ID;
}

struct name_slot *
name_table_add(struct name_table *table, const char *name, uint32_t id)
{
    if (2 * table->n_names >= table->n_slots) {
        grow(table);
    }
    uint32_t hash;
    struct name_slot *slot = probe(table, name, &hash);
    if (!slot->name) {
        *slot = (struct name_slot){.name = name, .hash = hash, .id = id};
        table->n_names++;
    }
    return slot;
}
