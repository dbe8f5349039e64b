/* Restoration: new paths for the lightpaths that ask for it, and true states
 * for all, after the network under them has changed.
 *
 * The broken lightpaths become the steps of a plan, most urgent first.  The
 * event loop solves what it can afford.  Whatever is left is 'unfinished', for
 * the caller to give to a worker or to leave to maintenance.h.
 *
 * Everything here adds to the journal's open change, which the caller ends. */
#ifndef DAEMON_SERVICE_RESTORATION_H
#define DAEMON_SERVICE_RESTORATION_H

#include "daemon/service/restoration_plan.h"
#include "proto/json/writer.h"

/* Books what a complete plan found, in the daemon's own name.  Returns false if
 * some of that no longer fitted. */
bool restoration_book(struct service *, struct plan *);

/* One restoration, over one change or two.  'by' is the client, or "", and is
 * borrowed. */
struct restoration;
struct restoration *restoration_create(struct service *, const char *by);
void restoration_destroy(struct restoration *);

/* Deals with the lightpaths 'on_links', whose links have changed state, and
 * with the 'others', which wait for restoration.  Each gets the paths that
 * 'plan' has for it where they fit, or else paths that are quick to find, or
 * else its true state.  'plan' is complete, or NULL.  Either selection may be
 * NULL. */
void restoration_apply(struct restoration *, const struct selection *on_links,
                       const struct selection *others, struct plan *plan);

/* The same for every lightpath, on a new network.  It also rewrites the records
 * whose figures have changed.  It holds up the event loop for up to 2 s. */
void restoration_apply_all(struct restoration *);

/* Returns the lightpaths whose search was cut short or not begun. */
const struct selection *restoration_unfinished(const struct restoration *);

/* Applies 'plan', which was made for the unfinished lightpaths. */
void restoration_finish(struct restoration *, struct plan *plan);

/* Returns the list of the lightpaths that were moved to make room, in order. */
struct selection *restoration_moved(struct restoration *);

/* Notes how the lightpaths concerned stand now, for restoration_report(), which
 * writes the members "restored", "degraded" and "failed". */
void restoration_tally(struct restoration *);
void restoration_report(const struct restoration *, struct json_writer *);

#endif
