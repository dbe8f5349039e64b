#include "daemon/store/etcd/replica.h"

#include "proto/util/clock.h"

/* How often a damaged site is loaded again, to see if it has been repaired. */
#define RECHECK_DAMAGE_MS 10000

void
replica_clear(struct replica *r)
{
    log_reader_destroy(r->copy);
    log_reader_destroy(r->load);
    keys_clear_control(&r->control);
    error_destroy(r->problem);
}

uint64_t
replica_revision(const struct replica *r)
{
    return r->copy ? mirror_revision(log_reader_mirror(r->copy)) : 0;
}

/* Ends any fresh load.  Takes 'problem', which may be NULL. */
static void
set_state(struct replica *r, enum replica_state state, struct error *problem)
{
    log_reader_destroy(r->load);
    r->load = NULL;
    error_destroy(r->problem);
    r->problem = error_wrap(problem, "%s in etcd", r->prefix);
    r->state = state;
    r->recheck_ms = 0;
}

static void
start_load(struct replica *r)
{
    set_state(r, REPLICA_LOADING, NULL);
    r->load = log_reader_create(r->prefix, r->history);
}

static void
set_damaged(struct replica *r, struct error *problem)
{
    set_state(r, replica_revision(r) ? REPLICA_DAMAGED : REPLICA_REFUSED,
              problem);
}

/* Keeps the present state while etcd's head stays where it is. */
static void
recheck_at(struct replica *r, int64_t when_ms)
{
    r->checked_head = r->control.head;
    r->recheck_ms = when_ms;
}

static void
finish_load(struct replica *r)
{
    struct mirror *loaded = log_reader_mirror(r->load);

    if (r->copy && !mirror_continues(loaded, log_reader_mirror(r->copy))) {
        set_state(r, REPLICA_ROLLED_BACK,
                  error_new(REASON_STORAGE, "the store has lost changes"));
        recheck_at(r, INT64_MAX);
        return;
    }

    struct store_image image = {0};
    mirror_copy(loaded, &image);
    channel_report_loaded(r->channel, &image);
    log_reader_destroy(r->copy);
    r->copy = r->load;
    r->load = NULL;
    set_state(r, REPLICA_CURRENT, NULL);
}

static void
continue_load(struct replica *r, const json_t *pairs)
{
    struct records commits = {0};
    struct error *error =
        log_reader_read(r->load, &r->control, pairs, &commits);
    records_clear(&commits);

    if (!error) {
        if (log_reader_is_current(r->load, &r->control)) {
            finish_load(r);
        }
    } else if (log_reader_is_outdated(r->load, &r->control)) {
        /* Only an unbroken load of the snapshot in force proves damage. */
        error_destroy(error);
        start_load(r);
    } else {
        set_damaged(r, error_wrap(error, "the store is damaged"));
        recheck_at(r, clock_monotonic_ms() + RECHECK_DAMAGE_MS);
    }
}

static void
continue_copy(struct replica *r, const json_t *pairs)
{
    struct records commits = {0};
    struct error *error =
        log_reader_read(r->copy, &r->control, pairs, &commits);
    if (commits.n) {
        channel_report_followed(r->channel, &commits);
    }

    if (!error) {
        bool current = log_reader_is_current(r->copy, &r->control);
        set_state(r, current ? REPLICA_CURRENT : REPLICA_BEHIND, NULL);
    } else if (clock_monotonic_ms() < r->recheck_ms
               && chain_equal(&r->control.head, &r->checked_head)) {
        error_destroy(error);
    } else {
        channel_report_warning(
            r->channel, error_wrap(error, "lost track of the log in etcd, and "
                                          "loading the state again"));
        start_load(r);
    }
}

struct error *
replica_step(struct replica *r)
{
    if (!r->copy && !r->load) {
        start_load(r);
    }

    struct log_reader *reader = r->load ? r->load : r->copy;
    struct txn txn;
    txn_init(&txn, r->prefix);
    txn_get(&txn, KEY_CONTROL, KEY_CONTROL_END, 0);
    log_reader_request(reader, &txn);

    json_t *reply;
    struct error *error = txn_run(&txn, r->client, &reply);
    if (error) {
        log_reader_note_failure(reader);
        return error;
    }

    error = keys_read_control(txn_pairs(reply, 0), r->prefix, &r->control);
    if (r->control.format > FORMAT_NEWEST) {
        set_state(r, REPLICA_REFUSED, error);
    } else if (error) {
        set_damaged(r, error);
    } else if (!r->control.format_written && replica_revision(r)) {
        set_state(r, REPLICA_VANISHED,
                  error_new(REASON_STORAGE, "the store has vanished"));
    } else if (r->load) {
        continue_load(r, txn_pairs(reply, 1));
    } else {
        continue_copy(r, txn_pairs(reply, 1));
    }
    json_decref(reply);
    return NULL;
}
