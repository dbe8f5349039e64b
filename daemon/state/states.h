/* The states of links and lightpaths, and their names in the protocol. */
#ifndef DAEMON_STATE_STATES_H
#define DAEMON_STATE_STATES_H

/* Set by link.set, from any state to any other. */
enum link_state {
    LINK_UP,
    LINK_DOWN,     /* Carries nothing: the paths on it are broken. */
    LINK_DRAINING, /* Carries what it has, and takes nothing new. */
    N_LINK_STATES
};

/* Follows from which of a lightpath's paths are broken. */
enum lightpath_state {
    LIGHTPATH_UP,       /* None. */
    LIGHTPATH_DEGRADED, /* Some. */
    LIGHTPATH_FAILED,   /* All. */
    N_LIGHTPATH_STATES
};

extern const char *const link_state_names[N_LINK_STATES];
extern const char *const lightpath_state_names[N_LIGHTPATH_STATES];

#endif
