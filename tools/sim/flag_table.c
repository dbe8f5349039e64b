#include "tools/sim/flag_table.h"

#include <assert.h>

static bool
has_flag(const struct flag_table *table, const char *name)
{
    for (size_t i = 0; i < table->n; i++) {
        if (!strcmp(table->flags[i].name, name)) {
            return true;
        }
    }
    return false;
}

void
flag_table_add(struct flag_table *table, const char *heading,
               const struct flag *flags, size_t n)
{
    assert(table->n + n < FLAG_TABLE_MAX);
    if (heading) {
        table->headings[table->n] = heading;
    }
    for (size_t i = 0; i < n; i++) {
        if (!has_flag(table, flags[i].name)) {
            table->flags[table->n++] = flags[i];
        }
    }
}
