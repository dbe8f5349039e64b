/* A blocking client of etcd's JSON gateway, for the store's thread.
 *
 * It turns an event loop of its own while it waits.  After any failure it moves
 * to the next member, and never repeats a request by itself. */
#ifndef DAEMON_STORE_ETCD_CLIENT_H
#define DAEMON_STORE_ETCD_CLIENT_H

#include "daemon/store/store.h"

struct etcd_client;

struct error *etcd_client_create(struct store *, const struct config *,
                                 struct etcd_client **) MUST_CHECK;
void etcd_client_destroy(struct etcd_client *);

size_t etcd_client_members(const struct etcd_client *);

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

/* Starts the watch that 'body' describes, unless it is running. */
void etcd_client_watch(struct etcd_client *, const struct buffer *body);
void etcd_client_unwatch(struct etcd_client *);

/* Sleeps for 'ms', or until the store is woken or the watch has fired since
 * the last time.  Returns true in that last case. */
bool etcd_client_sleep(struct etcd_client *, int64_t ms);

/* Reads a 64-bit member, which the gateway sends as a string, or not at all if
 * it is 0. */
int64_t etcd_client_integer(const json_t *object, const char *member);

#endif
