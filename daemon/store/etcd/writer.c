#include "daemon/store/etcd/writer.h"

#include <stdlib.h>

#include "daemon/store/backend.h"
#include "daemon/store/codec.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

enum {
    /* By how much the log outgrows the snapshot before the next is written. */
    SLACK_BYTES = 16 << 20,

    /* How long what a snapshot replaces is left for standbys to read. */
    SWEEP_DELAY_MS = 5000,
};

struct writer {
    struct replica *replica;
    int64_t term;

    struct cutter batch; /* Has records while a commit is under way. */
    struct chain log;    /* With the pieces of 'batch' written so far. */
    int64_t batch_start_ns;

    bool in_snapshot;
    struct cutter snapshot;
    struct base base; /* Of 'snapshot'. */
    int64_t sweep_ms; /* When to sweep, or 0. */
};

struct writer *
writer_create(struct replica *replica, int64_t term)
{
    struct writer *w = xcalloc(1, sizeof *w);

    w->replica = replica;
    w->term = term;
    w->log = replica->log;
    if (replica->control.base_written) {
        w->sweep_ms = clock_monotonic_ms() + SWEEP_DELAY_MS;
    }
    return w;
}

void
writer_destroy(struct writer *w)
{
    if (w) {
        cutter_clear(&w->batch);
        cutter_clear(&w->snapshot);
        free(w);
    }
}

static struct txn
begin(const struct writer *w)
{
    struct txn txn = {.prefix = w->replica->prefix};
    txn_require(&txn, KEY_LEADER, w->term);
    return txn;
}

/* Gives etcd's revision after the transaction, unless 'revision' is NULL. */
static struct error *
run(const struct writer *w, struct txn *txn, int64_t *revision)
{
    json_t *reply;
    struct error *error = txn_run(txn, w->replica->gateway, &reply);

    if (!error && !reply) {
        error = error_new(REASON_STORAGE,
                          "this daemon has lost the leadership in etcd");
    }
    if (revision) {
        *revision = txn_revision(reply);
    }
    json_decref(reply);
    return error;
}

static struct error *
write_log_piece(struct writer *w)
{
    struct replica *r = w->replica;
    struct buffer piece = {0};
    bool last = cutter_next(&w->batch, &w->log, &piece);

    struct txn txn = begin(w);
    txn_put(&txn, layout_log_key(w->log.pieces).text, piece.data, piece.length,
            0);
    layout_put_head(&txn, &w->log);
    buffer_free(&piece);

    /* The replica moves only by whole batches: if this one fails, it reads back
     * whatever has landed. */
    struct error *error = run(w, &txn, NULL);
    if (!error && last) {
        const struct records *records = &w->batch.records;
        store_report_committed(r->store,
                               records->items[records->n - 1]->revision,
                               clock_monotonic_ns() - w->batch_start_ns);
        mirror_apply(r->mirror, records);
        r->log = w->log;
        cutter_clear(&w->batch);
    }
    return error;
}

/* Deletes all that the snapshot in force replaces, and abandoned snapshots. */
static struct error *
sweep(struct writer *w)
{
    int64_t covered = w->replica->control.base.log.pieces;
    struct txn txn = begin(w);
    int64_t revision;

    txn_delete(&txn, KEY_LOG, layout_log_key(covered + 1).text);
    txn_delete(&txn, KEY_SNAPSHOTS, layout_snapshot_key(covered, 0).text);
    txn_delete(&txn, layout_snapshot_key(covered + 1, 0).text,
               KEY_SNAPSHOTS_END);
    w->sweep_ms = 0;

    struct error *error = run(w, &txn, &revision);
    if (!error && covered) {
        /* Someone else may have compacted, or be the only one allowed to. */
        struct error *failure =
            gateway_call_with(w->replica->gateway, "/v3/kv/compaction",
                              "revision", revision, NULL);
        if (failure && !strstr(failure->message, "has been compacted")) {
            store_report_warning(w->replica->store,
                                 error_wrap(failure, "cannot compact"));
        } else {
            error_destroy(failure);
        }
    }
    return error;
}

static bool
snapshot_is_due(const struct writer *w)
{
    const struct base *base = &w->replica->control.base;
    return w->replica->log.bytes - base->log.bytes
           >= base->snapshot.bytes + SLACK_BYTES;
}

static void
start_snapshot(struct writer *w)
{
    struct store_image image = {0};

    mirror_copy(w->replica->mirror, &image);
    w->base = (struct base){.log = w->replica->log,
                            .rows = (int64_t) image.rows.n,
                            .revision = (int64_t) image.revision};
    records_extend(&w->snapshot.records, &image.rows);
    records_extend(&w->snapshot.records, &image.history);
    w->in_snapshot = true;
    store_image_clear(&image);
}

static struct error *
write_snapshot_piece(struct writer *w)
{
    struct base *base = &w->base;
    struct buffer piece = {0};
    bool last = cutter_next(&w->snapshot, &base->snapshot, &piece);
    struct key key =
        layout_snapshot_key(base->log.pieces, base->snapshot.pieces);

    struct txn txn = begin(w);
    txn_put(&txn, key.text, piece.data, piece.length, 0);
    if (last) {
        layout_put_base(&txn, base);
    }
    buffer_free(&piece);

    struct error *error = run(w, &txn, NULL);
    if (!error && last) {
        w->replica->control.base = *base;
        w->in_snapshot = false;
        w->sweep_ms = clock_monotonic_ms() + SWEEP_DELAY_MS;
        cutter_clear(&w->snapshot);
    }
    return error;
}

static struct error *
tidy(struct writer *w)
{
    if (w->in_snapshot) {
        return write_snapshot_piece(w);
    }
    if (snapshot_is_due(w)) {
        start_snapshot(w);
        return sweep(w);
    }
    return w->sweep_ms && clock_monotonic_ms() >= w->sweep_ms ? sweep(w) : NULL;
}

struct error *
writer_step(struct writer *w, bool *idle)
{
    struct error *error = tidy(w);

    if (!error && !w->batch.records.n
        && store_take(w->replica->store, &w->batch.records)) {
        w->batch_start_ns = clock_monotonic_ns();
    }
    *idle = !w->batch.records.n && !w->in_snapshot;
    return error || !w->batch.records.n ? error : write_log_piece(w);
}
