/* Splits the text of a table or an edge list into rows of cells.  It finds the
 * separator by trying each on the first rows. */
#ifndef PROTO_IMPORT_TABLE_TOKENIZER_H
#define PROTO_IMPORT_TABLE_TOKENIZER_H

#include "proto/import/draft.h"
#include "proto/import/table/table.h"

/* Reads 'text', a table of links or else of nodes, and finds its header.  The
 * caller frees the table, on failure too. */
struct error *table_tokenize(struct draft *, const struct buffer *text,
                             bool links, struct table *) MUST_CHECK;

#endif
