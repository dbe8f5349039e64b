/* A connection to the SQLite file, which remembers its first failure.
 *
 * After a failure the sql_*() calls do nothing, so a caller writes its steps in
 * a row and asks once, with sql_take_error(), how they went. */
#ifndef DAEMON_STORE_SQLITE_SQL_H
#define DAEMON_STORE_SQLITE_SQL_H

#include <sqlite3.h>

#include "proto/util/error.h"

struct sql {
    sqlite3 *handle;
    struct error *error;
};

/* Opens 'path' with sqlite3_open_v2() 'flags' and URI 'parameters'.  Until told
 * otherwise, the connection writes nothing when it closes. */
void sql_open(struct sql *, const char *path, int flags,
              const char *parameters);

/* Also finalises every statement.  The error remains to be taken. */
void sql_close(struct sql *);

void sql_exec(struct sql *, const char *text);
sqlite3_stmt *sql_prepare(struct sql *, const char *text);

/* Returns true with a row; otherwise the statement has been reset. */
bool sql_step(struct sql *, sqlite3_stmt *);

/* Returns the first column of the first row, or 0. */
int64_t sql_integer(struct sql *, const char *text);

/* Fails because the file holds nonsense. */
void sql_damaged(struct sql *, const char *what);

/* Returns the failure, if any, and forgets it. */
struct error *sql_take_error(struct sql *) MUST_CHECK;

#endif
