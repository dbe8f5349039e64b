/* Follows the leader, and keeps a copy of its state by subscribing to events.
 *
 *   SEARCHING  tries each daemon in turn, until one says that it leads
 *   LISTING    has subscribed, and reads the network, links and lightpaths;
 *              events are put aside, to be applied after the last page
 *   FOLLOWING  applies each event as it comes
 *   RESTING    found no leader, and waits a moment before it searches again
 *
 * A lost connection, a leader that is silent or steps down, and a new network
 * all lead back to SEARCHING, and to a new copy. */
#ifndef TOOLS_TAPI_MIRROR_H
#define TOOLS_TAPI_MIRROR_H

#include "tools/tapi/channel.h"
#include "tools/tapi/state.h"

struct mirror;

/* 'leader_lost' is called when the leader has failed, so that other channels to
 * it can be ended rather than left to hang. */
struct mirror *mirror_create(struct event_base *, const struct settings *,
                             void (*leader_lost)(void *aux,
                                                 const struct error *),
                             void *aux) RETURNS_NONNULL;

/* Fails those who wait.  They must not wait again. */
void mirror_destroy(struct mirror *);

/* Calls 'done', perhaps at once, when the copy has reached 'revision'; 0 asks
 * only that there be a copy.  If a search finds no leader, or after 10 s, it is
 * called with an error, which it borrows. */
void mirror_wait(struct mirror *, int64_t revision,
                 void (*done)(void *aux, const struct error *), void *aux);

/* After another channel to the leader has failed: asks whether it still leads,
 * and lets nobody's wait end before the answer. */
void mirror_doubt_leader(struct mirror *);

/* For use in a 'done' that got no error, and not after it returns. */
const struct state *mirror_state(const struct mirror *);
const struct endpoint *mirror_leader(const struct mirror *);

#endif
