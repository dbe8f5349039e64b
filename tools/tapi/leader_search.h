/* One round of the search for the leader: which daemon to try next, and with
 * whose key.
 *
 * The gateway has no identity of its own.  Every role may read everything, so
 * it watches the daemon as any client that has a password. */
#ifndef TOOLS_TAPI_LEADER_SEARCH_H
#define TOOLS_TAPI_LEADER_SEARCH_H

#include "tools/tapi/channel.h"

struct leader_search;

/* Looks up the daemons' names, which blocks if they are not numbers. */
struct leader_search *
leader_search_create(const struct settings *) RETURNS_NONNULL;
void leader_search_destroy(struct leader_search *);

/* Gives the next try, which is good until the search is next changed.  Returns
 * false if none is left. */
bool leader_search_next(const struct leader_search *, const char **client,
                        const struct endpoint **);

/* Reports that this try failed, and moves on: to another client if the daemon
 * refused this one or its key is unusable, and else to another daemon. */
void leader_search_failed(struct leader_search *, const struct error *);

/* Adds the HOST:PORT at which a standby says that the leader is. */
void leader_search_add(struct leader_search *, const char *address);

/* Returns why all the tries failed. */
struct error *leader_search_error(const struct leader_search *)
    MUST_CHECK RETURNS_NONNULL;

#endif
