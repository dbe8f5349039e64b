/* What one user sees of the state, while one reply is written: every port and
 * link, but only the user's own services.
 *
 * The three files view_*.c write the three parts of T-API's context from it.
 * Their functions write one JSON value, under 'key' where they take one. */
#ifndef TOOLS_TAPI_VIEW_H
#define TOOLS_TAPI_VIEW_H

#include "tools/tapi/spectrum.h"
#include "tools/tapi/state.h"

/* Past this size the writers skip further list entries, and the reply is
 * discarded. */
#define VIEW_MAX_BYTES ((size_t) 64 << 20)

/* A larger network is shown without its topology, and so without routes, since
 * the drivers fetch the whole context for every read and use neither. */
#define VIEW_MAX_LINKS 5000

#define LAYER "PHOTONIC_MEDIA"
#define QUALIFIER "tapi-photonic-media:PHOTONIC_LAYER_QUALIFIER_NMC"

struct viewer {
    const char *name;

    /* Which drivers' departures from the standard this user gets. */
    bool onos, teraflowsdn;
};

struct view {
    struct json_writer w;
    const struct viewer *viewer;
    const struct state *state;
    const struct uuids *ids;
    struct grid grid;
    bool has_topology;

    const struct service **services; /* The user's, in the order of names. */
    size_t n_services;
    uint64_t *held; /* See view_held(). */
};

void view_init(struct view *, const struct state *, const struct viewer *,
               struct buffer *out);
void view_clear(struct view *);

/* True once the reply has passed VIEW_MAX_BYTES. */
bool view_is_full(const struct view *);

/* Returns the colours that anybody's lightpaths hold at 'edge': those added or
 * dropped at a port, or those on the arc that leaves through a link's end. */
const uint64_t *view_held(struct view *, uint32_t edge);

/* Members that many kinds of object have. */
void view_write_name(struct view *, const char *name);
void view_write_states(struct view *, bool unlocked, bool enabled);
void view_write_list_of_one(struct view *, const char *key, const char *item);
void view_write_edge_members(struct view *, uint32_t edge);

/* view_sips.c.  view_write_sip() writes the members of the reply for one SIP,
 * or returns false if there is none with that uuid. */
void view_write_sips(struct view *, const char *key);
bool view_write_sip(struct view *, const char *uuid);
struct uuid view_sip_uuid(const struct view *, const struct service_end *);

/* view_services.c */
void view_write_connectivity(struct view *, const char *key);
void view_write_services(struct view *, const char *key);
void view_write_service(struct view *, const struct service *);
void view_write_connection(struct view *, const struct service *);

/* Returns the service whose connection has that uuid, or NULL. */
const struct service *view_find_connection(const struct view *,
                                           const char *uuid);

/* Returns the uuid of the connection end point of one route at 'edge'. */
struct uuid view_point_uuid(const struct view *, const struct service *,
                            size_t route, uint32_t edge);

/* view_topology.c */
void view_write_topology_context(struct view *, const char *key);
void view_write_topology(struct view *);
void view_write_node(struct view *, uint32_t node);
void view_write_link(struct view *, uint32_t link);

#endif
