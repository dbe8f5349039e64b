/* Tells the decimal mark of a table from its numbers. */
#ifndef PROTO_IMPORT_TABLE_DECIMAL_H
#define PROTO_IMPORT_TABLE_DECIMAL_H

#include "proto/import/draft.h"
#include "proto/import/table/table.h"

/* Sets the draft's mark from these columns, unless --decimal gave it.  Fails if
 * a number such as "1,234" could be read either way. */
struct error *decimal_choose(struct draft *, const struct table *,
                             size_t first_row, const size_t *columns,
                             size_t n_columns) MUST_CHECK;

#endif
