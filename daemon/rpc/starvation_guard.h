/* The guard, which keeps a slow solve from starving.
 *
 * A call whose answers keep being overtaken by quicker ones holds the guard
 * while it solves again.  Other calls that take colours wait meanwhile, but
 * never for more than STARVATION_GUARD_MS. */
#ifndef DAEMON_RPC_STARVATION_GUARD_H
#define DAEMON_RPC_STARVATION_GUARD_H

#include <stdbool.h>

#define STARVATION_GUARD_MS 250

struct call;
struct event_base;
struct starvation_guard;

struct starvation_guard *starvation_guard_create(struct event_base *);
void starvation_guard_destroy(struct starvation_guard *);

/* Closes the guard for 'call', unless it is closed or calls still wait. */
void starvation_guard_hold(struct starvation_guard *, const struct call *);

/* Returns true if 'call' must wait; it is then run again later. */
bool starvation_guard_stops(struct starvation_guard *, struct call *);

/* Ends whatever 'call' does at the guard, holding or waiting. */
void starvation_guard_leave(struct starvation_guard *, struct call *);

#endif
