#include "proto/network/builder.h"

#include <math.h>
#include <stdlib.h>

#include "proto/network/fields.h"
#include "proto/network/index.h"
#include "proto/network/link_names.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define MAX_ALIASES 1000
#define MAX_SRLGS 1000000

struct network_builder {
    struct network *network;
    uint32_t n_colours;
    struct link_spec *specs; /* Each owns what it points to. */
    size_t nodes_room, links_room, specs_room, srlgs_room;
    size_t n_elements; /* Of all lines. */
};

struct network_builder *
network_builder_create(uint32_t n_colours)
{
    struct network *network = xmalloc(sizeof *network);
    *network = (struct network){
        .first_mhz = 191350000,
        .spacing_mhz = 50000,
        .mbps_per_colour = 100000,
        .index = xcalloc(1, sizeof *network->index),
    };
    network->index->n_refs = 1;

    struct network_builder *builder = xmalloc(sizeof *builder);
    *builder =
        (struct network_builder){.network = network, .n_colours = n_colours};
    return builder;
}

void
network_builder_destroy(struct network_builder *builder)
{
    if (!builder) {
        return;
    }
    for (uint32_t i = 0; i < builder->network->index->n_links; i++) {
        free((void *) builder->specs[i].forward.colours);
        free((void *) builder->specs[i].reverse.colours);
        free((void *) builder->specs[i].srlgs);
    }
    free(builder->specs);
    network_unref(builder->network);
    free(builder);
}

static struct error *
too_many(const char *things, int limit)
{
    return error_new(REASON_TOO_LARGE, "more %s than the limit of %d", things,
                     limit);
}

/* Checks that no node but 'node' answers to 'name'. */
static struct error *
check_unused(const struct network *network, const char *name, uint32_t node)
{
    uint32_t owner = name_table_find(&network->index->nodes.exact, name);
    if (owner == NO_ID || owner == node) {
        return NULL;
    }
    const char *other = network->nodes[owner].name;
    return strcmp(name, other) != 0
               ? error_new(REASON_INVALID_PARAMS,
                           "duplicate name: \"%s\" is an alias of \"%s\"", name,
                           other)
               : error_new(REASON_INVALID_PARAMS,
                           "duplicate name: another node is called \"%s\"",
                           name);
}

struct error *
network_builder_add_node(struct network_builder *builder, const char *name,
                         uint32_t *node)
{
    struct network *network = builder->network;
    struct network_index *index = network->index;
    char clean[NETWORK_MAX_NAME + 1];

    struct error *error = field_clean_name(name, NETWORK_MAX_NAME, clean);
    if (error || (error = check_unused(network, clean, NO_ID))) {
        return error;
    }
    if (index->n_nodes == NETWORK_MAX_NODES) {
        return too_many("nodes", NETWORK_MAX_NODES);
    }

    network->nodes = xgrow(network->nodes, index->n_nodes, &builder->nodes_room,
                           sizeof *network->nodes);
    *node = index->n_nodes++;
    network->nodes[*node] = (struct network_node){.name = xstrdup(clean)};
    name_index_add(&index->nodes, network->nodes[*node].name, *node);
    return NULL;
}

struct error *
network_builder_find_node(struct network_builder *builder, const char *name,
                          bool create, uint32_t *node)
{
    const struct name_index *nodes = &builder->network->index->nodes;
    char clean[NETWORK_MAX_NAME + 1];

    struct error *error = field_clean_name(name, NETWORK_MAX_NAME, clean);
    *node = name_table_find(&nodes->exact, clean);
    if (error || *node != NO_ID) {
        return error;
    }
    return create ? network_builder_add_node(builder, clean, node)
                  : name_index_unknown(nodes, "node", clean);
}

