/* The gate, which keeps a slow solve from starving.
 *
 * A call whose answers keep being overtaken by quicker ones holds the gate
 * while it solves again.  Other calls that take colours wait meanwhile, but
 * never for more than GATE_MS. */
#ifndef DAEMON_GATE_H
#define DAEMON_GATE_H

#include <stdbool.h>

#define GATE_MS 250

struct call;
struct event_base;
struct gate;

struct gate *gate_create(struct event_base *);
void gate_destroy(struct gate *);

/* Closes the gate for 'call', unless it is closed or calls still wait. */
void gate_hold(struct gate *, const struct call *);

/* Returns true if 'call' must wait; it is then run again later. */
bool gate_stops(struct gate *, struct call *);

/* Ends whatever 'call' does at the gate, holding or waiting. */
void gate_leave(struct gate *, struct call *);

#endif
