/* Putting another network in force under the lightpaths that stand. */
#ifndef DAEMON_SERVICE_NETWORK_UPDATE_H
#define DAEMON_SERVICE_NETWORK_UPDATE_H

#include "daemon/service/network_file.h"
#include "daemon/service/restoration.h"

#define NETWORK_STALE_REASON                                                   \
    "that file is stale, as the network was changed without it; no reload "    \
    "applies it until it is edited, so bring it up to date from network.get"

/* Adds to the journal's open change the move to 'network', and what that does
 * to the lightpaths, which 'restoration' then reports.  Without 'force', it is
 * a conflict if that harms one; see network_harm.h.  The caller ends the
 * change, on failure too. */
struct error *network_update_apply(struct service *, struct network *network,
                                   bool force, struct restoration *restoration,
                                   const char *by) MUST_CHECK;

/* Compares the file with the stored network.  If 'adopt', puts an edited file
 * in force, unless that harms a lightpath.  Warns of any other difference. */
void network_update_check_file(struct service *, bool adopt);

/* Returns why the file is not in force, or NULL.  A file that was written to
 * since it drew the warning is first compared again. */
const char *network_update_warning(struct service *);

/* Says in the log and the status 'why' the file is not in force; NULL ends the
 * warning. */
void network_update_warn(struct service *, const char *why);

#endif
