/* Judges from its cells which two columns of a table are the ends of links.
 *
 * Links connect, so a name at one end of a link is at the other end of another.
 * A pair of columns scores one for each distinct pair of different values of
 * which one occurs in both columns.  Ids and lengths seldom occur in both, and
 * categories make few distinct pairs. */
#ifndef PROTO_IMPORT_TABLE_EVIDENCE_H
#define PROTO_IMPORT_TABLE_EVIDENCE_H

#include "proto/import/table/table.h"

/* Only this many rows and columns are looked at. */
#define EVIDENCE_MAX_ROWS 2000
#define EVIDENCE_MAX_COLUMNS 24

/* Returns the score of two columns as a part of the rows, from 0 to 1.  It is
 * 0 if more than a tenth of the rows lack either cell. */
double evidence_of_ends(const struct table *, size_t first_row, size_t from,
                        size_t to);

#endif
