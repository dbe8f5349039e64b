/* What a client may do.  The configuration gives each certificate a role, and
 * each method names the least role that may call it. */
#ifndef PROTO_RPC_ROLE_H
#define PROTO_RPC_ROLE_H

/* Each role may do all that those before it may. */
enum role {
    ROLE_NONE,       /* Is refused. */
    ROLE_OBSERVER,   /* Reads and computes. */
    ROLE_CONTROLLER, /* Reserves, and changes its own lightpaths. */
    ROLE_ADMIN,
};

const char *role_name(enum role);

/* Returns ROLE_NONE if there is none of that name. */
enum role role_from_name(const char *name);

#endif
