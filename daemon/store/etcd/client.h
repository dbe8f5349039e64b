/* A blocking client of etcd's JSON gateway, for the store's thread.
 *
 * It turns an event loop of its own while it waits.  After any failure it moves
 * to the next member, and never repeats a request by itself. */
#ifndef DAEMON_STORE_ETCD_CLIENT_H
#define DAEMON_STORE_ETCD_CLIENT_H

#include "daemon/store/store.h"

struct gateway;

struct error *gateway_create(struct store *, const struct config *,
                             struct gateway **) MUST_CHECK;
void gateway_destroy(struct gateway *);

size_t gateway_members(const struct gateway *);

/* Posts 'body' to a path such as "/v3/kv/txn", and gives the reply, which the
 * caller releases.  Gives up after two thirds of the lease's time, which leaves
 * the rest to renew it elsewhere; at the deadline; or when the store is told to
 * stop.  After a failure the request may have taken effect, or may yet. */
struct error *gateway_call(struct gateway *, const char *path,
                           const struct buffer *body, json_t **reply)
    MUST_CHECK;

/* The same with a body of one member, and perhaps no interest in the reply. */
struct error *gateway_call_with(struct gateway *, const char *path,
                                const char *member, int64_t value,
                                json_t **reply) MUST_CHECK;

/* On the monotonic clock; 0 for none. */
void gateway_set_deadline(struct gateway *, int64_t deadline_ms);

/* Starts the watch that 'body' describes, unless it is running. */
void gateway_watch(struct gateway *, const struct buffer *body);
void gateway_unwatch(struct gateway *);

/* Sleeps for 'ms', or until the store is woken or the watch has spoken since
 * the last time.  Returns true in that last case. */
bool gateway_sleep(struct gateway *, int64_t ms);

/* Reads a 64-bit member, which the gateway sends as a string, or not at all if
 * it is 0. */
int64_t gateway_integer(const json_t *object, const char *member);

#endif
