/* Restoration: new paths for the lightpaths that ask for it, and true states
 * for all, after the network under them has changed. */
#ifndef DAEMON_SERVICE_RESTORATION_H
#define DAEMON_SERVICE_RESTORATION_H

#include "daemon/service/service.h"
#include "proto/json/writer.h"

/* The most that one search, and all those of one plan, may take. */
#define RESTORATION_STEP_MS 1000
#define RESTORATION_PLAN_MS 10000

/* Returns a plan to re-route those of 'lightpaths' that ask for it and are
 * broken, or would be with 'link', unless that is NO_ID, in 'state'. */
struct plan *restoration_plan(struct service *,
                              const struct selection *lightpaths, uint32_t link,
                              enum link_state state);

/* How hard to search on the event loop for paths that no plan has. */
enum restoration_effort {
    /* Briefly for each. */
    EFFORT_BRIEF,

    /* The same, but a plan will follow: once one lightpath is left to it, so
     * are all that come after, lest they take its room. */
    EFFORT_BEFORE_PLAN,

    /* For a reload, which holds up the loop in any case and has no plan. */
    EFFORT_THOROUGH,
};

struct restoration {
    struct service *service;
    const char *by;
    struct plan *plan; /* Complete, or NULL. */
    enum restoration_effort effort;

    /* Start the rest from zero. */

    /* Those whose search was cut short or not begun, so may yet succeed. */
    struct selection unfinished;

    /* Private. */
    struct selection concerned; /* Broken before or after; for their names. */
    struct selection in_state[N_LIGHTPATH_STATES];
    size_t next_step;
    unsigned spent; /* In units of STEP_INLINE_WORK. */
    int64_t spent_ns;
};

/* Adds to the journal's open change what 'lightpaths' need: the plan's paths
 * where they fit, or paths that are quick to find, or else their new state.
 * 'link' is the one whose state has changed, or NO_ID if anything may have. */
void restoration_apply(struct restoration *, const struct selection *lightpaths,
                       uint32_t link);

/* Returns a plan for the unfinished lightpaths. */
struct plan *restoration_plan_rest(const struct restoration *);

/* Adds to the open change what that 'plan', now complete, has found. */
void restoration_apply_rest(struct restoration *, struct plan *plan);

/* Notes, for the report, how the lightpaths concerned stand now.  If 'link' is
 * not NO_ID, those that stay broken elsewhere are left out. */
void restoration_tally(struct restoration *, uint32_t link);

/* Adds the members "restored", "degraded" and "failed". */
void restoration_report(const struct restoration *, struct json_writer *);
void restoration_clear(struct restoration *);

#endif
