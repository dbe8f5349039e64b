/* The table has an entry for each 64 colours that are added, or dropped, at a
 * port, so its size follows the use and not the grid.  It is open-addressed,
 * with linear probing, and at most half full. */
#include "solver/ports.h"

#include <stdlib.h>
#include <string.h>

#define MIN_SLOTS 16

enum side {
    SIDE_ADD,
    SIDE_DROP,
};

struct port_entry {
    uint64_t key;
    uint64_t used; /* The colours whose count is not 0; none in a free slot. */
    uint8_t counts[64];
};

static uint64_t
key_of(uint64_t port, enum side side, size_t word)
{
    return (port + 2 * word + side) * UINT64_C(0x9e3779b97f4a7c15);
}

static size_t
home_of(const struct port_table *table, uint64_t key)
{
    return (key >> 32) & (table->n_slots - 1);
}

/* Returns the entry with that key, or the free slot where it would go. */
static struct port_entry *
find_slot(const struct port_table *table, uint64_t key)
{
    size_t i = home_of(table, key);
    while (table->entries[i].used && table->entries[i].key != key) {
        i = (i + 1) & (table->n_slots - 1);
    }
    return &table->entries[i];
}

static bool
resize(struct port_table *table, size_t n_slots)
{
    struct port_table old = *table;
    struct port_entry *entries = calloc(n_slots, sizeof *entries);
    if (!entries) {
        return false;
    }

    table->entries = entries;
    table->n_slots = n_slots;
    for (size_t i = 0; i < old.n_slots; i++) {
        if (old.entries[i].used) {
            *find_slot(table, old.entries[i].key) = old.entries[i];
        }
    }
    free(old.entries);
    return true;
}

/* After 'entry' has become free, moves back those that had passed over it. */
static void
close_gap(struct port_table *table, const struct port_entry *entry)
{
    size_t mask = table->n_slots - 1;
    size_t gap = (size_t) (entry - table->entries);

    for (size_t i = (gap + 1) & mask; table->entries[i].used;
         i = (i + 1) & mask) {
        size_t from_home = (i - home_of(table, table->entries[i].key)) & mask;
        if (from_home >= ((i - gap) & mask)) {
            table->entries[gap] = table->entries[i];
            table->entries[i] = (struct port_entry){0};
            gap = i;
        }
    }
}

static void
take_word(struct port_table *table, uint64_t key, uint64_t colours)
{
    if (2 * table->n_entries >= table->n_slots
        && !resize(table, table->n_slots ? 2 * table->n_slots : MIN_SLOTS)) {
        table->incomplete = true;
        return;
    }

    struct port_entry *entry = find_slot(table, key);
    if (!entry->used) {
        entry->key = key;
        table->n_entries++;
    }
    entry->used |= colours;
    COLOURS_FOR_EACH (colour, &colours, 1) {
        entry->counts[colour]++;
    }
}

static void
give_word(struct port_table *table, uint64_t key, uint64_t colours)
{
    struct port_entry *entry = table->n_entries ? find_slot(table, key) : NULL;
    if (!entry || !entry->used) {
        return;
    }

    colours &= entry->used;
    COLOURS_FOR_EACH (colour, &colours, 1) {
        if (--entry->counts[colour] == 0) {
            colours_remove(&entry->used, (size_t) colour);
        }
    }
    if (!entry->used) {
        table->n_entries--;
        close_gap(table, entry);
    }

    /* Every snapshot copies the table.  If it cannot shrink, it stays. */
    if (table->n_slots > MIN_SLOTS && table->n_entries < table->n_slots / 16) {
        (void) resize(table, table->n_slots / 2);
    }
}

bool
port_table_copy(struct port_table *to, const struct port_table *from)
{
    *to = (struct port_table){.incomplete = from->incomplete};
    if (!from->n_entries) {
        return true;
    }

    struct port_entry *entries = malloc(from->n_slots * sizeof *entries);
    if (entries) {
        *to = *from;
        to->entries =
            memcpy(entries, from->entries, from->n_slots * sizeof *entries);
    }
    return entries != NULL;
}

void
port_table_free(struct port_table *table)
{
    free(table->entries);
    *table = (struct port_table){0};
}

static bool
uses_side(enum path_end end, enum side side, bool bidirectional)
{
    return bidirectional || side == (end == END_SOURCE ? SIDE_ADD : SIDE_DROP);
}

static void
mark_side(struct port_table *table, uint64_t port, enum side side,
          const uint64_t *colours, size_t n_words, bool take)
{
    for (size_t i = 0; i < n_words; i++) {
        if (colours[i] && take) {
            take_word(table, key_of(port, side, i), colours[i]);
        } else if (colours[i]) {
            give_word(table, key_of(port, side, i), colours[i]);
        }
    }
}

void
port_table_mark(struct port_table *table, struct ports ports,
                bool bidirectional, const struct path *path, size_t n_words,
                bool take)
{
    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        for (enum side side = SIDE_ADD; side <= SIDE_DROP; side++) {
            if (ports.ids[end] && uses_side(end, side, bidirectional)) {
                mark_side(table, ports.ids[end], side,
                          path_colours_at_end(path, end, n_words), n_words,
                          take);
            }
        }
    }
}

void
port_table_keep_free(const struct port_table *table, struct ports ports,
                     bool bidirectional, enum path_end end, uint64_t *colours,
                     size_t n_words)
{
    if (!ports.ids[end]) {
        return;
    }
    if (table->incomplete) {
        memset(colours, 0, n_words * sizeof *colours);
    }
    for (enum side side = SIDE_ADD; side <= SIDE_DROP; side++) {
        if (table->n_entries && uses_side(end, side, bidirectional)) {
            for (size_t i = 0; i < n_words; i++) {
                colours[i] &=
                    ~find_slot(table, key_of(ports.ids[end], side, i))->used;
            }
        }
    }
}

bool
port_table_admits(const struct port_table *table, struct ports ports,
                  bool bidirectional, const struct path *path, size_t n_words)
{
    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        const uint64_t *colours = path_colours_at_end(path, end, n_words);
        uint64_t open[COLOURS_MAX_WORDS];

        colours_copy(open, colours, n_words);
        port_table_keep_free(table, ports, bidirectional, end, open, n_words);
        if (!colours_subset(colours, open, n_words)) {
            return false;
        }
    }
    return true;
}
