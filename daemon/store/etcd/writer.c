#include "daemon/store/etcd/writer.h"

#include <stdlib.h>
#include <sys/param.h>

#include "daemon/store/codec.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

enum {
    /* By how much the log outgrows the snapshot before the next is written. */
    SLACK_BYTES = 16 << 20,

    /* How long what a snapshot replaces is left for standbys to read. */
    DELETE_DELAY_MS = 5000,
};

struct writer {
    struct replica *replica;
    int64_t term;

    struct chunk_writer batch; /* Has records while a commit is under way. */
    struct chain log;          /* With the chunks of 'batch' written so far. */
    int64_t batch_start_ns;
    int batch_format; /* That of the store once 'batch' is in it. */

    bool in_snapshot;
    struct chunk_writer snapshot;
    struct base base;         /* Of 'snapshot'. */
    int64_t snapshot_written; /* etcd's revision for its latest chunk. */
    int64_t delete_at_ms;     /* When to call delete_obsolete(), or 0. */
};

struct writer *
writer_create(struct replica *replica, int64_t term)
{
    struct writer *w = xcalloc(1, sizeof *w);

    w->replica = replica;
    w->term = term;
    w->log = *log_reader_position(replica->copy);
    if (replica->control.base_written) {
        w->delete_at_ms = clock_monotonic_ms() + DELETE_DELAY_MS;
    }
    return w;
}

void
writer_destroy(struct writer *w)
{
    if (w) {
        chunk_writer_clear(&w->batch);
        chunk_writer_clear(&w->snapshot);
        free(w);
    }
}

static void
begin(const struct writer *w, struct txn *txn)
{
    const struct replica *r = w->replica;

    txn_init(txn, r->prefix);
    txn_require(txn, KEY_LEADER, w->term);
    txn_require(txn, KEY_HEAD, r->control.head_written);
    txn_require(txn, KEY_BASE, r->control.base_written);
    if (!channel_is_recovering(r->channel)) {
        txn_require(txn, KEY_LOST, 0);
    }
}

/* Gives etcd's revision after the transaction, unless 'revision' is NULL. */
static struct error *
run(const struct writer *w, struct txn *txn, int64_t *revision)
{
    json_t *reply;
    struct error *error = txn_run(txn, w->replica->client, &reply);

    if (!error && !reply) {
        error = error_new(REASON_STORAGE, "this daemon has lost the leadership "
                                          "in etcd, or etcd has lost changes");
    }
    if (revision) {
        *revision = txn_revision(reply);
    }
    json_decref(reply);
    return error;
}

struct error *
writer_verify(struct writer *w)
{
    struct txn txn;
    begin(w, &txn);
    return run(w, &txn, NULL);
}

/* True if the revision jumps in 'batch', as only an operator makes it. */
static bool
has_jump(const struct records *batch, uint64_t revision_before)
{
    return batch->items[batch->n - 1]->revision != revision_before + batch->n;
}

static struct error *
write_log_chunk(struct writer *w)
{
    struct replica *r = w->replica;
    struct buffer chunk = {0};
    bool last = chunk_writer_next(&w->batch, &w->log, &chunk);

    struct txn txn;
    begin(w, &txn);
    txn_put(&txn, keys_log_chunk(w->log.chunks).text, chunk.data, chunk.length,
            0);
    keys_put_head(&txn, &w->log);
    if (last && w->batch_format > r->control.format) {
        keys_put_format(&txn, w->batch_format);
    }
    if (last && has_jump(&w->batch.records, replica_revision(r))) {
        txn_delete(&txn, KEY_LOST, KEY_LOST_END);
    }
    buffer_free(&chunk);

    /* The replica moves only by whole batches: if this one fails, it reads back
     * whatever has landed. */
    struct error *error = run(w, &txn, &r->control.head_written);
    if (!error && last) {
        const struct records *records = &w->batch.records;
        channel_report_committed(r->channel,
                                 records->items[records->n - 1]->revision,
                                 clock_monotonic_ns() - w->batch_start_ns);
        log_reader_add_own(r->copy, records, &w->log);
        r->control.format = w->batch_format;
        chunk_writer_clear(&w->batch);
    }
    return error;
}

