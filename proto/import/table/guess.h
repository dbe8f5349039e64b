/* Guesses the columns of a table of links whose header, if any, does not say
 * which are the ends. */
#ifndef PROTO_IMPORT_TABLE_GUESS_H
#define PROTO_IMPORT_TABLE_GUESS_H

#include "proto/import/table/columns.h"

/* Assigns the ends that 'columns' lacks, and then the length.  'numeric' says
 * which columns hold numbers.  Returns false if the cells leave it in doubt
 * which columns are the ends. */
bool guess_columns(const struct draft *, const struct table *,
                   const bool *numeric, struct columns *) MUST_CHECK;

#endif
