/* The etcd back end: who leads.
 *
 * A daemon follows until the leader key is gone, or is its own, and then claims
 * it, on condition that nothing has been written since it last read.  So a new
 * leader has the whole state.  The claim begins a term, on which every write is
 * fenced; the lease only decides how soon a dead leader is replaced.
 *
 * Any failure ends the term.  The daemon goes back to following, and claims
 * again if it can.  That settles a write of unknown outcome: either it landed
 * before the new claim and has been read back, or it is fenced off for good.
 *
 * Nobody claims while etcd is known to have lost changes; see loss.h. */
#include <stdlib.h>
#include <sys/param.h>

#include "daemon/store/backend.h"
#include "daemon/store/etcd/cluster.h"
#include "daemon/store/etcd/endpoint.h"
#include "daemon/store/etcd/loss.h"
#include "daemon/store/etcd/writer.h"
#include "proto/util/clock.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

enum {
    RENEWALS_PER_LEASE = 6,
    POLL_MS = 500,    /* A standby reads this often if its watch is silent. */
    PACE_MS = 10,     /* And at most this often. */
    RETRY_MS = 100,   /* After every member has failed. */
    WARN_EVERY = 600, /* Rounds of that. */
    RESIGN_MS = 1000, /* To give up the lease. */
};

struct etcd_store {
    struct replica replica;
    char *address;
    struct writer *writer; /* During a term. */
    bool leads;            /* As told to the daemon; may outlast a term. */
    size_t failures;       /* In a row. */
    bool has_cluster;      /* cluster_choose() has succeeded. */
    bool verify_due;       /* A leader should check its term when next idle. */
    char *logged_problem;  /* What report_problem() last logged, or NULL. */

    int64_t lease_s;
    int64_t lease; /* Or 0. */
    int64_t renew_ms, expiry_ms;

    bool watch_was_silent;   /* During the last sleep. */
    int64_t control_version; /* Changes with any control key. */
};

static void
set_leads(struct etcd_store *e, bool leads)
{
    e->leads = leads;
    etcd_client_set_deadline(e->replica.client, leads ? e->expiry_ms : 0);
}

/* Gets a lease, or renews the one that there is. */
static struct error *
refresh_lease(struct etcd_store *e)
{
    struct etcd_client *client = e->replica.client;
    int64_t sent_ms = clock_monotonic_ms();
    json_t *reply;
    struct error *error =
        e->lease ? etcd_client_call_with(client, "/v3/lease/keepalive", "ID",
                                         e->lease, &reply)
                 : etcd_client_call_with(client, "/v3/lease/grant", "TTL",
                                         e->lease_s, &reply);
    if (error) {
        return error;
    }

    /* etcd may grant more than was asked, and answers 0 for an expired lease.
     */
    int64_t ttl_s = etcd_client_integer(reply, "TTL");
    int64_t ttl_ms = ttl_s > 0 && ttl_s < INT32_MAX ? ttl_s * 1000 : 0;
    e->lease = ttl_ms ? etcd_client_integer(reply, "ID") : 0;
    e->renew_ms = sent_ms + ttl_ms / RENEWALS_PER_LEASE;
    e->expiry_ms = sent_ms + ttl_ms;
    e->verify_due = true;
    json_decref(reply);

    bool unbroken = channel_extend_lease(e->replica.channel, e->expiry_ms);
    set_leads(e, e->leads);
    return e->lease && (unbroken || !e->writer)
               ? NULL
               : error_new(REASON_STORAGE,
                           "this daemon's lease in etcd has run out");
}

static struct error *
keep_lease(struct etcd_store *e)
{
    int64_t now_ms = clock_monotonic_ms();

    if (e->leads && now_ms >= e->expiry_ms) {
        return error_new(REASON_STORAGE,
                         "this daemon could not renew its lease in etcd");
    }
    return e->lease && now_ms >= e->renew_ms ? refresh_lease(e) : NULL;
}

/* Revoking the lease deletes the leader key, which standbys see at once.  If
 * that fails, or the order to stop cuts in, the lease is left for a later try.
 */
static void
revoke_lease(struct etcd_store *e)
{
    struct etcd_client *client = e->replica.client;

    etcd_client_set_deadline(client, clock_monotonic_ms() + RESIGN_MS);
    for (size_t i = 0; e->lease && i < etcd_client_members(client); i++) {
        struct error *error = etcd_client_call_with(client, "/v3/lease/revoke",
                                                    "ID", e->lease, NULL);
        if (!error || strstr(error->message, "lease not found")) {
            e->lease = 0;
        }
        error_destroy(error);
    }
    set_leads(e, false);
}

/* A leader watches the two keys by which others end its term: KEY_LEADER and
 * KEY_LOST, which sort last among the control keys. */
static void
watch_term(const struct etcd_store *e)
{
    txn_watch(e->replica.client, e->replica.prefix, KEY_LEADER,
              KEY_CONTROL_END);
}

