/* The SQLite file of a state directory.  Every call blocks on the disk; one
 * thread at a time.
 *
 * A commit only appends its records, as one blob, to the log, which is also the
 * history.  Every few thousand records a commit also folds the log into the
 * table of rows, where a reserve and its release cancel out, and trims it. */
#ifndef DAEMON_STORE_SQLITE_DATABASE_H
#define DAEMON_STORE_SQLITE_DATABASE_H

#include "daemon/store/record.h"
#include "proto/util/error.h"

struct database;

/* Opens the store in 'directory', or makes it, and reads it into 'image', which
 * the caller clears in any case.  A store that is refused is not changed. */
struct error *database_open(const char *directory, size_t history,
                            struct store_image *image, struct database **)
    MUST_CHECK;
void database_close(struct database *);

/* Makes 'batch' durable, whole or not at all.  A batch that failed may be in
 * the write-ahead log all the same, and reappear after a crash, until
 * database_recover() has succeeded. */
struct error *database_commit(struct database *, const struct records *batch)
    MUST_CHECK;

/* Makes the state of the last successful commit, and no other, durable.  Sets
 * '*fatal' if trying again cannot help. */
struct error *database_recover(struct database *, bool *fatal) MUST_CHECK;

#endif
