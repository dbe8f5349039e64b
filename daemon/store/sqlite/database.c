#include "daemon/store/sqlite/database.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/store/codec.h"
#include "daemon/store/sqlite/files.h"
#include "daemon/store/sqlite/schema.h"
#include "proto/util/xalloc.h"

enum {
    /* The log is folded when it has gained this much. */
    FOLD_RECORDS = 2048,
    FOLD_BYTES = 2 << 20,

    /* A longer batch takes several rows of the log. */
    LOG_ROW_BYTES = 128 << 10,
};

enum statement {
    BEGIN,
    COMMIT,
    APPEND_LOG,
    TRIM_LOG,
    FIND_ROW,
    DELETE_ROW,
    INSERT_ROW,
    UPDATE_META,
    N_STATEMENTS
};

static const char *const statement_texts[N_STATEMENTS] = {
    [BEGIN] = "BEGIN",
    [COMMIT] = "COMMIT",
    [APPEND_LOG] = "INSERT INTO log VALUES (?, ?, ?, ?)",
    [TRIM_LOG] = "DELETE FROM log WHERE last <= ?",
    [FIND_ROW] = "SELECT rowid, checksum FROM state WHERE tab = ? AND key = ?",
    [DELETE_ROW] = "DELETE FROM state WHERE rowid = ?",
    [INSERT_ROW] = "INSERT INTO state VALUES (?, ?, ?, ?)",
    [UPDATE_META] = "UPDATE meta SET folded = ?, digest = ?",
};

struct database {
    int directory_fd; /* Holds the lock. */
    struct sql sql;
    sqlite3_stmt *statements[N_STATEMENTS];
    size_t history;
    struct buffer blob;

    /* As of the last successful commit. */
    uint64_t revision;
    int format;
    struct records unfolded;
    size_t unfolded_bytes;
};

/* The file appears under its name only when it is complete, so an empty or
 * partial one is always damage. */
static struct error *
create_file(const struct database *db, const char *path)
{
    char *temporary = xasprintf("%s.new", path);
    struct sql sql = {0};

    unlink(temporary);
    sql_open(&sql, temporary, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, "");
    schema_create(&sql);
    sql_close(&sql);

    struct error *error = sql_take_error(&sql);
    if (!error && (rename(temporary, path) || fsync(db->directory_fd))) {
        error = error_new(REASON_STORAGE, "%s", strerror(errno));
    }
    free(temporary);
    return error_wrap(error, "cannot create %s", path);
}

/* Looks at the files before SQLite does, which would delete the log of a
 * missing or empty database. */
static struct error *
prepare_files(const struct database *db, const char *path, bool *has_wal)
{
    /* SQLite follows symbolic links, and keeps its log beside their target. */
    char *target = realpath(path, NULL);
    char *wal = xasprintf("%s-wal", target ? target : path);
    struct error *error = NULL;
    struct stat status;

    free(target);
    *has_wal = !stat(wal, &status);
    if (!stat(path, &status)) {
        error = files_check_database(path);
        if (!error && *has_wal) {
            error = files_check_wal(wal);
        }
    } else if (errno != ENOENT) {
        error = error_new(REASON_STORAGE, "%s: %s", path, strerror(errno));
    } else if (!lstat(path, &status)) {
        error =
            error_new(REASON_STORAGE,
                      "%s is a symbolic link to a file that is missing", path);
    } else if (*has_wal) {
        error = error_new(REASON_STORAGE,
                          "%s: the store is damaged: only its write-ahead log "
                          "is left",
                          path);
    } else {
        error = create_file(db, path);
    }
    free(wal);
    return error;
}

static struct error *
load(struct database *db, const char *path, bool has_wal,
     struct store_image *image)
{
    struct sql *sql = &db->sql;

    /* Any other way of opening it would leave a new, empty log behind. */
    sql_open(sql, path, has_wal ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY,
             has_wal ? "" : "immutable=1");
    schema_load(sql, db->history, image, &db->unfolded);
    db->revision = image->revision;
    db->format = (int) schema_format(sql);
    if (!has_wal && !sql->error) {
        sql_close(sql);
        sql_open(sql, path, SQLITE_OPEN_READWRITE, "");
    }
    if (!sql->error && sqlite3_db_readonly(sql->handle, "main")) {
        sql->error = error_new(REASON_STORAGE, "the file is read-only");
    }

