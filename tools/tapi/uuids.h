/* The uuids by which T-API knows a network's nodes, links and ports.
 *
 * Each is derived from names alone, so it outlasts a reload and a restart, and
 * two gateways agree on it.
 *
 * An "edge" is T-API's node edge point: a place where light enters or leaves a
 * node.  Edges are numbered.  First come the add/drop ports, 'n_ports' for each
 * node, and each of these is also a service interface point (SIP) with the same
 * number.  Then come two for each link: its "from" end and its "to" end. */
#ifndef TOOLS_TAPI_UUIDS_H
#define TOOLS_TAPI_UUIDS_H

#include "proto/network/network.h"
#include "proto/util/name_table.h"

#define UUIDS_MAX_SIPS 50000

struct uuid {
    char text[37];
};

/* Callers read the fields and change none. */
struct uuids {
    struct network *network;
    uint32_t n_ports, n_sips, n_edges;
    struct uuid context, topology;
    struct uuid *nodes, *links, *sips, *edges;

    /* From a uuid to its number, through name_table_find(). */
    struct name_table node_numbers, link_numbers, sip_numbers;
};

/* Takes a reference of its own to 'network'.  Fails, setting the result to
 * NULL, if there would be more than UUIDS_MAX_SIPS. */
struct error *uuids_create(struct network *, uint32_t n_ports, struct uuids **)
    MUST_CHECK;
void uuids_destroy(struct uuids *);

/* Returns a name-based uuid (RFC 9562, version 5) for a 'kind' of thing. */
struct uuid uuid_derive(const char *kind, const char *name, const char *more);

/* Returns the uuid that a SIP at this port has, unless another SIP took it. */
struct uuid uuid_of_port(const char *node, const char *port);

/* A port's name, as the daemon knows it: its number in the node, from "1". */
struct port_name {
    char text[12];
};
struct port_name uuids_port_name(const struct uuids *, uint32_t sip);

/* Returns the SIP at that node and port, or NO_ID. */
uint32_t uuids_find_port(const struct uuids *, const char *node,
                         const char *port);

/* Returns the edge at the tail of 'arc'.  The link's other edge is its head. */
uint32_t uuids_tail_edge(const struct uuids *, uint32_t arc);
uint32_t uuids_head_edge(const struct uuids *, uint32_t arc);

/* Returns the node that 'edge' belongs to. */
uint32_t uuids_edge_node(const struct uuids *, uint32_t edge);

#endif
