#include "daemon/store/etcd/log_reader.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

/* A page grows while its chunks are small, and shrinks when they are not. */
enum {
    MIN_PAGE = 2,
    MAX_PAGE = 32,
    PAGE_BYTES = 1 << 20
};

struct log_reader {
    const char *prefix;
    size_t history;

    enum {
        READ_CONTROL,
        READ_SNAPSHOT,
        READ_LOG
    } phase;
    struct base loading;        /* The snapshot that the reader began with. */
    struct chain snapshot, log; /* How far it has read each. */
    struct chunk_reader chunks;
    size_t page;       /* Chunks to ask for. */
    bool interrupted;  /* A request has failed. */
    bool log_was_read; /* So a log that goes past its head has been noticed. */

    struct mirror *mirror; /* NULL until the snapshot is loaded. */
};

struct log_reader *
log_reader_create(const char *prefix, size_t history)
{
    struct log_reader *r = xmalloc(sizeof *r);
    *r = (struct log_reader){
        .prefix = prefix, .history = history, .page = MIN_PAGE};
    return r;
}

void
log_reader_destroy(struct log_reader *r)
{
    if (r) {
        mirror_destroy(r->mirror);
        chunk_reader_clear(&r->chunks);
        free(r);
    }
}

static struct key
next_key(const struct log_reader *r)
{
    if (r->phase == READ_SNAPSHOT) {
        return keys_snapshot_chunk(r->loading.log.chunks,
                                   r->snapshot.chunks + 1);
    }
    return keys_log_chunk(r->log.chunks + 1);
}

void
log_reader_request(const struct log_reader *r, struct txn *txn)
{
    if (r->phase == READ_SNAPSHOT) {
        txn_get(txn, next_key(r).text,
                keys_snapshot_chunk(r->loading.log.chunks + 1, 0).text,
                r->page);
    } else if (r->phase == READ_LOG) {
        txn_get(txn, next_key(r).text, KEY_LOG_END, r->page);
    }
}

void
log_reader_note_failure(struct log_reader *r)
{
    r->interrupted = true;
    r->page = MIN_PAGE;
}

/* Adds 'pairs' to 'chain', on its way to 'end', and whole lists to 'whole'. */
static struct error *
read_page(struct log_reader *r, const json_t *pairs, struct chain *chain,
          const struct chain *end, struct records *whole)
{
    size_t n = json_array_size(pairs), bytes = 0;
    struct error *error = NULL;

    for (size_t i = 0; !error && i < n; i++) {
        const json_t *pair = json_array_get(pairs, i);
        size_t length;
        char *chunk = txn_pair_value(pair, &length);
        error = txn_pair_has_key(pair, r->prefix, next_key(r).text)
                    ? chunk_reader_add(&r->chunks, chain, chunk, length, whole)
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
    if (chain->chunks >= end->chunks && !chain_equal(chain, end)) {
        return error_new(REASON_STORAGE, "its chunks end in the wrong place");
    }

    if (bytes > PAGE_BYTES && r->page > MIN_PAGE) {
        r->page /= 2;
    } else if (n == r->page && bytes < PAGE_BYTES / 2 && r->page < MAX_PAGE) {
        r->page *= 2;
    }
    return NULL;
}

/* Starts the mirror from the records of the snapshot. */
static void
finish_snapshot(struct log_reader *r, const struct records *records)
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
read_snapshot(struct log_reader *r, const json_t *pairs)
{
    struct records records = {0};
    struct error *error =
        read_page(r, pairs, &r->snapshot, &r->loading.snapshot, &records);

    if (!error && chain_equal(&r->snapshot, &r->loading.snapshot)) {
        finish_snapshot(r, &records);
    }
    records_clear(&records);
    return error;
}

struct error *
log_reader_read(struct log_reader *r, const struct control *control,
                const json_t *pairs, struct records *commits)
{
    if (r->phase == READ_CONTROL) {
        r->loading = control->base;
        r->phase = READ_SNAPSHOT;
        return r->loading.snapshot.chunks ? NULL : read_snapshot(r, NULL);
    }
    if (r->phase == READ_SNAPSHOT) {
        return read_snapshot(r, pairs);
    }

    struct error *error = read_page(r, pairs, &r->log, &control->head, commits);
    mirror_apply(r->mirror, commits);
    r->log_was_read = true;
    return error;
}

bool
log_reader_is_current(const struct log_reader *r, const struct control *control)
{
    return r->phase == READ_LOG && r->log_was_read
           && chain_equal(&r->log, &control->head);
}

bool
log_reader_is_outdated(const struct log_reader *r,
                       const struct control *control)
{
    return r->interrupted || !chain_equal(&r->loading.log, &control->base.log);
}

struct mirror *
log_reader_mirror(const struct log_reader *r)
{
    return r->mirror;
}

const struct chain *
log_reader_position(const struct log_reader *r)
{
    return &r->log;
}

void
log_reader_add_own(struct log_reader *r, const struct records *commit,
                   const struct chain *end)
{
    chunk_reader_clear(&r->chunks); /* An earlier leader's unfinished commit. */
    mirror_apply(r->mirror, commit);
    r->log = *end;
}
