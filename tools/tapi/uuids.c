#include "tools/tapi/uuids.h"

#include <inttypes.h>
#include <openssl/sha.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"

/* Chosen at random, once.  Controllers keep the uuids, so it never changes. */
static const uint8_t uuid_namespace[16] = {
    0x5b, 0x0e, 0x7c, 0x92, 0x41, 0xd6, 0x4a, 0x3f,
    0x9c, 0x27, 0xe8, 0x13, 0x6a, 0xb5, 0x70, 0xcd,
};

#define LAST_GROUP 24 /* Where a uuid's last 12 digits begin. */
#define LEAST_12_DIGITS UINT64_C(100000000000)

struct uuid
uuid_derive(const char *kind, const char *name, const char *more)
{
    struct buffer input = {0};
    buffer_add(&input, uuid_namespace, sizeof uuid_namespace);
    buffer_add(&input, kind, strlen(kind) + 1);
    buffer_add(&input, name, strlen(name) + 1);
    buffer_puts(&input, more);

    uint8_t hash[SHA_DIGEST_LENGTH];
    xcheck(SHA1((const uint8_t *) input.data, input.length, hash));
    buffer_free(&input);
    hash[6] = (hash[6] & 0x0f) | 0x50; /* The version. */
    hash[8] = (hash[8] & 0x3f) | 0x80; /* The variant. */

    struct uuid uuid;
    char *out = uuid.text;
    for (size_t i = 0; i < 16; i++) {
        if (i == 4 || i == 6 || i == 8 || i == 10) {
            *out++ = '-';
        }
        *out++ = "0123456789abcdef"[hash[i] >> 4];
        *out++ = "0123456789abcdef"[hash[i] & 0x0f];
    }
    *out = '\0';
    return uuid;
}

/* ONOS reads a SIP's last group as a port number, so that group is made of
 * decimal digits, and does not begin with 0, which would mean octal. */
struct uuid
uuid_of_port(const char *node, const char *port)
{
    struct uuid uuid = uuid_derive("sip", node, port);
    uint64_t bits = strtoull(uuid.text + LAST_GROUP, NULL, 16);
    snprintf(uuid.text + LAST_GROUP, sizeof uuid.text - LAST_GROUP, "%" PRIu64,
             LEAST_12_DIGITS + bits % (9 * LEAST_12_DIGITS));
    return uuid;
}

struct port_name
uuids_port_name(const struct uuids *ids, uint32_t sip)
{
    struct port_name name;
    snprintf(name.text, sizeof name.text, "%" PRIu32, sip % ids->n_ports + 1);
    return name;
}

static void
name_ports(struct uuids *ids)
{
    struct name_table last_groups = {0};
    for (uint32_t sip = 0; sip < ids->n_sips; sip++) {
        const char *node = ids->network->nodes[sip / ids->n_ports].name;
        struct port_name port = uuids_port_name(ids, sip);
        struct uuid *uuid = &ids->sips[sip];

        /* In the rare case that two port numbers meet, draw again. */
        *uuid = uuid_of_port(node, port.text);
        while (name_table_find(&last_groups, uuid->text + LAST_GROUP)
               != NO_ID) {
            *uuid = uuid_of_port(node, uuid->text);
        }
        name_table_add(&last_groups, uuid->text + LAST_GROUP, sip);
        name_table_add(&ids->sip_numbers, uuid->text, sip);
        ids->edges[sip] = uuid_derive("port", node, port.text);
    }
    name_table_free(&last_groups);
}

static void
name_nodes_and_links(struct uuids *ids)
{
    const struct network *network = ids->network;
    for (uint32_t node = 0; node < network->graph->n_nodes; node++) {
        ids->nodes[node] = uuid_derive("node", network->nodes[node].name, "");
        name_table_add(&ids->node_numbers, ids->nodes[node].text, node);
    }
    for (uint32_t link = 0; link < network->graph->n_links; link++) {
        ids->links[link] = uuid_derive("link", network->links[link].name, "");
        name_table_add(&ids->link_numbers, ids->links[link].text, link);
    }
    for (uint32_t edge = ids->n_sips; edge < ids->n_edges; edge++) {
        ids->edges[edge] = uuid_derive(
            "link end", network->links[(edge - ids->n_sips) / 2].name,
            network->nodes[uuids_edge_node(ids, edge)].name);
    }
}

struct error *
uuids_create(struct network *network, uint32_t n_ports, struct uuids **out)
{
    const struct graph *graph = network->graph;
    *out = NULL;
    if ((uint64_t) graph->n_nodes * n_ports > UUIDS_MAX_SIPS) {
        return error_new(REASON_INTERNAL,
                         "%" PRIu32 " nodes with %" PRIu32 " ports each are "
                         "more than %d service interface points",
                         graph->n_nodes, n_ports, UUIDS_MAX_SIPS);
    }

    struct uuids *ids = *out = xcalloc(1, sizeof *ids);
    ids->network = network_ref(network);
    ids->n_ports = n_ports;
    ids->n_sips = graph->n_nodes * n_ports;
    ids->n_edges = ids->n_sips + 2 * graph->n_links;
    ids->context = uuid_derive("context", "", "");
    ids->topology = uuid_derive("topology", "", "");
    ids->nodes = xcalloc(graph->n_nodes, sizeof *ids->nodes);
    ids->links = xcalloc(graph->n_links, sizeof *ids->links);
    ids->sips = xcalloc(ids->n_sips, sizeof *ids->sips);
    ids->edges = xcalloc(ids->n_edges, sizeof *ids->edges);
    name_ports(ids);
    name_nodes_and_links(ids);
    return NULL;
}

void
uuids_destroy(struct uuids *ids)
{
    if (ids) {
        name_table_free(&ids->node_numbers);
        name_table_free(&ids->link_numbers);
        name_table_free(&ids->sip_numbers);
        free(ids->nodes);
        free(ids->links);
        free(ids->sips);
        free(ids->edges);
        network_unref(ids->network);
        free(ids);
    }
}

uint32_t
uuids_find_port(const struct uuids *ids, const char *node_name,
                const char *port)
{
    uint32_t node = network_find_node(ids->network, node_name);
    unsigned long number = strtoul(port, NULL, 10);
    if (node == NO_ID || number < 1 || number > ids->n_ports) {
        return NO_ID;
    }
    uint32_t sip = node * ids->n_ports + (uint32_t) number - 1;
    return strcmp(uuids_port_name(ids, sip).text, port) == 0 ? sip : NO_ID;
}

static uint32_t
link_edge(const struct uuids *ids, uint32_t arc, bool at_tail)
{
    const struct graph *graph = ids->network->graph;
    uint32_t link = graph->link[arc];
    uint32_t from_edge = ids->n_sips + 2 * link;
    bool forward = graph->forward[link] == arc;
    return forward == at_tail ? from_edge : from_edge + 1;
}

uint32_t
uuids_tail_edge(const struct uuids *ids, uint32_t arc)
{
    return link_edge(ids, arc, true);
}

uint32_t
uuids_head_edge(const struct uuids *ids, uint32_t arc)
{
    return link_edge(ids, arc, false);
}

uint32_t
uuids_edge_node(const struct uuids *ids, uint32_t edge)
{
    if (edge < ids->n_sips) {
        return edge / ids->n_ports;
    }
    const struct graph *graph = ids->network->graph;
    uint32_t arc = graph->forward[(edge - ids->n_sips) / 2];
    return (edge - ids->n_sips) % 2 ? graph->head[arc] : graph->tail[arc];
}
