/* The state directory, and what SQLite does not check of the files in it. */
#ifndef DAEMON_STORE_SQLITE_FILES_H
#define DAEMON_STORE_SQLITE_FILES_H

#include "proto/util/error.h"

/* Makes 'directory' durably if it is missing, and locks it against other
 * daemons until '*fd' is closed. */
struct error *files_lock_directory(const char *directory, int *fd) MUST_CHECK;

/* Fails unless the file at 'path' begins like a database.  SQLite itself would
 * not look if the first page is also in the write-ahead log. */
struct error *files_check_database(const char *path) MUST_CHECK;

/* SQLite takes a bad frame of a write-ahead log for the end of the log, as it
 * is after a power cut, and silently drops the commits that follow.  This fails
 * if the log at 'path' has damage that no power cut can explain. */
struct error *files_check_wal(const char *path) MUST_CHECK;

#endif