static struct error *
claim(struct etcd_store *e)
{
    struct replica *r = &e->replica;
    struct error *error = e->lease ? NULL : refresh_lease(e);
    if (error) {
        return error;
    }

    struct txn txn;
    txn_init(&txn, r->prefix);
    txn_require(&txn, KEY_FORMAT, r->control.format_written);
    txn_require(&txn, KEY_LEADER, r->control.leader_written);
    txn_require(&txn, KEY_HEAD, r->control.head_written);
    txn_require(&txn, KEY_BASE, r->control.base_written);
    txn_require(&txn, KEY_LOST, r->control.lost_written);
    txn_put(&txn, KEY_LEADER, e->address, strlen(e->address), e->lease);
    if (!r->control.format_written) {
        keys_put_format(&txn, FORMAT_FIRST);
    }

    json_t *reply;
    error = txn_run(&txn, r->client, &reply);
    if (!reply) {
        return error;
    }
    e->writer = writer_create(r, txn_revision(reply));
    json_decref(reply);
    set_leads(e, true);

    /* The check covers the moment before the watch began. */
    etcd_client_unwatch(r->client);
    watch_term(e);
    etcd_client_sleep(r->client, POLL_MS);
    e->verify_due = false;
    error = writer_verify(e->writer);
    if (!error) {
        e->failures = 0;
        channel_report_role(r->channel, true, e->address, NULL);
    }
    return error;
}

static void
report_standby(struct etcd_store *e)
{
    const char *leader = e->replica.control.leader;
    struct error *refusal;

    if (!strcmp(leader, e->address)) {
        leader = NULL;
        refusal = error_new(REASON_NOT_LEADER,
                            "this daemon is a standby until the lease of an "
                            "earlier leader at its address runs out");
    } else {
        refusal =
            error_new(REASON_NOT_LEADER,
                      "this daemon is a standby; the leader is at %s", leader);
        json_t *text = json_string(leader);
        refusal = text ? error_with(refusal, "leader", text) : refusal;
    }
    set_leads(e, false);
    channel_report_role(e->replica.channel, false, leader, refusal);
}

/* The watch only says when to read, so nothing is lost if it is compacted away,
 * cancelled or stuck.  It is replaced when a read finds a change that it
 * missed. */
static void
await_change(struct etcd_store *e)
{
    const struct replica *r = &e->replica;
    int64_t control_version =
        r->control.leader_written + r->control.head_written;

    if (e->watch_was_silent && control_version != e->control_version) {
        etcd_client_unwatch(r->client);
    }
    e->control_version = control_version;
    txn_watch(r->client, r->prefix, KEY_CONTROL, KEY_CONTROL_END);
    if (!channel_is_stopping(r->channel)) {
        channel_sleep(r->channel, PACE_MS);
    }
    e->watch_was_silent = !etcd_client_sleep(r->client, POLL_MS);
}

/* Refuses changes, and leaves the leadership free for the operator's repair. */
static struct error *
report_problem(struct etcd_store *e, uint64_t revision, const char *holder)
{
    struct replica *r = &e->replica;
    struct error *refusal = loss_describe(r, revision, holder);

    if (!text_equal(refusal->message, e->logged_problem)) {
        free(e->logged_problem);
        e->logged_problem = xstrdup(refusal->message);
        channel_report_warning(r->channel, error_clone(refusal));
    }
    channel_report_role(r->channel, false, NULL, refusal);

    struct error *error =
        r->state == REPLICA_ROLLED_BACK ? loss_record(r, e->address) : NULL;
    if (error) {
        return error;
    }
    revoke_lease(e);
    e->failures = 0;
    if (r->problem) {
        /* The trouble may be this member's alone. */
        etcd_client_next_member(r->client);
        channel_sleep(r->channel, RETRY_MS);
    } else if (r->state == REPLICA_CURRENT) {
        await_change(e);
    }
    return NULL;
}

static void
report_resigned(struct etcd_store *e)
{
    channel_report_role(
        e->replica.channel, false, NULL,
        error_new(REASON_NOT_LEADER, "this daemon is stopping"));
    revoke_lease(e);
}

static struct error *
follow(struct etcd_store *e)
{
    struct replica *r = &e->replica;
    if (channel_is_behind(r->channel)) {
        channel_sleep(r->channel, PACE_MS);
        return NULL;
    }

    struct error *error = replica_step(r);
    if (error || r->state == REPLICA_LOADING || r->state == REPLICA_REFUSED) {
        return error;
    }

    const char *holder;
    uint64_t lost = loss_revision(r, e->address, &holder);
    channel_set_lost_revision(r->channel, lost);
    if (r->problem || (lost && !channel_is_recovering(r->channel))) {
        return report_problem(e, lost, holder);
    }
    free(e->logged_problem);
    e->logged_problem = NULL;

    bool current = r->state == REPLICA_CURRENT;
    if (r->control.leader
        && (!e->lease || r->control.leader_lease != e->lease)) {
        e->lease = 0; /* It holds nothing, and will expire. */
        e->failures = 0;
        report_standby(e);
    } else if (channel_is_resigning(r->channel)) {
        report_resigned(e);
    } else {
        return current && !channel_is_behind(r->channel) ? claim(e) : NULL;
    }
    if (current) {
        await_change(e);
    }
    return NULL;
}

