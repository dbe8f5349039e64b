/* Reads the rows of a table, from a file or from a sheet, into a draft. */
#ifndef PROTO_IMPORT_TABLE_READER_H
#define PROTO_IMPORT_TABLE_READER_H

#include "proto/import/draft.h"
#include "proto/import/table/table.h"

/* The nodes, if there is a table of them, come first.  Links may then use their
 * ids or their labels, and no other name. */
struct error *table_read_nodes(struct draft *, const struct table *) MUST_CHECK;
struct error *table_read_links(struct draft *, const struct table *) MUST_CHECK;

#endif
