/* The plan of a restoration: a step for each broken lightpath that asks for it,
 * the most urgent first. */
#ifndef DAEMON_SERVICE_RESTORATION_PLAN_H
#define DAEMON_SERVICE_RESTORATION_PLAN_H

#include "daemon/service/service.h"

/* The most that one search, and all those of one plan, may take. */
#define RESTORATION_STEP_MS 1000
#define RESTORATION_PLAN_MS 10000

/* Of that, the most that placing them jointly may take.  All of them wait for
 * it, so it is short. */
#define RESTORATION_JOINT_MS 200

/* After a cut, the lightpaths that waited already may exchange colours with the
 * newly broken ones.  If they are more than this, that is left to maintenance.
 */
#define MAX_EXCHANGE_PARTNERS 256

/* Sorts lightpaths into the order in which a plan takes them: by priority, and
 * then by name. */
void restoration_sort(struct selection *);

/* To make a plan in pieces: create it, add the lightpaths in sorted order, and
 * seal it.  The network must not be replaced in between.  A lightpath is left
 * out unless it asks for restoration and needs it. */
struct plan *restoration_plan_create(struct service *, size_t max_steps);
void restoration_plan_add(struct plan *, struct service *, struct lightpath *);
void restoration_plan_seal(struct plan *, const struct ledger *);

/* Returns a plan for the lightpaths that now have the names of 'lightpaths'. */
struct plan *restoration_plan(struct service *,
                              const struct selection *lightpaths);

/* Returns the step for 'lp', or NULL.  'plan' may be NULL. */
struct step *restoration_plan_find(const struct plan *plan,
                                   const struct lightpath *lp);

/* Whether 'lp' asks for restoration, and has a path that is broken or missing.
 */
bool restoration_is_needed(const struct lightpath *lp,
                           const struct ledger *ledger);

/* Whether the step's lightpath still stands as the step has it. */
bool restoration_step_is_current(struct step *step,
                                 const struct ledger *ledger);

#endif
