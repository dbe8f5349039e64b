/* Add/drop ports: which colours are in use at each.
 *
 * A lightpath may name the port at which it is added to the network at its
 * source, and the one at which it is dropped at its target; a bidirectional one
 * is added and dropped at both.  A port adds each colour for one lightpath at
 * most, and drops it for one at most.  The paths of one lightpath may share a
 * colour there, so the table counts the uses of each.
 *
 * Ports are not part of the graph: one exists while something uses it. */
#ifndef SOLVER_PORTS_H
#define SOLVER_PORTS_H

#include "solver/compiler.h"
#include "solver/path.h"

enum path_end {
    END_SOURCE,
    END_TARGET,
};

/* A lightpath's ports, by enum path_end.  An id stands for a node and a name,
 * and is a hash of them, with all its bits well mixed; 0 is no port. */
struct ports {
    uint64_t ids[2];
};

static inline bool
ports_any(struct ports ports)
{
    return ports.ids[END_SOURCE] || ports.ids[END_TARGET];
}

static inline const uint64_t *
path_colours_at_end(const struct path *path, enum path_end end, size_t n_words)
{
    return path->colours
           + (end == END_SOURCE ? 0 : path->n_regenerations) * n_words;
}

/* Returns true if 'segment', which is one of the path's, is the one at 'end'.
 */
static inline bool
segment_is_at_end(const struct path *path, struct segment segment,
                  enum path_end end)
{
    return end == END_SOURCE
               ? segment.arcs == path->arcs
               : segment.arcs + segment.n_arcs == path->arcs + path->n_arcs;
}

/* A hash table, which starts from {0}.  It lives in an occupancy, and only
 * ports.c reads the fields. */
struct port_table {
    struct port_entry *entries;
    size_t n_slots, n_entries;

    /* Memory ran out, and a use was not recorded.  To be safe, every port is
     * taken to be full from then on. */
    bool incomplete;
};

/* Fills 'to'.  Returns false, leaving it empty, if memory runs out. */
bool port_table_copy(struct port_table *to, const struct port_table *from)
    MUST_CHECK;
void port_table_free(struct port_table *);

/* Counts the colours of the first and last segment of 'path' as used at the
 * ports, or as no longer used.  O(colours). */
void port_table_mark(struct port_table *, struct ports, bool bidirectional,
                     const struct path *, size_t n_words, bool take);

/* Removes from 'colours' those that such a lightpath cannot have at 'end'.
 * O(n_words). */
void port_table_keep_free(const struct port_table *, struct ports,
                          bool bidirectional, enum path_end end,
                          uint64_t *colours, size_t n_words);

/* Returns true if the colours of 'path' are free at both ports. */
bool port_table_admits(const struct port_table *, struct ports,
                       bool bidirectional, const struct path *, size_t n_words);

#endif
