/* The RESTCONF resources that the gateway serves, and how a URL names them
 * (RFC 8040, section 3.5.3). */
#ifndef TOOLS_TAPI_RESOURCE_H
#define TOOLS_TAPI_RESOURCE_H

#include "proto/util/error.h"

enum resource_kind {
    RESOURCE_ROOT,
    RESOURCE_HOST_META,
    RESOURCE_CONTEXT,
    RESOURCE_SIPS,
    RESOURCE_SIP,
    RESOURCE_CONNECTIVITY,
    RESOURCE_SERVICES,
    RESOURCE_SERVICE,
    RESOURCE_CONNECTION,
    RESOURCE_TOPOLOGY_CONTEXT,
    RESOURCE_TOPOLOGY,
    RESOURCE_NODE,
    RESOURCE_LINK,
    RESOURCE_DELETE_RPC,
};

struct resource {
    enum resource_kind kind;
    char *keys[2]; /* Of the list entries in its path, decoded; or NULL. */
};

/* Reads the path of a URL.  The error is not_found, or invalid_params for a key
 * that is badly encoded.  Clear the resource on failure too. */
struct error *resource_parse(const char *path, struct resource *) MUST_CHECK;
void resource_clear(struct resource *);

/* Returns the path of the service called 'name', for the caller to free. */
char *resource_service_path(const char *name) RETURNS_NONNULL;

#endif
