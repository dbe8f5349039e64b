/* The names of add/drop ports, as the solver's ids (solver/ports.h).
 *
 * An id is a keyed hash of a node's name and a port's, so no table of names
 * need be kept.  It means the same on every network, but only within this
 * process.  Should two ports ever get one id, with odds of 2^-64, they would
 * only share their colours. */
#ifndef PROTO_RPC_PORT_H
#define PROTO_RPC_PORT_H

#include <jansson.h>

#include "solver/ports.h"

/* A request's source_port and target_port, hashed; 0 where it has none. */
struct port_names {
    uint64_t hashes[2];
};

struct port_names port_names_of(const json_t *request);

/* Returns the ports of those names at two nodes, given by the network's own
 * names for them. */
struct ports ports_at(struct port_names, const char *source,
                      const char *target);

#endif
