/* A lightpath of the daemon, in the terms of T-API: a connectivity service
 * between two end points, with a route for each of its paths. */
#ifndef TOOLS_TAPI_SERVICE_H
#define TOOLS_TAPI_SERVICE_H

#include <bsd/sys/tree.h>

#include "tools/tapi/uuids.h"

/* The labels in which a lightpath keeps what only T-API needs. */
#define LABEL_SOURCE_ID "tapi.source-id" /* An end point's local-id. */
#define LABEL_TARGET_ID "tapi.target-id"
#define LABEL_CAPACITY "tapi.capacity" /* As requested: "100 GBPS". */

/* The values of protection-type that the daemon has. */
#define PROTECTION "ONE_PLUS_ONE_PROTECTION"
#define RESTORATION "DYNAMIC_RESTORATION"
#define PROTECTION_WITH_RESTORATION PROTECTION "_WITH_" RESTORATION

struct service_end {
    char *node;
    char *port;   /* "" if the lightpath names none. */
    uint32_t sip; /* NO_ID if that port is not one of the network's SIPs. */
    char *local_id;
};

/* Where a route passes an edge: T-API's connection end point. */
struct route_point {
    uint32_t edge;
    uint16_t segment;
    bool holds; /* Its colours are taken from those that the edge offers. */
};

struct route {
    /* From source to target, without what the network no longer has. */
    struct route_point *points;
    size_t n_points;

    uint64_t *colours; /* A set for each segment, one after another. */
    size_t n_segments;
    bool broken;
};

struct service {
    RB_ENTRY(service) node;
    char *name, *owner;
    bool failed, bidirectional, protect, restore;
    struct service_end ends[2]; /* The source, then the target. */
    struct route *routes;
    size_t n_routes;

    int64_t capacity;          /* As requested, in this unit, */
    const char *capacity_unit; /* which is NULL if none was. */
};

/* Converts a lightpath as the daemon shows it.  Whatever is missing, or of
 * another type, counts as empty. */
struct service *service_create(const json_t *lightpath,
                               const struct uuids *) RETURNS_NONNULL;
void service_destroy(struct service *);

static inline const uint64_t *
route_colours(const struct route *route, size_t segment,
              const struct uuids *ids)
{
    return route->colours + segment * ids->network->graph->n_words;
}

#endif
