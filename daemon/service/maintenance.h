/* What the leader does unasked: it ends leases, and tries again to restore
 * lightpaths when capacity returns. */
#ifndef DAEMON_UPKEEP_H
#define DAEMON_UPKEEP_H

#include <stdbool.h>

struct service;
struct upkeep;

struct upkeep *upkeep_create(struct service *);
void upkeep_destroy(struct upkeep *);

/* Sets the timers by the ledger.  Call it after each change. */
void upkeep_poke(struct upkeep *);

/* The same, but first ends the leases that ran out while nobody led. */
void upkeep_catch_up(struct upkeep *);

/* Between these, a link.set searches for the lightpaths that its cut broke, and
 * upkeep stands back so as not to take their room.  If that search was not
 * 'finished', upkeep takes it over with the same urgency. */
void upkeep_cut_began(struct upkeep *);
void upkeep_cut_ended(struct upkeep *, bool finished);

#endif
