/* Finds what each column of a table holds, and the row where its data starts:
 * from the header if that is understood, and else from the cells.  What had to
 * be guessed is noted in the draft. */
#ifndef PROTO_IMPORT_TABLE_FIND_COLUMNS_H
#define PROTO_IMPORT_TABLE_FIND_COLUMNS_H

#include "proto/import/table/columns.h"

/* Fails unless it finds the two columns of the links' ends. */
struct error *find_link_columns(struct draft *, const struct table *,
                                struct columns *) MUST_CHECK;

/* Fails unless there is a header with an id or a name. */
struct error *find_node_columns(struct draft *, const struct table *,
                                struct columns *) MUST_CHECK;

#endif