    /* Overwriting a log needs no metadata synced, so it is cut back only after
     * a huge change.  Debian's default of secure_delete writes every freed
     * page. */
    sql_exec(sql, "PRAGMA journal_mode = WAL;"
                  "PRAGMA journal_size_limit = 8388608;"
                  "PRAGMA secure_delete = OFF");
    for (size_t i = 0; i < N_STATEMENTS; i++) {
        db->statements[i] = sql_prepare(sql, statement_texts[i]);
    }
    return error_wrap(sql_take_error(sql), "%s", path);
}

struct error *
database_open(const char *directory, size_t history, struct store_image *image,
              struct database **dbp)
{
    struct database *db = xcalloc(1, sizeof *db);
    char *path = xasprintf("%s/lightpathd.db", directory);
    bool has_wal = false;

    db->directory_fd = -1;
    db->history = history ? history : 1;
    struct error *error = files_lock_directory(directory, &db->directory_fd);
    if (!error) {
        error = prepare_files(db, path, &has_wal);
    }
    if (!error) {
        error = load(db, path, has_wal, image);
    }
    free(path);

    if (error) {
        database_close(db);
        db = NULL;
    }
    *dbp = db;
    return error;
}

void
database_close(struct database *db)
{
    if (db) {
        sql_close(&db->sql);
        if (db->directory_fd >= 0) {
            close(db->directory_fd);
        }
        records_clear(&db->unfolded);
        buffer_free(&db->blob);
        free(db);
    }
}

/* Runs an insertion whose last two parameters are the checksum of 'db->blob'
 * and the blob, which it empties.  Returns the checksum. */
static uint64_t
insert_blob(struct database *db, sqlite3_stmt *insert)
{
    uint64_t checksum = codec_checksum(db->blob.data, db->blob.length);

    sqlite3_bind_int64(insert, 3, (int64_t) checksum);
    sqlite3_bind_blob64(insert, 4, db->blob.data, db->blob.length,
                        SQLITE_STATIC);
    sql_step(&db->sql, insert);
    sqlite3_clear_bindings(insert);
    db->blob.length = 0;
    if (db->blob.allocated > (size_t) LOG_ROW_BYTES * 4) {
        buffer_free(&db->blob);
    }
    return checksum;
}

/* Logs the records of 'batch' from index 'first' on. */
static void
append_log(struct database *db, const struct records *batch, size_t first)
{
    sqlite3_stmt *append = db->statements[APPEND_LOG];
    uint64_t previous =
        first ? batch->items[first - 1]->revision : db->revision;

    for (size_t i = first; i < batch->n; i++) {
        struct record *record = record_for_history(batch->items[i]);
        codec_encode(&db->blob, record);
        if (i + 1 == batch->n || db->blob.length >= LOG_ROW_BYTES) {
            sqlite3_bind_int64(append, 1, (int64_t) record->revision);
            sqlite3_bind_int64(append, 2, (int64_t) previous);
            insert_blob(db, append);
            previous = record->revision;
        }
        record_unref(record);
    }
}

static void
run_with(struct database *db, enum statement statement, uint64_t parameter)
{
    sqlite3_bind_int64(db->statements[statement], 1, (int64_t) parameter);
    sql_step(&db->sql, db->statements[statement]);
}

static sqlite3_stmt *
bind_row(struct database *db, enum statement which, const struct record *record)
{
    sqlite3_stmt *statement = db->statements[which];
    sqlite3_bind_int(statement, 1, (int) record->table);
    sqlite3_bind_text(statement, 2, record->key, -1, SQLITE_STATIC);
    return statement;
}

/* Returns by how much the sum of the rows' checksums has changed. */
static uint64_t
replace_row(struct database *db, const struct record *record)
{
    sqlite3_stmt *find = bind_row(db, FIND_ROW, record);
    uint64_t change = 0;

    if (sql_step(&db->sql, find)) {
        uint64_t rowid = sqlite3_column_int64(find, 0);
        change -= sqlite3_column_int64(find, 1);
        sqlite3_reset(find);
        run_with(db, DELETE_ROW, rowid);
    }
    if (record->value) {
        codec_encode(&db->blob, record);
        change += insert_blob(db, bind_row(db, INSERT_ROW, record));
    }
    return change;
}