static void
end_term(struct etcd_store *e)
{
    if (e->writer) {
        writer_destroy(e->writer);
        e->writer = NULL;
        etcd_client_unwatch(e->replica.client);
    }
}

static struct error *
lead(struct etcd_store *e)
{
    bool idle;
    struct error *error = writer_step(e->writer, &idle);
    if (error || !idle) {
        return error;
    }

    if (channel_is_resigning(e->replica.channel)) {
        end_term(e);
        report_resigned(e);
    } else if (e->verify_due) {
        e->verify_due = false;
        error = writer_verify(e->writer);
    } else {
        watch_term(e);
        int64_t ms = MIN(e->renew_ms - clock_monotonic_ms(), POLL_MS);
        e->verify_due = etcd_client_sleep(e->replica.client, ms);
    }
    return error;
}

/* Chooses the cluster at the start, and again once every member has failed and
 * some belong to another: etcd may have been rebuilt or restored as a whole. */
static struct error *
choose_cluster(struct etcd_store *e)
{
    struct replica *r = &e->replica;
    uint64_t before = etcd_client_pinned(r->client);
    struct error *error = cluster_choose(r->channel, r->client, r->prefix);

    if (!error) {
        e->has_cluster = true;
        if (before && before != etcd_client_pinned(r->client)) {
            channel_report_warning(
                r->channel,
                error_new(REASON_STORAGE,
                          "the endpoints now belong to another "
                          "etcd cluster, which is used from now on"));
        }
    }
    return error;
}

/* Takes 'error'.  A leader refuses changes at once; a standby speaks up when
 * every member has failed it. */
static void
handle_failure(struct etcd_store *e, struct error *error)
{
    struct replica *r = &e->replica;
    size_t members = e->has_cluster ? etcd_client_members(r->client) : 1;
    bool steps_down = e->leads && clock_monotonic_ms() >= e->expiry_ms;
    bool all_failed = ++e->failures % members == 0;

    if (steps_down) {
        set_leads(e, false);
    }
    if (r->copy && (e->writer || steps_down || all_failed)) {
        channel_report_role(r->channel, e->leads, e->leads ? e->address : NULL,
                            error_clone(error));
    }
    end_term(e);

    if ((e->failures - 1) / members % WARN_EVERY == 0) {
        channel_report_warning(r->channel, error);
    } else {
        error_destroy(error);
    }
    if (all_failed) {
        etcd_client_sleep(r->client, RETRY_MS);
        if (etcd_client_met_other_cluster(r->client)) {
            error_destroy(choose_cluster(e));
        }
    }
}

static struct error *
take_step(struct etcd_store *e)
{
    if (!e->has_cluster) {
        return choose_cluster(e);
    }

    struct error *error = keep_lease(e);
    if (error) {
        return error;
    }
    return e->writer ? lead(e) : follow(e);
}

static void
etcd_run(void *e_)
{
    struct etcd_store *e = e_;
    struct replica *r = &e->replica;

    while (r->state != REPLICA_REFUSED && !channel_is_stopping(r->channel)) {
        struct error *error = take_step(e);
        if (error) {
            handle_failure(e, error);
        }
    }
    if (r->state == REPLICA_REFUSED) {
        channel_report_broken(r->channel, error_clone(r->problem));
    }
    channel_sleep(r->channel, 0); /* Or the order to stop would cut in. */
    revoke_lease(e);
}

static struct error *
etcd_check(const struct config *config)
{
    struct endpoints *endpoints = NULL;
    struct error *error = endpoints_create(config, &endpoints);
    endpoints_destroy(endpoints);
    return error;
}

static struct error *
etcd_open(struct channel *channel, const struct config *config,
          const char *address, void **backend)
{
    struct etcd_store *e = xcalloc(1, sizeof *e);
    size_t length = strlen(config->etcd_prefix);

    while (length && config->etcd_prefix[length - 1] == '/') {
        length--;
    }
    *backend = e;
    e->address = xstrdup(address);
    e->lease_s = config->etcd_lease_s;
    e->replica.channel = channel;
    e->replica.prefix = xstrndup(config->etcd_prefix, length);
    e->replica.history = config->limits.history;
    return etcd_client_create(channel, config, &e->replica.client);
}

static void
etcd_close(void *e_)
{
    struct etcd_store *e = e_;

    writer_destroy(e->writer);
    replica_clear(&e->replica);
    etcd_client_destroy(e->replica.client);
    free(e->replica.prefix);
    free(e->address);
    free(e->logged_problem);
    free(e);
}

const struct store_class etcd_store_class = {
    .kind = "etcd",
    .check = etcd_check,
    .open = etcd_open,
    .run = etcd_run,
    .close = etcd_close,
};
