/* Putting another network in force under the lightpaths that stand. */
#ifndef DAEMON_SERVICE_NETWORK_UPDATE_H
#define DAEMON_SERVICE_NETWORK_UPDATE_H

#include "daemon/service/restoration.h"

/* Reads the network file of 'config'.  Sets '*network' to NULL if the file
 * describes the network in force. */
struct error *network_update_read(struct service *, const struct config *,
                                  struct network **network) MUST_CHECK;

/* Adds to the journal's open change the move to 'network', and what that does
 * to the lightpaths.  Without 'force', it is a conflict if the network lacks a
 * link or colour that is in use.  The caller ends the change, on failure too.
 */
struct error *network_update_apply(struct restoration *,
                                   struct network *network, bool force)
    MUST_CHECK;

/* Compares the file with the stored network and, if 'adopt' and that harms no
 * lightpath, puts it in force.  Otherwise warns. */
void network_update_at_start(struct service *, bool adopt);

#endif
