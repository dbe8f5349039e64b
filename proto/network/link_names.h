/* Names for the links that a file leaves without.
 *
 * A link from A to B is "A-B", or "A--B" if either name has a hyphen, so that
 * links between other nodes do not compete for it.  Parallel ones go on with
 * "A-B#2".  Only among those does order matter, and on a reload they are told
 * apart by their values instead. */
#ifndef PROTO_NETWORK_LINK_NAMES_H
#define PROTO_NETWORK_LINK_NAMES_H

#include "proto/network/network.h"

/* Names each link of 'network' that has no name.  'previous' may be NULL. */
void network_name_links(struct network *network,
                        const struct network *previous);

#endif
