/* The gate, which keeps a slow solve from starving.
 *
 * A call whose answers keep being overtaken by quicker ones holds the gate
 * while it solves again.  Other calls that take colours wait meanwhile, but
 * never for more than GATE_MS. */
#ifndef DAEMON_RPC_STARVATION_GUARD_H
#define DAEMON_RPC_STARVATION_GUARD_H

#include <stdbool.h>

#define GATE_MS 250

struct call;
struct event_base;
struct starvation_guard;

struct starvation_guard *starvation_guard_create(struct event_base *);
void starvation_guard_destroy(struct starvation_guard *);

/* Closes the gate for 'call', unless it is closed or calls still wait. */
void starvation_guard_hold(struct starvation_guard *, const struct call *);

/* Returns true if 'call' must wait; it is then run again later. */
bool starvation_guard_stops(struct starvation_guard *, struct call *);

/* Ends whatever 'call' does at the gate, holding or waiting. */
void starvation_guard_leave(struct starvation_guard *, struct call *);

#endif
