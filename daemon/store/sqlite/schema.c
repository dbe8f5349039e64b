#include "daemon/store/sqlite/schema.h"

#include <stdlib.h>

#include "daemon/store/codec.h"
#include "proto/util/xalloc.h"

#define APPLICATION_ID 0x4c505448 /* "LPTH" */

#define TEXT_(x) #x
#define TEXT(x) TEXT_(x)

int64_t
schema_format(struct sql *sql)
{
    return sql_integer(sql, "PRAGMA user_version");
}

void
schema_set_format(struct sql *sql, int format)
{
    char *text = xasprintf("PRAGMA user_version = %d", format);
    sql_exec(sql, text);
    free(text);
}

void
schema_create(struct sql *sql)
{
    sql_exec(sql, "PRAGMA page_size = 4096;"
                  "PRAGMA journal_mode = OFF;"
                  "BEGIN");
    sql_exec(sql, "PRAGMA application_id = " TEXT(APPLICATION_ID));
    schema_set_format(sql, FORMAT_FIRST);
    sql_exec(sql, "CREATE TABLE meta (folded INTEGER NOT NULL,"
                  " digest INTEGER NOT NULL, fence INTEGER NOT NULL);"
                  "CREATE TABLE state (tab INTEGER NOT NULL, key TEXT NOT NULL,"
                  " checksum INTEGER NOT NULL, record BLOB NOT NULL,"
                  " UNIQUE (tab, key));"
                  "CREATE TABLE log (last INTEGER PRIMARY KEY,"
                  " previous INTEGER NOT NULL, checksum INTEGER NOT NULL,"
                  " records BLOB NOT NULL);"
                  "INSERT INTO meta VALUES (0, 0, 0);"
                  "COMMIT;"
                  "PRAGMA journal_mode = WAL");
}

static void
check_format(struct sql *sql)
{
    int64_t id = sql_integer(sql, "PRAGMA application_id");
    int64_t format = schema_format(sql);

    if (sql->error) {
        return;
    }
    if (id != APPLICATION_ID || format < FORMAT_FIRST) {
        sql->error = error_new(REASON_STORAGE, "not a store of lightpathd");
    } else if (format > FORMAT_NEWEST) {
        sql->error = error_new(REASON_STORAGE,
                               "the store has format %lld, from a newer "
                               "lightpathd; this one reads format %d",
                               (long long) format, FORMAT_NEWEST);
    }
}

static void
check_structure(struct sql *sql)
{
    sqlite3_stmt *check = sql_prepare(sql, "PRAGMA integrity_check(1)");
    if (sql_step(sql, check)) {
        const char *verdict = (const char *) sqlite3_column_text(check, 0);
        if (verdict && strcmp(verdict, "ok")) {
            const char *line = strrchr(verdict, '\n');
            sql_damaged(sql, line ? line + 1 : verdict);
        }
    }
    sqlite3_finalize(check);
}

/* Adds the records of a row that begins with a checksum and a blob.  Returns
 * the last of them, or NULL after failing. */
static const struct record *
read_records(struct sql *sql, sqlite3_stmt *row, struct records *records)
{
    uint64_t checksum = sqlite3_column_int64(row, 0);
    const void *data = sqlite3_column_blob(row, 1);
    size_t length = sqlite3_column_bytes(row, 1);

    if (!data || codec_checksum(data, length) != checksum) {
        sql_damaged(sql, "a record fails its checksum");
        return NULL;
    }

    struct error *error = codec_decode(data, length, records);
    if (error) {
        sql_damaged(sql, error->message);
        error_destroy(error);
        return NULL;
    }
    return records->items[records->n - 1];
}

static void
read_state(struct sql *sql, uint64_t folded, struct records *rows)
{
    sqlite3_stmt *row =
        sql_prepare(sql, "SELECT checksum, record, tab, key FROM state");
    uint64_t digest = folded;

    while (sql_step(sql, row)) {
        const struct record *record = read_records(sql, row, rows);
        const char *key = (const char *) sqlite3_column_text(row, 3);
        if (record
            && ((int64_t) record->table != sqlite3_column_int64(row, 2) || !key
                || strcmp(key, record->key))) {
            sql_damaged(sql, "a record is under the wrong key");
        }
        digest += sqlite3_column_int64(row, 0);
    }
    sqlite3_finalize(row);

    if (digest != (uint64_t) sql_integer(sql, "SELECT digest FROM meta")) {
        sql_damaged(sql, "records are missing from the state");
    }
}

/* Returns the last revision. */
static uint64_t
read_log(struct sql *sql, uint64_t folded, struct records *log)
{
    sqlite3_stmt *row = sql_prepare(
        sql, "SELECT checksum, records, last, previous FROM log ORDER BY last");
    uint64_t revision = 0;

    while (sql_step(sql, row)) {
        const struct record *last = read_records(sql, row, log);
        uint64_t previous = sqlite3_column_int64(row, 3);
        bool follows = revision ? previous == revision : previous <= folded;
        revision = sqlite3_column_int64(row, 2);
        if (last && (!follows || last->revision != revision)) {
            sql_damaged(sql, "the log has a gap");
        }
    }
    sqlite3_finalize(row);

    if (revision < folded) {
        sql_damaged(sql, "the log ends too soon");
    }
    return revision;
}

void
schema_load(struct sql *sql, size_t history, struct store_image *image,
            struct records *unfolded)
{
    check_format(sql);
    check_structure(sql);
    if (sql_integer(sql, "SELECT count(*) FROM meta") != 1) {
        sql_damaged(sql, "its summary is missing");
    }

    uint64_t folded = sql_integer(sql, "SELECT folded FROM meta");
    read_state(sql, folded, &image->rows);
    image->revision = read_log(sql, folded, &image->history);

    for (size_t i = 0; i < image->history.n; i++) {
        if (image->history.items[i]->revision > folded) {
            records_add(unfolded, record_ref(image->history.items[i]));
        }
    }
    records_extend(&image->rows, unfolded);
    records_fold(&image->rows, false);
    records_keep_last(&image->history, history);
}
