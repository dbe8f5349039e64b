/* Names for the links that a file leaves without.
 *
 * A link from A to B is "A-B".  If either name has a hyphen it is "A--B", so
 * that the link from "A-B" to "C" and the one from "A" to "B-C" differ.
 * Parallel links go on with "A-B#2", in the order of the file.  Lightpaths are
 * stored by these names, so on a reload a parallel link takes the name of the
 * previous link that is most like it, wherever it now stands. */
#ifndef PROTO_NETWORK_LINK_NAMES_H
#define PROTO_NETWORK_LINK_NAMES_H

#include "proto/network/network.h"

/* Names each link of 'network' that has no name.  'previous' may be NULL. */
void network_name_links(struct network *network,
                        const struct network *previous);

#endif
