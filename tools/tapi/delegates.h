/* Calls the daemon on behalf of users, each with its own key, so that the
 * daemon's roles, ownership and log hold for them as for any client.
 *
 * A user has two channels, opened when first needed: one for changes, and one
 * for reads, which a long search therefore does not hold up. */
#ifndef TOOLS_TAPI_DELEGATES_H
#define TOOLS_TAPI_DELEGATES_H

#include "tools/tapi/channel.h"

struct delegates;

struct delegates *delegates_create(struct event_base *,
                                   const struct settings *) RETURNS_NONNULL;

/* Their channels must have been ended. */
void delegates_destroy(struct delegates *);

/* As channel_call(), as 'user', to the daemon at 'leader'. */
struct error *delegates_call(struct delegates *, const char *user,
                             const struct endpoint *leader, enum method_id,
                             const json_t *params, channel_reply_func *,
                             void *aux) MUST_CHECK;

/* Ends every channel, and fails the calls on them with 'why'. */
void delegates_end_all(struct delegates *, const struct error *why);

#endif
