/* What the leader does unasked: it ends leases, and tries again to restore
 * lightpaths when capacity returns. */
#ifndef DAEMON_SERVICE_MAINTENANCE_H
#define DAEMON_SERVICE_MAINTENANCE_H

#include <stdbool.h>

struct service;
struct maintenance;

struct maintenance *maintenance_create(struct service *);
void maintenance_destroy(struct maintenance *);

/* Sets the timers by the ledger.  Call it after each change. */
void maintenance_poke(struct maintenance *);

/* The same, but first ends the leases that ran out while nobody led. */
void maintenance_catch_up(struct maintenance *);

/* Between these, a link.set searches for the lightpaths that its cut broke, and
 * maintenance stands back so as not to take their room.  If that search was not
 * 'finished', maintenance takes it over with the same urgency. */
void maintenance_cut_began(struct maintenance *);
void maintenance_cut_ended(struct maintenance *, bool finished);

#endif
