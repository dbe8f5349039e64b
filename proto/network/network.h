/* A network as users know it: the solver's graph, with the names, positions and
 * frequencies that its file gives.  docs/networks.md describes the file.
 *
 * A network never changes and is shared by counted references, from any
 * thread.  Nodes and links are numbered in the order of the file. */
#ifndef PROTO_NETWORK_NETWORK_H
#define PROTO_NETWORK_NETWORK_H

#include "proto/network/limits.h"
#include "proto/util/error.h"
#include "solver/graph.h"
#include "solver/signal/tabulate.h"

#define NETWORK_DEFAULT_COLOURS 96

struct network_node {
    char *name;
    char **aliases;
    size_t n_aliases;
    bool placed; /* 'lat' and 'lon' are known. */
    double lat, lon;
    bool no_transit;
    uint32_t regenerators;
    const struct roadm_spec *roadm; /* NULL for the library's. */
};

struct network_link {
    char *name;
    bool has_km;
    const struct arc_optics *optics; /* Forward and reverse, or NULL. */
};

struct network {
    struct graph *graph;
    struct network_node *nodes;
    struct network_link *links;
    char **srlgs;

    int64_t first_mhz; /* The centre of the first colour. */
    int64_t spacing_mhz;
    int64_t mbps_per_colour;

    /* "modes" and "optics" as the file has them, or NULL.  What the model makes
     * of them is graph->modes. */
    struct equipment *equipment;

    char *warning; /* What reading the file had to assume, or NULL. */
    struct network_index *index; /* Private. */
};

/* Reads the network file at 'path'.  An error names the file and the line. */
struct error *network_load(const char *path, struct network **) MUST_CHECK;

/* The same, to replace 'previous', which may be NULL.  Parallel links that the
 * file does not name keep the names that they have in 'previous', even if some
 * were added, removed or reordered. */
struct error *network_reload(const char *path, const struct network *previous,
                             struct network **) MUST_CHECK;

/* Reads a network file from UTF-8 'text'; errors call it 'origin'. */
struct error *network_parse(const char *text, size_t length, const char *origin,
                            struct network **) MUST_CHECK;

/* Adds the network's file: a node or link to a line if 'pretty', else with no
 * line break.  Parsing it gives the same network and then the same text. */
void network_format(const struct network *, bool pretty, struct buffer *);

/* Whether its file has a field that release 0.1.0 does not know, so that a
 * store or a backup that holds it needs format 2. */
bool network_needs_format_2(const struct network *);

/* Returns the line and the measured figure that the file gives 'arc'. */
struct arc_optics network_arc_optics(const struct network *, uint32_t arc);

/* Whether arc 'x' of 'a' and arc 'y' of 'b' have the same of both. */
bool network_same_optics(const struct network *a, uint32_t x,
                         const struct network *b, uint32_t y);

/* Adds to the warning of a network that is not shared yet. */
void network_warn(struct network *, const char *format, ...)
    PRINTF_FORMAT(2, 3);

struct network *network_ref(struct network *);
void network_unref(struct network *);

/* Each returns the id that has exactly this name, or NO_ID. */
uint32_t network_find_node(const struct network *, const char *name);
uint32_t network_find_link(const struct network *, const char *name);
uint32_t network_find_srlg(const struct network *, const char *name);
uint32_t network_find_mode(const struct network *, const char *name);

/* Finds what a user means by 'name': an exact name or a node's alias, else the
 * only one that differs just in ASCII case and outer spaces.  The error is
 * invalid_params, names no field, and suggests a name that is near or, for
 * a link called after two nodes, the one between them. */
struct error *network_match_node(const struct network *, const char *name,
                                 uint32_t *node) MUST_CHECK;
struct error *network_match_link(const struct network *, const char *name,
                                 uint32_t *link) MUST_CHECK;
struct error *network_match_mode(const struct network *, const char *name,
                                 uint32_t *mode) MUST_CHECK;

/* The same, but each returns the id or NO_ID, and spends nothing on a
 * suggestion. */
uint32_t network_resolve_node(const struct network *, const char *name);
uint32_t network_resolve_link(const struct network *, const char *name);

/* Returns the link that follows 'after' in the byte order of names, the first
 * if 'after' is NULL, or NO_ID at the end.  'after' need not exist. */
uint32_t network_next_link(const struct network *, const char *after);

/* Returns how many links have a name that sorts no later than 'name'. */
size_t network_rank_link(const struct network *, const char *name);

#endif
