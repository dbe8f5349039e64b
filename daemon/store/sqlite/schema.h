/* Format 1 of the SQLite store: making it, and reading it with every check.
 * docs/storage.md describes the tables. */
#ifndef DAEMON_STORE_SQLITE_SCHEMA_H
#define DAEMON_STORE_SQLITE_SCHEMA_H

#include "daemon/store/sqlite/sql.h"
#include "daemon/store/store.h"

/* Makes an empty store in a new file. */
void schema_create(struct sql *);

/* Reads the state, with at most 'history' records of history.  Adds the records
 * of the log that 'state' does not reflect yet to 'unfolded'.  Writes nothing.
 */
void schema_load(struct sql *, size_t history, struct store_image *,
                 struct records *unfolded);

#endif
