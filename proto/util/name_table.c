#include "proto/util/name_table.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "proto/util/xalloc.h"

static uint64_t
rotate(uint64_t x, unsigned bits)
{
    return x << bits | x >> (64 - bits);
}

static inline void
sip_round(uint64_t v[4])
{
    v[0] += v[1];
    v[2] += v[3];
    v[1] = rotate(v[1], 13) ^ v[0];
    v[3] = rotate(v[3], 16) ^ v[2];
    v[0] = rotate(v[0], 32) + v[3];
    v[2] += v[1];
    v[1] = rotate(v[1], 17) ^ v[2];
    v[3] = rotate(v[3], 21) ^ v[0];
    v[2] = rotate(v[2], 32);
}

static inline void
sip_absorb(uint64_t v[4], uint64_t word)
{
    v[3] ^= word;
    sip_round(v);
    v[0] ^= word;
}

/* SipHash-1-3 (Aumasson and Bernstein, 2012). */
static uint32_t
hash_name(const struct name_table *table, const char *name, size_t length)
{
    uint64_t v[4] = {
        table->key[0] ^ UINT64_C(0x736f6d6570736575),
        table->key[1] ^ UINT64_C(0x646f72616e646f6d),
        table->key[0] ^ UINT64_C(0x6c7967656e657261),
        table->key[1] ^ UINT64_C(0x7465646279746573),
    };
    uint64_t word = 0;
    for (size_t i = 0; i < length; i++) {
        uint64_t c = (unsigned char) name[i];
        if (table->loose && c >= 'A' && c <= 'Z') {
            c += 'a' - 'A';
        }
        word |= c << (i % 8 * 8);
        if (i % 8 == 7) {
            sip_absorb(v, word);
            word = 0;
        }
    }
    sip_absorb(v, word | (uint64_t) length << 56);
    v[2] ^= 0xff;
    for (int i = 0; i < 3; i++) {
        sip_round(v);
    }
    return (uint32_t) (v[0] ^ v[1] ^ v[2] ^ v[3]);
}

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
    *hash = hash_name(table, name, length);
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
