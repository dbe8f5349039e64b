/* The calls that the map's page makes to the daemon.  Each function blocks, and
 * writes lines of JSON on stdout, which feed.js reads in the browser. */
#ifndef TOOLS_CTL_MAP_FEED_H
#define TOOLS_CTL_MAP_FEED_H

#include "tools/client/client.h"

/* Writes until stdout is closed.  Each line has a "type":
 *
 *   network      begins a snapshot, with "network", "daemon" and "identity"
 *   links        the "states" of some links that are not up
 *   lightpaths   some "lightpaths", as they were at a "revision"
 *   ready        ends the snapshot, with the "revision" that events follow
 *   away         the daemon is out of reach, with a "message"
 *   alive        nothing has happened
 *
 * or is an event as the daemon sent it. */
void map_feed_live(struct client *, json_t *unused);

/* Writes the "result" of path.compute, or its "error". */
void map_feed_compute(struct client *, json_t *params);

#endif
