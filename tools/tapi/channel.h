/* One connection to a daemon, as one client, that never blocks.
 *
 * Calls may be made at once, before the connection is up, and are answered in
 * order.  A channel is not opened again: when it ends it tells its owner, fails
 * the calls that are left, and frees itself. */
#ifndef TOOLS_TAPI_CHANNEL_H
#define TOOLS_TAPI_CHANNEL_H

#include <event2/event.h>
#include <sys/socket.h>

#include "proto/rpc/method.h"
#include "proto/util/address.h"
#include "tools/tapi/settings.h"

/* The reason of the error when the daemon cannot be reached or has gone. */
#define CHANNEL_LOST REASON_NOT_LEADER

/* Where a daemon listens: as configured, and one address that stands for. */
struct endpoint {
    struct address address;
    struct sockaddr_storage socket;
    socklen_t socket_size;
};

struct channel;

/* In each callback the error and the JSON are only borrowed. */
struct channel_owner {
    /* The channel has ended, and must not be used any more. */
    void (*ended)(void *aux, const struct error *why);

    /* The params of an event.  May be NULL if there is no subscription. */
    void (*event)(void *aux, json_t *event);
};

/* Exactly one of 'result' and 'error' is NULL. */
typedef void channel_reply_func(void *aux, json_t *result,
                                const struct error *error);

/* Starts to connect with the key of the client 'name'.  Fails only for a cause
 * on this machine, such as a key that cannot be read, and then sets the channel
 * to NULL. */
struct error *channel_open(struct event_base *, const struct settings *,
                           const char *name, const struct endpoint *,
                           const struct channel_owner *, void *aux,
                           struct channel **) MUST_CHECK;

/* Ends the channel, which may be NULL, as if it had failed with 'why'.  This
 * may be called from the channel's own callbacks. */
void channel_end(struct channel *, const struct error *why);

/* 'params' is borrowed, and may be NULL.  'reply' is called once, later, unless
 * the request is too large to send. */
struct error *channel_call(struct channel *, enum method_id,
                           const json_t *params, channel_reply_func *reply,
                           void *aux) MUST_CHECK;

/* Returns how long the daemon has sent nothing while a call waits, or 0. */
int64_t channel_silence_ms(const struct channel *);

#endif
