/* Which links a link.set is about.  It has exactly one of these params:
 *
 *   link    One link.
 *   links   A list of them.
 *   node    Every link that starts or ends at the node.
 *   srlg    Every link of the shared-risk link group. */
#ifndef DAEMON_RPC_METHODS_LINK_SELECTOR_H
#define DAEMON_RPC_METHODS_LINK_SELECTOR_H

#include "daemon/rpc/call.h"

/* A link may be listed twice.  Start from {0}, and free 'ids'. */
struct link_list {
    uint32_t *ids;
    size_t n, allocated;
};

/* Adds the links to 'list', which the caller frees on failure too.  A name that
 * the network lacks is not_found.  O(links) for a node or an SRLG. */
struct error *link_selector_read(const struct call *, struct link_list *list)
    MUST_CHECK;

#endif
