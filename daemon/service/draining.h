/* Draining: moving the movable lightpaths off links that are to be emptied.
 *
 * Each is a step of a plan, in the order of their names, and moves to a place
 * that is free while its old one is still lit.  Only its paths on those links
 * move.  One that has no such place stays. */
#ifndef DAEMON_SERVICE_DRAINING_H
#define DAEMON_SERVICE_DRAINING_H

#include "daemon/service/service.h"

/* Returns a plan for those of 'lightpaths' that are movable, work, and use a
 * link that is draining; or NULL if there is none. */
struct plan *draining_plan(struct service *,
                           const struct selection *lightpaths);

/* Whether draining_plan() made it. */
bool draining_is_plan(const struct plan *);

/* Adds to the journal's open change the moves of a complete plan, as far as
 * they still fit, and lists the lightpaths in 'moved' in that order. */
void draining_book(struct service *, struct plan *, const char *by,
                   struct selection *moved);

#endif
