/* The last step in making a network: runs the model of signal quality over its
 * modes, lines and library, and gives its graph the table of modes. */
#ifndef PROTO_NETWORK_EQUIP_H
#define PROTO_NETWORK_EQUIP_H

#include "proto/network/network.h"

/* Does nothing for a network without modes.  The network must have its grid,
 * and must not be shared yet.  Errors and warnings call its file 'origin', and
 * name the link. */
struct error *network_equip(struct network *, const char *origin) MUST_CHECK;

#endif
