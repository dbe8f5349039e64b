/* What the leader does unasked: it ends leases, and tries again to restore
 * lightpaths when capacity returns. */
#ifndef DAEMON_UPKEEP_H
#define DAEMON_UPKEEP_H

struct service;
struct upkeep;

struct upkeep *upkeep_create(struct service *);
void upkeep_destroy(struct upkeep *);

/* Sets the timers by the ledger.  Call it after each change. */
void upkeep_poke(struct upkeep *);

/* The same, but first ends the leases that ran out while nobody led. */
void upkeep_catch_up(struct upkeep *);

#endif
