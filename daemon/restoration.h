/* Restoration: new paths for the lightpaths that ask for it, and true states
 * for all, after the network under them has changed. */
#ifndef DAEMON_RESTORATION_H
#define DAEMON_RESTORATION_H

#include "daemon/service.h"

/* The most that one search, and all those of one plan, may take. */
#define RESTORATION_STEP_MS 1000
#define RESTORATION_PLAN_MS 10000

/* Returns a plan to re-route those of 'lightpaths' that ask for it and are
 * broken, or would be with 'link', unless that is NO_ID, in 'state'. */
struct plan *restoration_plan(struct service *,
                              const struct selection *lightpaths, uint32_t link,
                              enum link_state state);

struct restoration {
    struct service *service;
    const char *by;
    struct plan *plan; /* Complete, or NULL. */

    /* Private; start from zero. */
    struct buffer names[N_LIGHTPATH_STATES];
    size_t next_step;
    unsigned n_live_solves;
    bool unfinished; /* A search was cut short, so another may succeed. */
};

/* Adds to the journal's open change what 'lightpaths' need: the plan's paths
 * where they fit, or paths that are quick to find, or else their new state.  If
 * 'link' is not NO_ID, those that stay broken elsewhere are not reported. */
void restoration_apply(struct restoration *, const struct selection *lightpaths,
                       uint32_t link);

/* Adds the members "restored", "degraded" and "failed". */
void restoration_report(const struct restoration *, struct buffer *);
void restoration_clear(struct restoration *);

#endif
