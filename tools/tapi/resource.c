#include "tools/tapi/resource.h"

#include <event2/http.h>
#include <stdlib.h>

#include "proto/util/text.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

#define CONTEXT "/restconf/data/tapi-common:context"
#define CONNECTIVITY CONTEXT "/tapi-connectivity:connectivity-context"
#define TOPOLOGIES CONTEXT "/tapi-topology:topology-context"

/* A key follows each "=". */
static const struct {
    const char *pattern;
    enum resource_kind kind;
} resources[] = {
    {"", RESOURCE_ROOT}, /* ONOS probes "/" unless it has a testUrl. */
    {"/restconf", RESOURCE_ROOT},
    {"/.well-known/host-meta", RESOURCE_HOST_META},
    {CONTEXT, RESOURCE_CONTEXT},
    {CONTEXT "/service-interface-point", RESOURCE_SIPS},
    {CONTEXT "/service-interface-point=", RESOURCE_SIP},
    {CONNECTIVITY, RESOURCE_CONNECTIVITY},
    {CONNECTIVITY "/connectivity-service", RESOURCE_SERVICES},
    {CONNECTIVITY "/connectivity-service=", RESOURCE_SERVICE},
    {CONNECTIVITY "/connection=", RESOURCE_CONNECTION},
    {TOPOLOGIES, RESOURCE_TOPOLOGY_CONTEXT},
    {TOPOLOGIES "/topology=", RESOURCE_TOPOLOGY},
    {TOPOLOGIES "/topology=/node=", RESOURCE_NODE},
    {TOPOLOGIES "/topology=/link=", RESOURCE_LINK},
    {"/restconf/operations/tapi-connectivity:delete-connectivity-service",
     RESOURCE_DELETE_RPC},
};

/* Returns the text with its %XX decoded, or NULL if that is not plain UTF-8. */
static char *
decode(const char *start, size_t length)
{
    char *encoded = xstrndup(start, length);
    size_t size;
    char *text = xcheck(evhttp_uridecode(encoded, false, &size));
    free(encoded);
    if (strlen(text) != size || !utf8_is_plain(text)) {
        free(text);
        return NULL;
    }
    return text;
}

/* Turns 'path' into its 'pattern', and takes out the keys.  Each part is
 * decoded only after the split, so that a key may hold "/" and "=". */
static struct error *
split(const char *path, struct buffer *pattern, struct resource *resource)
{
    size_t n_keys = 0;
    while (path[0] == '/' && path[1]) {
        path++;
        size_t length = strcspn(path, "/"), name_length = strcspn(path, "/=");
        char *name = decode(path, name_length);
        bool plain = name && !strpbrk(name, "/=");
        buffer_printf(pattern, "/%s", plain ? name : "?");
        free(name);

        if (name_length < length) {
            buffer_puts(pattern, "=");
        }
        if (name_length < length && n_keys < ARRAY_SIZE(resource->keys)) {
            char *key =
                decode(path + name_length + 1, length - name_length - 1);
            if (!key) {
                return error_new(REASON_INVALID_PARAMS,
                                 "a key in the URL is not UTF-8 without "
                                 "control characters");
            }
            resource->keys[n_keys++] = key;
        }
        path += length;
    }
    return NULL;
}

struct error *
resource_parse(const char *path, struct resource *resource)
{
    *resource = (struct resource){0};
    struct buffer pattern = {0};
    buffer_puts(&pattern, *path == '/' ? "" : "?");
    struct error *error = split(path, &pattern, resource);

    size_t i = 0;
    while (i < ARRAY_SIZE(resources)
           && strcmp(resources[i].pattern, pattern.data) != 0) {
        i++;
    }
    buffer_free(&pattern);
    if (i < ARRAY_SIZE(resources)) {
        resource->kind = resources[i].kind;
    } else if (!error) {
        error = error_new(REASON_NOT_FOUND, "there is no resource %s",
                          TEXT_BRIEF(path));
    }
    return error;
}

void
resource_clear(struct resource *resource)
{
    free(resource->keys[0]);
    free(resource->keys[1]);
    *resource = (struct resource){0};
}

char *
resource_service_path(const char *name)
{
    char *key = xcheck(evhttp_uriencode(name, -1, false));
    char *path = xasprintf(CONNECTIVITY "/connectivity-service=%s", key);
    free(key);
    return path;
}
