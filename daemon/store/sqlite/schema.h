/* The tables of the SQLite store: making them, and reading them with every
 * check. docs/storage.md describes them. */
#ifndef DAEMON_STORE_SQLITE_SCHEMA_H
#define DAEMON_STORE_SQLITE_SCHEMA_H

#include "daemon/store/record.h"
#include "daemon/store/sqlite/sql.h"

/* Makes an empty store in a new file. */
void schema_create(struct sql *);

/* The store's format.  Setting it is part of the open transaction. */
int64_t schema_format(struct sql *);
void schema_set_format(struct sql *, int format);

/* Reads the state, with at most 'history' records of history.  Adds the records
 * of the log that 'state' does not reflect yet to 'unfolded'.  Writes nothing.
 */
void schema_load(struct sql *, size_t history, struct store_image *,
                 struct records *unfolded);

#endif
