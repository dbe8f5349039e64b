#include "daemon/store/etcd/replica.h"

#include <stdlib.h>

#include "daemon/store/backend.h"

/* A page grows while its chunks are small, and shrinks when they are not. */
enum {
    MIN_PAGE = 2,
    MAX_PAGE = 32,
    PAGE_BYTES = 1 << 20
};

void
replica_reset(struct replica *r)
{
    mirror_destroy(r->mirror);
    chunk_reader_clear(&r->reader);
    r->mirror = NULL;
    r->log = r->snapshot = (struct chain){0};
    r->phase = READ_CONTROL;
}

static bool
same_chain(const struct chain *a, const struct chain *b)
{
    return a->chunks == b->chunks && a->checksum == b->checksum;
}

static struct key
next_key(const struct replica *r)
{
    return r->phase == READ_SNAPSHOT ? keys_snapshot_chunk(
               r->loading.log.chunks, r->snapshot.chunks + 1)
                                     : keys_log_chunk(r->log.chunks + 1);
}

static struct error *
fetch(struct replica *r, json_t **reply)
{
    struct txn txn = {.prefix = r->prefix};

    r->page = r->page < MIN_PAGE ? MIN_PAGE : r->page;
    txn_get(&txn, KEY_CONTROL, KEY_CONTROL_END, 0);
    if (r->phase == READ_SNAPSHOT) {
        txn_get(&txn, next_key(r).text,
                keys_snapshot_chunk(r->loading.log.chunks + 1, 0).text,
                r->page);
    } else if (r->phase != READ_CONTROL) {
        txn_get(&txn, next_key(r).text, KEY_LOG_END, r->page);
    }

    struct error *error = txn_run(&txn, r->client, reply);
    if (error) {
        r->page = MIN_PAGE;
    }
    return error;
}

/* Adds 'pairs' to 'chain', on its way to 'end', and whole lists to 'whole'. */
static struct error *
read_page(struct replica *r, const json_t *pairs, struct chain *chain,
          const struct chain *end, struct records *whole)
{
    size_t n = json_array_size(pairs), bytes = 0;
    struct error *error = NULL;

    for (size_t i = 0; !error && i < n; i++) {
        const json_t *pair = json_array_get(pairs, i);
        size_t length;
        char *chunk = txn_pair_value(pair, &length);
        error = txn_pair_has_key(pair, r->prefix, next_key(r).text)
                    ? chunk_reader_add(&r->reader, chain, chunk, length, whole)
                    : error_new(REASON_STORAGE, "it is missing");
        bytes += length;
        free(chunk);
    }
    if (!error && chain->chunks < end->chunks && !n) {
        error = error_new(REASON_STORAGE, "it is missing");
    }
    if (error) {
        return error_wrap(error, "%s", next_key(r).text);
    }
    if (chain->chunks >= end->chunks && !same_chain(chain, end)) {
        return error_new(REASON_STORAGE, "its chunks end in the wrong place");
    }

    if (bytes > PAGE_BYTES) {
        r->page /= 2;
    } else if (n == r->page && bytes < PAGE_BYTES / 2 && r->page < MAX_PAGE) {
        r->page *= 2;
    }
    return NULL;
}

/* Starts the mirror from the records of the snapshot. */
static void
finish_snapshot(struct replica *r, const struct records *records)
{
    struct store_image image = {.revision = r->loading.revision};

    for (size_t i = 0; i < records->n; i++) {
        records_add((int64_t) i < r->loading.rows ? &image.rows
                                                  : &image.history,
                    record_ref(records->items[i]));
    }
    r->mirror = mirror_create(&image, r->history);
    r->log = r->loading.log;
    r->phase = READ_LOG;
    store_image_clear(&image);
}

static struct error *
read_snapshot(struct replica *r, const json_t *pairs)
{
    struct records records = {0};
    struct error *error =
        read_page(r, pairs, &r->snapshot, &r->loading.snapshot, &records);

    if (!error && same_chain(&r->snapshot, &r->loading.snapshot)) {
        finish_snapshot(r, &records);
    }
    records_clear(&records);
    return error;
}

static struct error *
read_log(struct replica *r, const json_t *pairs, bool *current)
{
    struct records records = {0};
    struct error *error =
        read_page(r, pairs, &r->log, &r->control.head, &records);

    if (!error) {
        mirror_apply(r->mirror, &records);
        *current = same_chain(&r->log, &r->control.head);
        if (r->phase == FOLLOW_LOG && records.n) {
            store_report_followed(r->store, &records);
        } else if (r->phase == READ_LOG && *current) {
            struct store_image image = {0};
            mirror_copy(r->mirror, &image);
            store_report_loaded(r->store, &image);
            r->phase = FOLLOW_LOG;
            r->was_loaded = true;
        }
    }
    records_clear(&records);
    return error;
}

static struct error *
read_chunks(struct replica *r, const json_t *pairs, bool *current)
{
    if (r->phase == READ_CONTROL) {
        r->loading = r->control.base;
        r->phase = READ_SNAPSHOT;
        return r->loading.snapshot.chunks ? NULL : read_snapshot(r, NULL);
    }

    struct error *error = r->phase == READ_SNAPSHOT
                              ? read_snapshot(r, pairs)
                              : read_log(r, pairs, current);
    if (error
        && (r->phase == FOLLOW_LOG
            || !same_chain(&r->loading.log, &r->control.base.log))) {
        /* Only a fresh load from the snapshot in force proves damage. */
        store_report_warning(
            r->store, error_wrap(error, "lost track of the log in etcd, and "
                                        "loading the state again"));
        replica_reset(r);
        return NULL;
    }
    return error_wrap(error, "the store is damaged");
}

struct error *
replica_step(struct replica *r, bool *current)
{
    json_t *reply;
    struct error *error = fetch(r, &reply);

    *current = false;
    if (error) {
        return error;
    }

    error = keys_read_control(txn_pairs(reply, 0), r->prefix, &r->control);
    if (!error && !r->control.format_written && r->phase == FOLLOW_LOG
        && r->log.chunks) {
        /* The copy may be the last there is: keep it, for a backup. */
        error = error_new(REASON_STORAGE, "the store has vanished");
    } else {
        error = error ? error : read_chunks(r, txn_pairs(reply, 1), current);
        r->fatal = error != NULL;
    }
    json_decref(reply);
    return error_wrap(error, "%s in etcd", r->prefix);
}
