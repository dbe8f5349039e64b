/* The table of methods, and the roles that may call them. */
#ifndef PROTO_RPC_METHOD_H
#define PROTO_RPC_METHOD_H

#include <stdbool.h>

#define MESSAGE_MAX_BYTES 262144
#define MESSAGE_MAX_DEPTH 32
#define BACKUP_MAX_BYTES ((size_t) 2 << 30)

/* Each role may do all that those before it may. */
enum role {
    ROLE_NONE,
    ROLE_OBSERVER,
    ROLE_CONTROLLER,
    ROLE_ADMIN,
};

const char *role_name(enum role);

/* Returns ROLE_NONE if there is none of that name. */
enum role role_from_name(const char *name);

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
    bool writes;
    const char *summary;
};
extern const struct method methods[N_METHODS];

/* Returns N_METHODS if there is none of that name. */
enum method_id method_find(const char *name);

#endif
