/* A record: one small change, with its own revision.
 *
 * The same records feed the ledger, the store, the events and a standby.  A
 * record never changes and is shared by counted references, from any thread. */
#ifndef DAEMON_STORE_RECORD_H
#define DAEMON_STORE_RECORD_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "proto/util/format.h"

/* The state is three tables of key and value.  Stores keep these numbers. */
enum record_table {
    TABLE_NETWORK = 0,   /* One row, with an empty key. */
    TABLE_LINK = 1,      /* By name: those that are not up. */
    TABLE_LIGHTPATH = 2, /* By name. */
};

struct record {
    atomic_uint refs;
    enum record_table table;
    uint64_t revision;
    const char *type;  /* Of its event, such as "lightpath.released". */
    const char *by;    /* The client that asked, or "" for the daemon. */
    const char *key;   /* UTF-8. */
    const char *value; /* JSON on one line, or NULL to delete the row. */
    size_t value_length;

    /* The oldest format whose readers understand 'value'.  Stores keep it.  In
     * a model for record_create(), 0 stands for FORMAT_FIRST. */
    uint8_t format;
};

/* Returns a record that holds copies of the strings of 'model', whose 'value'
 * need not end in a NUL; the copy does. */
struct record *record_create(const struct record *model);
struct record *record_ref(struct record *);
void record_unref(struct record *);

/* Returns a reference to 'record' as history keeps it: a network, which can be
 * huge, loses its value. */
struct record *record_for_history(struct record *);

/* A list that owns a reference to each record.  Start from {0}. */
struct records {
    struct record **items;
    size_t n, allocated;
};

/* Takes the caller's reference. */
void records_add(struct records *, struct record *);
void records_clear(struct records *);

/* Returns the format that a store needs to hold all of these. */
int records_format(const struct records *);

/* The whole contents of a store at one revision. */
struct store_image {
    uint64_t revision;      /* 0 for a new store. */
    struct records rows;    /* In any order. */
    struct records history; /* Rising, and ending at 'revision'.  Network
                             * records may come without their value, and those
                             * before a jump in revision may be missing. */
};

void store_image_clear(struct store_image *);

#endif