/* Deletes all that the snapshot in force replaces, and abandoned snapshots. */
static struct error *
delete_obsolete(struct writer *w)
{
    int64_t covered = w->replica->control.base.log.chunks;
    struct txn txn;
    int64_t revision;

    begin(w, &txn);
    txn_delete(&txn, KEY_LOG, keys_log_chunk(covered + 1).text);
    txn_delete(&txn, KEY_SNAPSHOTS, keys_snapshot_chunk(covered, 0).text);
    txn_delete(&txn, keys_snapshot_chunk(covered + 1, 0).text,
               KEY_SNAPSHOTS_END);
    w->delete_at_ms = 0;

    struct error *error = run(w, &txn, &revision);
    if (!error && covered) {
        /* Someone else may have compacted, or be the only one allowed to. */
        struct error *failure =
            etcd_client_call_with(w->replica->client, "/v3/kv/compaction",
                                  "revision", revision, NULL);
        if (failure && !strstr(failure->message, "has been compacted")) {
            channel_report_warning(w->replica->channel,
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
    return log_reader_position(w->replica->copy)->bytes - base->log.bytes
           >= base->snapshot.bytes + SLACK_BYTES;
}

static void
start_snapshot(struct writer *w)
{
    struct store_image image = {0};

    mirror_copy(log_reader_mirror(w->replica->copy), &image);
    w->base = (struct base){.log = *log_reader_position(w->replica->copy),
                            .rows = (int64_t) image.rows.n,
                            .revision = (int64_t) image.revision};
    records_extend(&w->snapshot.records, &image.rows);
    records_extend(&w->snapshot.records, &image.history);
    w->in_snapshot = true;
    store_image_clear(&image);
}

static struct error *
write_snapshot_chunk(struct writer *w)
{
    struct base *base = &w->base;
    struct buffer chunk = {0};
    bool last = chunk_writer_next(&w->snapshot, &base->snapshot, &chunk);
    struct key key =
        keys_snapshot_chunk(base->log.chunks, base->snapshot.chunks);

    struct txn txn;
    begin(w, &txn);
    if (base->snapshot.chunks > 1) {
        struct key previous =
            keys_snapshot_chunk(base->log.chunks, base->snapshot.chunks - 1);
        txn_require(&txn, previous.text, w->snapshot_written);
    }
    txn_put(&txn, key.text, chunk.data, chunk.length, 0);
    if (last) {
        keys_put_base(&txn, base);
    }
    buffer_free(&chunk);

    struct error *error = run(w, &txn, &w->snapshot_written);
    if (!error && last) {
        w->replica->control.base = *base;
        w->replica->control.base_written = w->snapshot_written;
        w->in_snapshot = false;
        w->delete_at_ms = clock_monotonic_ms() + DELETE_DELAY_MS;
        chunk_writer_clear(&w->snapshot);
    }
    return error;
}

static struct error *
maintain_snapshots(struct writer *w)
{
    if (w->in_snapshot) {
        return write_snapshot_chunk(w);
    }
    if (snapshot_is_due(w)) {
        start_snapshot(w);
        return delete_obsolete(w);
    }
    return w->delete_at_ms && clock_monotonic_ms() >= w->delete_at_ms
               ? delete_obsolete(w)
               : NULL;
}

struct error *
writer_step(struct writer *w, bool *idle)
{
    struct error *error = maintain_snapshots(w);

    if (!error && !w->batch.records.n
        && channel_take(w->replica->channel, &w->batch.records)) {
        int format = w->replica->control.format;
        w->batch_start_ns = clock_monotonic_ns();
        w->batch_format = MAX(format, records_format(&w->batch.records));
        w->batch.decode_at_end = w->batch_format > format;
    }
    *idle = !w->batch.records.n && !w->in_snapshot;
    return error || !w->batch.records.n ? error : write_log_chunk(w);
}
