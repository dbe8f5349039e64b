/* GNPy's network JSON, plain or wrapped for YANG. */
#include "proto/import/formats/gnpy.h"
#include "proto/import/formats/json_text.h"
#include "proto/import/formats/readers.h"
#include "proto/network/detect.h"

static struct error *
read_element(void *topology, json_t *object, const struct json_span *span)
{
    return gnpy_topology_add(topology, object, span->line);
}

static struct error *
read_connection(void *topology, json_t *object, const struct json_span *span)
{
    struct buffer from = {0}, to = {0};
    struct error *error = gnpy_topology_connect(
        topology, json_text(json_member(object, "from_node"), &from),
        json_text(json_member(object, "to_node"), &to), span->line);
    buffer_free(&from);
    buffer_free(&to);
    return error && error->data ? json_scan_locate(span, error) : error;
}

static struct error *
read_topology(struct draft *draft, struct gnpy_topology *topology,
              const struct json_span *root)
{
    enum {
        ELEMENTS,
        CONNECTIONS
    };
    static const char *const keys[] = {"elements", "connections", NULL};
    struct json_span values[ARRAY_SIZE(keys)];
    struct json_span inner = format_unwrap_gnpy(root, FORMAT_GNPY);

    struct error *error = json_scan_members(&inner, keys, false, values);
    for (size_t i = ELEMENTS; !error && i <= CONNECTIONS; i++) {
        error = values[i].start ? json_scan_objects(
                    &values[i], keys[i], true,
                    i == ELEMENTS ? read_element : read_connection, topology)
                                : draft_error(draft, root->line,
                                              "a GNPy network needs \"%s\"",
                                              keys[i]);
    }
    return error;
}

struct error *
read_gnpy(struct draft *draft, struct buffer *text)
{
    struct gnpy_topology *topology = gnpy_topology_create(draft);
    struct json_span root;

    struct error *error =
        json_scan_root(text->data, text->length, draft->path, &root);
    if (!error && !(error = read_topology(draft, topology, &root))) {
        error = gnpy_topology_finish(topology);
    }
    gnpy_topology_destroy(topology);
    return error;
}