struct error *
network_builder_add_alias(struct network_builder *builder, uint32_t id,
                          const char *alias)
{
    struct network *network = builder->network;
    struct network_node *node = &network->nodes[id];
    char clean[NETWORK_MAX_NAME + 1];

    struct error *error = field_clean_name(alias, NETWORK_MAX_NAME, clean);
    if (error || (error = check_unused(network, clean, id))
        || name_table_find(&network->index->nodes.exact, clean) == id) {
        return error;
    }
    if (node->n_aliases == MAX_ALIASES) {
        return too_many("aliases", MAX_ALIASES);
    }

    node->aliases = xreallocarray(node->aliases, node->n_aliases + 1,
                                  sizeof *node->aliases);
    node->aliases[node->n_aliases] = xstrdup(clean);
    name_index_add(&network->index->nodes, node->aliases[node->n_aliases++],
                   id);
    return NULL;
}

void
network_builder_place(struct network_builder *builder, uint32_t id, double lat,
                      double lon)
{
    /* Keep what the file can keep: seven decimals, about a centimetre. */
    struct network_node *node = &builder->network->nodes[id];
    node->placed = true;
    node->lat = round(lat * 1e7) / 1e7;
    node->lon = round(lon * 1e7) / 1e7;
}

void
network_builder_set_node(struct network_builder *builder, uint32_t id,
                         const struct node_spec *spec,
                         const struct roadm_spec *roadm)
{
    struct network_node *node = &builder->network->nodes[id];
    node->no_transit = spec->no_transit;
    node->regenerators = spec->regenerators;
    node->roadm = roadm;
}

struct arena *
network_builder_arena(struct network_builder *builder)
{
    return &builder->network->index->arena;
}

struct error *
network_builder_srlg(struct network_builder *builder, const char *name,
                     uint32_t *srlg)
{
    struct network *network = builder->network;
    struct network_index *index = network->index;
    char clean[NETWORK_MAX_NAME + 1];

    struct error *error = field_clean_name(name, NETWORK_MAX_NAME, clean);
    *srlg = name_table_find(&index->srlgs, clean);
    if (error || *srlg != NO_ID) {
        return error;
    }
    if (index->n_srlgs == MAX_SRLGS) {
        return too_many("SRLGs", MAX_SRLGS);
    }

    network->srlgs = xgrow(network->srlgs, index->n_srlgs, &builder->srlgs_room,
                           sizeof *network->srlgs);
    *srlg = index->n_srlgs++;
    network->srlgs[*srlg] = xstrdup(clean);
    name_table_add(&index->srlgs, network->srlgs[*srlg], *srlg);
    return NULL;
}

static const uint64_t *
copy_colours(const struct network_builder *builder, const uint64_t *set)
{
    return set ? xmemdup(set, colours_words(builder->n_colours) * sizeof *set)
               : NULL;
}

/* Gives 'copy' the SRLGs of 'spec', each once. */
static void
copy_srlgs(struct link_spec *copy, const struct link_spec *spec)
{
    uint32_t *srlgs = spec->n_srlgs ? xcalloc(spec->n_srlgs, sizeof *srlgs) : 0;
    copy->srlgs = srlgs;
    copy->n_srlgs = 0;
    for (uint32_t i = 0; i < spec->n_srlgs; i++) {
        uint32_t j = 0;
        while (j < copy->n_srlgs && srlgs[j] != spec->srlgs[i]) {
            j++;
        }
        if (j == copy->n_srlgs) {
            srlgs[copy->n_srlgs++] = spec->srlgs[i];
        }
    }
}

struct error *
network_builder_add_link(struct network_builder *builder, const char *name,
                         bool has_km, const struct link_spec *spec)
{
    struct network *network = builder->network;
    struct network_index *index = network->index;
    uint32_t id = index->n_links;
    char clean[NETWORK_MAX_LINK_NAME + 1];

    if (id == NETWORK_MAX_LINKS) {
        return too_many("links", NETWORK_MAX_LINKS);
    }
    struct error *error =
        name ? field_clean_name(name, NETWORK_MAX_LINK_NAME, clean) : NULL;
    if (!error && name && name_table_slot(&index->links.exact, clean)) {
        error =
            error_new(REASON_INVALID_PARAMS,
                      "duplicate name: another link is called \"%s\"", clean);
    }
    if (error) {
        return error_with(error, "field", json_string("name"));
    }

    network->links =
        xgrow(network->links, id, &builder->links_room, sizeof *network->links);
    network->links[id] = (struct network_link){.has_km = has_km};
    if (name) {
        network->links[id].name = xstrdup(clean);
        name_index_add(&index->links, network->links[id].name, id);
    }

    builder->specs =
        xgrow(builder->specs, id, &builder->specs_room, sizeof *builder->specs);
    struct link_spec *copy = &builder->specs[index->n_links++];
    *copy = *spec;
    copy->forward.colours = copy_colours(builder, spec->forward.colours);
    copy->reverse.colours = copy_colours(builder, spec->reverse.colours);
    copy_srlgs(copy, spec);
    return NULL;
}

