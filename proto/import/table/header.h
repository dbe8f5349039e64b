/* Finds the header of a table: the row whose cells are names of columns that
 * field_names.h knows.  'links' says whether the table is of links or nodes. */
#ifndef PROTO_IMPORT_TABLE_HEADER_H
#define PROTO_IMPORT_TABLE_HEADER_H

#include "proto/import/draft.h"
#include "proto/import/table/table.h"

/* Counts the known names in 'row', or returns 0 if it is not a header.  With
 * 'only_known', a row that also has other text is not one. */
size_t header_score(const struct draft *, const struct table *, size_t row,
                    bool links, bool only_known);

/* Sets the table's 'header' to the best of its first rows, or to n_rows. */
void header_find(const struct draft *, bool links, struct table *);

#endif
