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

/* The same for up to 'max_rows' rows of a text that is known to have commas. */
struct error *table_tokenize_csv(struct draft *, const struct buffer *text,
                                 bool links, size_t max_rows, struct table *)
    MUST_CHECK;

#endif