static void
fold(struct database *db, const struct records *batch, uint64_t revision)
{
    uint64_t digest = sql_integer(&db->sql, "SELECT digest FROM meta");
    digest += revision - sql_integer(&db->sql, "SELECT folded FROM meta");

    struct records latest = {0};
    records_extend(&latest, &db->unfolded);
    records_extend(&latest, batch);
    records_fold(&latest, true);
    for (size_t i = 0; i < latest.n && !db->sql.error; i++) {
        digest += replace_row(db, latest.items[i]);
    }
    records_clear(&latest);

    sqlite3_bind_int64(db->statements[UPDATE_META], 2, (int64_t) digest);
    run_with(db, UPDATE_META, revision);
}

/* Writes to a file that has been moved or deleted succeed, and the next start
 * would not find them. */
static void
check_files_are_in_place(struct database *db)
{
    const char *wal =
        sqlite3_filename_wal(sqlite3_db_filename(db->sql.handle, "main"));
    int moved = 0;

    sqlite3_file_control(db->sql.handle, "main", SQLITE_FCNTL_HAS_MOVED,
                         &moved);
    if (!db->sql.error && (moved || access(wal, F_OK))) {
        db->sql.error = error_new(
            REASON_STORAGE, "its files were moved or deleted: put them back, "
                            "or take a backup before you stop this daemon");
    }
}

static struct error *
finish_transaction(struct database *db)
{
    check_files_are_in_place(db);
    sql_step(&db->sql, db->statements[COMMIT]);
    if (!sqlite3_get_autocommit(db->sql.handle)) {
        sqlite3_exec(db->sql.handle, "ROLLBACK", NULL, NULL, NULL);
    }
    return error_wrap(sql_take_error(&db->sql), "cannot write to the store");
}

struct error *
database_commit(struct database *db, const struct records *batch)
{
    uint64_t revision = batch->items[batch->n - 1]->revision;
    size_t bytes = db->unfolded_bytes;
    bool folds = db->unfolded.n + batch->n >= FOLD_RECORDS;
    for (size_t i = 0; i < batch->n; i++) {
        bytes += batch->items[i]->value_length;
        folds |= batch->items[i]->table == TABLE_NETWORK; /* Not in the log. */
    }
    folds |= bytes >= FOLD_BYTES;

    size_t first = 0;
    int format = MAX(db->format, records_format(batch));
    sql_step(&db->sql, db->statements[BEGIN]);
    if (format > db->format) {
        schema_set_format(&db->sql, format);
    }
    if (folds) {
        fold(db, batch, revision);
        if (batch->n >= db->history) {
            first = batch->n - db->history;
            run_with(db, TRIM_LOG, db->revision);
        } else if (revision > db->history) {
            run_with(db, TRIM_LOG, revision - db->history);
        }
    }
    append_log(db, batch, first);

    struct error *error = finish_transaction(db);
    if (!error) {
        db->revision = revision;
        db->format = format;
        db->unfolded_bytes = folds ? 0 : bytes;
        if (folds) {
            records_clear(&db->unfolded);
        } else {
            records_extend(&db->unfolded, batch);
        }
    }
    return error;
}

struct error *
database_recover(struct database *db, bool *fatal)
{
    /* What a killed daemon left in the log may never have been synced, and on a
     * full disk the log must be rewound.  If this fails, the write decides. */
    sqlite3_wal_checkpoint_v2(db->sql.handle, NULL, SQLITE_CHECKPOINT_PASSIVE,
                              NULL, NULL);

    /* This commit takes the place of a failed one in the log, and so breaks the
     * chain of checksums that would let recovery find it. */
    sql_step(&db->sql, db->statements[BEGIN]);
    uint64_t revision = sql_integer(&db->sql, "SELECT max(last) FROM log");
    *fatal = !db->sql.error && revision != db->revision;
    if (*fatal) {
        db->sql.error = error_new(REASON_STORAGE, "it holds a failed commit");
    }
    sql_exec(&db->sql, "UPDATE meta SET fence = fence + 1");

    /* Only a store in good order is tidied into one file when it closes. */
    struct error *error = finish_transaction(db);
    sqlite3_db_config(db->sql.handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE,
                      error != NULL, NULL);
    return error;
}
