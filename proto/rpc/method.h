/* The table of the protocol's methods.  The daemon authorises calls by it, and
 * clients tell from it which calls are safe to repeat. */
#ifndef PROTO_RPC_METHOD_H
#define PROTO_RPC_METHOD_H

#include <stdbool.h>

#include "proto/rpc/limits.h"
#include "proto/rpc/role.h"

enum method_id {
    METHOD_PATH_COMPUTE,
    METHOD_LIGHTPATH_RESERVE,
    METHOD_LIGHTPATH_RELEASE,
    METHOD_LIGHTPATH_GET,
    METHOD_LIGHTPATH_LIST,
    METHOD_LIGHTPATH_RESERVE_ALL,
    METHOD_LIGHTPATH_MODIFY,
    METHOD_LIGHTPATH_RENEW,
    METHOD_LINK_GET,
    METHOD_LINK_LIST,
    METHOD_LINK_SET,
    METHOD_NODE_LIST,
    METHOD_NETWORK_GET,
    METHOD_EVENTS_SUBSCRIBE,
    METHOD_DAEMON_RELOAD,
    METHOD_DAEMON_STATUS,
    METHOD_DAEMON_BACKUP,
    METHOD_DAEMON_RESTORE,
    N_METHODS
};

struct method {
    const char *name;
    enum role role; /* The least that may call it. */
    bool writes;    /* It changes state, so only the leader serves it. */
    const char *summary;
};
extern const struct method methods[N_METHODS];

/* Returns N_METHODS if there is none of that name. */
enum method_id method_find(const char *name);

#endif
