/* The etcd back end: who leads.
 *
 * A daemon follows until the leader key is gone, or is its own, and then claims
 * it, on condition that nothing has been written since it last read.  So a new
 * leader has the whole state.  The claim begins a term, on which every write is
 * fenced; the lease only decides how soon a dead leader is replaced.
 *
 * Any failure ends the term.  The daemon goes back to following, and claims
 * again if it can.  That settles a write of unknown outcome: either it landed
 * before the new claim and has been read back, or it is fenced off for good. */
#include <stdlib.h>

#include "daemon/store/backend.h"
#include "daemon/store/etcd/endpoint.h"
#include "daemon/store/etcd/writer.h"
#include "proto/util/clock.h"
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
    json_decref(reply);

    bool unbroken = store_extend_lease(e->replica.store, e->expiry_ms);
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

static struct error *
claim(struct etcd_store *e)
{
    struct replica *r = &e->replica;
    struct error *error = e->lease ? NULL : refresh_lease(e);
    if (error) {
        return error;
    }

    struct txn txn = {.prefix = r->prefix};
    txn_require(&txn, KEY_FORMAT, r->control.format_written);
    txn_require(&txn, KEY_LEADER, r->control.leader_written);
    txn_require(&txn, KEY_HEAD, r->control.head_written);
    txn_require(&txn, KEY_BASE, r->control.base_written);
    txn_put(&txn, KEY_LEADER, e->address, strlen(e->address), e->lease);
    if (!r->control.format_written) {
        keys_put_format(&txn, FORMAT_FIRST);
    }

    json_t *reply;
    error = txn_run(&txn, r->client, &reply);
    if (reply) {
        e->writer = writer_create(r, txn_revision(reply));
        e->failures = 0;
        chunk_reader_clear(&r->reader);
        etcd_client_unwatch(r->client);
        set_leads(e, true);
        store_report_role(r->store, true, e->address, NULL);
        json_decref(reply);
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
    store_report_role(e->replica.store, false, leader, refusal);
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
    if (!store_stopping(r->store)) {
        store_sleep(r->store, PACE_MS);
    }
    e->watch_was_silent = !etcd_client_sleep(r->client, POLL_MS);
}

static struct error *
follow(struct etcd_store *e)
{
    struct replica *r = &e->replica;
    if (store_is_behind(r->store)) {
        store_sleep(r->store, PACE_MS);
        return NULL;
    }

    bool current;
    struct error *error = replica_step(r, &current);
    if (error || r->phase != FOLLOW_LOG) {
        return error;
    }

    if (r->control.leader
        && (!e->lease || r->control.leader_lease != e->lease)) {
        e->lease = 0; /* It holds nothing, and will expire. */
        e->failures = 0;
        report_standby(e);
        if (current) {
            await_change(e);
        }
        return NULL;
    }
    return current && !store_is_behind(r->store) ? claim(e) : NULL;
}

static struct error *
lead(struct etcd_store *e)
{
    bool idle;
    struct error *error = writer_step(e->writer, &idle);

    if (!error && idle) {
        etcd_client_sleep(e->replica.client,
                          e->renew_ms - clock_monotonic_ms());
    }
    return error;
}

/* Takes 'error'.  A leader refuses changes at once; a standby speaks up when
 * every member has failed it. */
static void
recover(struct etcd_store *e, struct error *error)
{
    struct store *store = e->replica.store;
    size_t members = etcd_client_members(e->replica.client);
    bool steps_down = e->leads && clock_monotonic_ms() >= e->expiry_ms;

    e->failures++;
    if (steps_down) {
        set_leads(e, false);
    }
    if (e->replica.was_loaded
        && (e->writer || steps_down || e->failures % members == 0)) {
        store_report_role(store, e->leads, e->leads ? e->address : NULL,
                          error_clone(error));
    }
    writer_destroy(e->writer);
    e->writer = NULL;

    if ((e->failures - 1) / members % WARN_EVERY == 0) {
        store_report_warning(store, error);
    } else {
        error_destroy(error);
    }
    if (e->failures % members == 0) {
        etcd_client_sleep(e->replica.client, RETRY_MS);
    }
}

/* Revoking the lease deletes the leader key, which standbys see at once. */
static void
resign(struct etcd_store *e)
{
    struct etcd_client *client = e->replica.client;

    store_sleep(e->replica.store, 0); /* Or the order to stop would cut in. */
    etcd_client_set_deadline(client, clock_monotonic_ms() + RESIGN_MS);
    for (size_t i = 0; e->lease && i < etcd_client_members(client); i++) {
        struct error *error = etcd_client_call_with(client, "/v3/lease/revoke",
                                                    "ID", e->lease, NULL);
        e->lease = error ? e->lease : 0;
        error_destroy(error);
    }
}

static void
etcd_run(void *e_)
{
    struct etcd_store *e = e_;
    struct store *store = e->replica.store;

    while (!e->replica.fatal && !store_stopping(store)) {
        struct error *error = keep_lease(e);
        if (!error) {
            error = e->writer ? lead(e) : follow(e);
        }
        if (e->replica.fatal) {
            store_report_broken(store, error);
        } else if (error) {
            recover(e, error);
        }
    }
    resign(e);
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
etcd_open(struct store *store, const struct config *config, const char *address,
          void **backend)
{
    struct etcd_store *e = xcalloc(1, sizeof *e);
    size_t length = strlen(config->etcd_prefix);

    while (length && config->etcd_prefix[length - 1] == '/') {
        length--;
    }
    *backend = e;
    e->address = xstrdup(address);
    e->lease_s = config->etcd_lease_s;
    e->replica.store = store;
    e->replica.prefix = xstrndup(config->etcd_prefix, length);
    e->replica.history = config->limits.history;
    return etcd_client_create(store, config, &e->replica.client);
}

static void
etcd_close(void *e_)
{
    struct etcd_store *e = e_;

    writer_destroy(e->writer);
    replica_reset(&e->replica);
    keys_clear_control(&e->replica.control);
    etcd_client_destroy(e->replica.client);
    free(e->replica.prefix);
    free(e->address);
    free(e);
}

const struct store_class etcd_store_class = {
    .kind = "etcd",
    .check = etcd_check,
    .open = etcd_open,
    .run = etcd_run,
    .close = etcd_close,
};