struct error *
network_builder_set_optics(struct network_builder *builder,
                           const struct arc_optics optics[2])
{
    struct network_index *index = builder->network->index;
    uint32_t id = index->n_links - 1;
    bool stated = false;

    for (int i = 0; i < (builder->specs[id].directed ? 1 : 2); i++) {
        stated = stated || optics[i].line || !isnan(optics[i].gsnr_db);
        builder->n_elements += optics[i].line ? optics[i].line->n_elements : 0;
    }
    if (stated) {
        size_t size = 2 * sizeof *optics;
        builder->network->links[id].optics =
            memcpy(xcheck(arena_alloc(&index->arena, size)), optics, size);
    }
    return builder->n_elements > SIGNAL_MAX_STAGES
               ? too_many("elements of lines", SIGNAL_MAX_STAGES)
               : NULL;
}

static struct graph_builder *
start_graph(const struct network *network, uint32_t n_colours)
{
    uint32_t n_nodes = network->index->n_nodes;
    struct graph_builder *graph =
        xcheck(graph_builder_create(n_nodes, n_colours));
    for (uint32_t i = 0; i < n_nodes; i++) {
        struct node_spec spec = {
            .no_transit = network->nodes[i].no_transit,
            .regenerators = network->nodes[i].regenerators,
        };
        graph_builder_set_node(graph, i, &spec);
    }
    return graph;
}

static int
compare_links(const void *a, const void *b, void *context)
{
    const struct network_link *links = context;
    return strcmp(links[*(const uint32_t *) a].name,
                  links[*(const uint32_t *) b].name);
}

struct network *
network_builder_finish(struct network_builder *builder,
                       const struct network *previous)
{
    struct network *network = network_ref(builder->network);
    struct network_index *index = network->index;

    struct graph_builder *graph = start_graph(network, builder->n_colours);
    for (uint32_t i = 0; i < index->n_links; i++) {
        graph_builder_add(graph, &builder->specs[i]);
    }
    network_builder_destroy(builder);
    network->graph = xcheck(graph_builder_finish(graph));

    network_name_links(network, previous);
    index->sorted_links = xcalloc(index->n_links, sizeof *index->sorted_links);
    for (uint32_t i = 0; i < index->n_links; i++) {
        index->sorted_links[i] = i;
    }
    qsort_r(index->sorted_links, index->n_links, sizeof *index->sorted_links,
            compare_links, network->links);
    return network;
}

static struct arc_spec
describe_arc(const struct graph *graph, uint32_t arc, const uint64_t *colours,
             uint32_t n_colours)
{
    return (struct arc_spec){graph->weight[arc], graph->length_m[arc],
                             colours + arc * colours_words(n_colours)};
}

void
network_replace_colours(struct network *network, uint32_t n_colours,
                        const uint64_t *colours)
{
    struct graph *old = network->graph;
    struct graph_builder *graph = start_graph(network, n_colours);

    for (uint32_t link = 0; link < old->n_links; link++) {
        uint32_t arc = old->forward[link];
        uint32_t back = old->reverse[arc];
        struct link_spec spec = {
            .from = old->tail[arc],
            .to = old->head[arc],
            .directed = back == NO_ID,
            .forward = describe_arc(old, arc, colours, n_colours),
            .srlgs = old->srlgs + old->first_srlg[link],
            .n_srlgs = old->first_srlg[link + 1] - old->first_srlg[link],
        };
        if (back != NO_ID) {
            spec.reverse = describe_arc(old, back, colours, n_colours);
        }
        graph_builder_add(graph, &spec);
    }
    network->graph = xcheck(graph_builder_finish(graph));
    graph_destroy(old);
}
