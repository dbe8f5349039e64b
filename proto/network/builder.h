/* Puts a network together, for the readers of every format.
 *
 * A reader adds nodes and links, and network_builder_finish() makes the graph
 * and names the links that have no name.  Names lose their outer blanks and
 * have their accents composed.  An error says what is wrong; the reader adds
 * the file and the line. */
#ifndef PROTO_NETWORK_BUILDER_H
#define PROTO_NETWORK_BUILDER_H

#include "proto/network/network.h"
#include "solver/arena.h"
#include "solver/graph_builder.h"

struct network_builder;

struct network_builder *network_builder_create(uint32_t n_colours);
void network_builder_destroy(struct network_builder *);

/* Adds a node, whose name must be new. */
struct error *network_builder_add_node(struct network_builder *,
                                       const char *name, uint32_t *node)
    MUST_CHECK;

/* Finds the node with this very name or alias; if 'create', adds it if new. */
struct error *network_builder_find_node(struct network_builder *,
                                        const char *name, bool create,
                                        uint32_t *node) MUST_CHECK;

struct error *network_builder_add_alias(struct network_builder *, uint32_t node,
                                        const char *alias) MUST_CHECK;
void network_builder_place(struct network_builder *, uint32_t node, double lat,
                           double lon);

/* The network's memory for lines and ROADMs.  It is empty at first. */
struct arena *network_builder_arena(struct network_builder *);

/* 'roadm' is in the arena, or NULL for the library's. */
void network_builder_set_node(struct network_builder *, uint32_t node,
                              const struct node_spec *,
                              const struct roadm_spec *roadm);

/* Finds or adds an SRLG. */
struct error *network_builder_srlg(struct network_builder *, const char *name,
                                   uint32_t *srlg) MUST_CHECK;

/* Copies in a link between two different nodes.  A NULL 'name' is derived. */
struct error *network_builder_add_link(struct network_builder *,
                                       const char *name, bool has_km,
                                       const struct link_spec *) MUST_CHECK;

/* Gives the link that was added last the lines, which are in the arena, and the
 * measured figures of its forward and reverse arcs. */
struct error *network_builder_set_optics(struct network_builder *,
                                         const struct arc_optics optics[2])
    MUST_CHECK;

/* Frees the builder and returns its network, on the default grid.  For
 * 'previous', which may be NULL, see network_reload().  A network with modes
 * is complete only after network_equip(). */
struct network *network_builder_finish(struct network_builder *,
                                       const struct network *previous);

/* Gives a network that is not yet equipped or shared another number of colours.
 * 'colours' has the usable set of each of its arcs, one after another. */
void network_replace_colours(struct network *, uint32_t n_colours,
                             const uint64_t *colours);

#endif
