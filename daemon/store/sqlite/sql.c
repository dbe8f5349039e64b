#include "daemon/store/sqlite/sql.h"

#include <ctype.h>

void
sql_damaged(struct sql *sql, const char *what)
{
    if (!sql->error) {
        sql->error =
            error_new(REASON_STORAGE, "the store is damaged: %s", what);
    }
}

static void
check(struct sql *sql, int result)
{
    if (result == SQLITE_OK || sql->error) {
        return;
    }

    const char *message = sqlite3_errmsg(sql->handle);
    int detail = sqlite3_extended_errcode(sql->handle);
    int code = sqlite3_system_errno(sql->handle);
    if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB
        || result == SQLITE_ERROR) {
        sql_damaged(sql, message);
    } else if (detail == SQLITE_IOERR_WRITE || detail == SQLITE_IOERR_FSYNC) {
        /* SQLite keeps no errno for a failed commit. */
        sql->error = error_new(REASON_STORAGE, "%s (a %s failed)", message,
                               detail == SQLITE_IOERR_WRITE ? "write" : "sync");
    } else if ((result == SQLITE_IOERR || result == SQLITE_CANTOPEN) && code) {
        sql->error =
            error_new(REASON_STORAGE, "%s (%s)", message, strerror(code));
    } else {
        sql->error = error_new(REASON_STORAGE, "%s", message);
    }
}

void
sql_open(struct sql *sql, const char *path, int flags, const char *parameters)
{
    struct buffer uri = {0};
    buffer_puts(&uri, "file:");
    for (const char *p = path; *p; p++) {
        unsigned char c = *p;
        buffer_printf(&uri, isalnum(c) ? "%c" : "%%%02X", c);
    }
    buffer_printf(&uri, "?%s", parameters);

    flags |= SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
    check(sql, sqlite3_open_v2(uri.data, &sql->handle, flags, NULL));
    buffer_free(&uri);
    if (!sql->error) {
        sqlite3_db_config(sql->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1,
                          NULL);
    }

    /* With the lock held for good, the log's index lives on the heap and a
     * commit makes no call to lock or unlock. */
    sql_exec(sql, "PRAGMA locking_mode = EXCLUSIVE;"
                  "PRAGMA synchronous = FULL;"
                  "PRAGMA temp_store = MEMORY;"
                  "PRAGMA cell_size_check = ON");
}

void
sql_close(struct sql *sql)
{
    if (sql->handle) {
        sqlite3_stmt *statement;
        while ((statement = sqlite3_next_stmt(sql->handle, NULL))) {
            sqlite3_finalize(statement);
        }
        sqlite3_close(sql->handle);
        sql->handle = NULL;
    }
}

void
sql_exec(struct sql *sql, const char *text)
{
    if (!sql->error) {
        check(sql, sqlite3_exec(sql->handle, text, NULL, NULL, NULL));
    }
}

sqlite3_stmt *
sql_prepare(struct sql *sql, const char *text)
{
    sqlite3_stmt *statement = NULL;
    if (!sql->error) {
        check(sql, sqlite3_prepare_v2(sql->handle, text, -1, &statement, NULL));
    }
    return statement;
}

bool
sql_step(struct sql *sql, sqlite3_stmt *statement)
{
    int result = sql->error ? SQLITE_DONE : sqlite3_step(statement);
    if (result == SQLITE_ROW) {
        return true;
    }
    check(sql, result == SQLITE_DONE ? SQLITE_OK : result);
    sqlite3_reset(statement);
    return false;
}

int64_t
sql_integer(struct sql *sql, const char *text)
{
    sqlite3_stmt *statement = sql_prepare(sql, text);
    int64_t value =
        sql_step(sql, statement) ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return value;
}

struct error *
sql_take_error(struct sql *sql)
{
    struct error *error = sql->error;
    sql->error = NULL;
    return error;
}
