/* A blocking client of etcd's JSON gateway, for the store's thread.
 *
 * It turns an event loop of its own while it waits.  After any failure it moves
 * to the next member, and never repeats a request by itself. */
#ifndef DAEMON_STORE_ETCD_CLIENT_H
#define DAEMON_STORE_ETCD_CLIENT_H

#include "daemon/store/channel.h"
#include "proto/config/config.h"

#define ETCD_OTHER_CLUSTER                                                     \
    "it belongs to another cluster than the site's, and is passed over"

struct etcd_client;
struct json_writer;

struct error *etcd_client_create(struct channel *, const struct config *,
                                 struct etcd_client **) MUST_CHECK;
void etcd_client_destroy(struct etcd_client *);

/* The members are the configured endpoints.  One is in use at a time. */
size_t etcd_client_members(const struct etcd_client *);
const char *etcd_client_url(const struct etcd_client *, size_t member);
void etcd_client_use_member(struct etcd_client *, size_t member);
void etcd_client_next_member(struct etcd_client *);

/* Makes every reply from a cluster with another id a failure; 0 for none. */
void etcd_client_pin(struct etcd_client *, uint64_t cluster_id);
uint64_t etcd_client_pinned(const struct etcd_client *);

/* True if there has been such a reply since the last etcd_client_pin(). */
bool etcd_client_met_other_cluster(const struct etcd_client *);

uint64_t etcd_client_cluster_of(const json_t *reply);

/* Posts 'body' to a path such as "/v3/kv/txn", and gives the reply, which the
 * caller releases.  Gives up after two thirds of the lease's time, which leaves
 * the rest to renew it elsewhere; at the deadline; or when the store is told to
 * stop.  After a failure the request may have taken effect, or may yet. */
struct error *etcd_client_call(struct etcd_client *, const char *path,
                               const struct buffer *body, json_t **reply)
    MUST_CHECK;

/* The same with a body of one member, and perhaps no interest in the reply. */
struct error *etcd_client_call_with(struct etcd_client *, const char *path,
                                    const char *member, int64_t value,
                                    json_t **reply) MUST_CHECK;

/* On the monotonic clock; 0 for none. */
void etcd_client_set_deadline(struct etcd_client *, int64_t deadline_ms);

/* There is at most one watch.  It fires when it starts, when a key changes and
 * when it ends.  Another is needed if none is running, but at most twice a
 * second if they keep ending. */
bool etcd_client_needs_watch(const struct etcd_client *);
void etcd_client_watch(struct etcd_client *, const struct buffer *body);
void etcd_client_unwatch(struct etcd_client *);

/* Sleeps for 'ms', or until the store is woken or the watch has fired since
 * the last time.  Returns true in that last case. */
bool etcd_client_sleep(struct etcd_client *, int64_t ms);

/* Reads a 64-bit member, which the gateway sends as a string, or not at all if
 * it is 0. */
int64_t etcd_client_integer(const json_t *object, const char *member);
void etcd_client_write_integer(struct json_writer *, const char *member,
                               int64_t);

#endif
