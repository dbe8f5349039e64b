/* The gateway's copy of the daemon's state: one network, the states of its
 * links, and every lightpath.  mirror.h keeps it up to date. */
#ifndef TOOLS_TAPI_STATE_H
#define TOOLS_TAPI_STATE_H

#include "tools/tapi/service.h"

enum link_condition {
    CONDITION_UP,
    CONDITION_DRAINING,
    CONDITION_DOWN,
};

struct state;

/* Starts with all links up and no lightpaths.  'network' is the result of
 * network.get.  Sets the state to NULL on failure. */
struct error *state_create(const json_t *network, uint32_t n_ports,
                           struct state **) MUST_CHECK;
void state_destroy(struct state *);

/* Each takes what the daemon wrote in a listing or an event. */
void state_set_link(struct state *, const char *link, const char *condition);
void state_put_lightpath(struct state *, const json_t *lightpath);
void state_remove_lightpath(struct state *, const char *name);

const struct uuids *state_uuids(const struct state *);
enum link_condition state_link(const struct state *, uint32_t link);

/* Returns the service of that name, whoever owns it, or NULL. */
const struct service *state_find(const struct state *, const char *name);

/* Returns the service that follows 'after' in the order of names, the first if
 * 'after' is NULL, or NULL at the end. */
const struct service *state_next(const struct state *,
                                 const struct service *after);

#endif
