/* The private part of a network: its reference count, and the tables that find
 * things by name.  Only the files of this folder use it. */
#ifndef PROTO_NETWORK_INDEX_H
#define PROTO_NETWORK_INDEX_H

#include "proto/util/name_index.h"
#include "solver/arena.h"

struct network_index {
    _Atomic size_t n_refs;
    uint32_t n_nodes, n_links, n_srlgs; /* Known before there is a graph. */
    struct name_index nodes, links;
    struct name_table srlgs;
    uint32_t *sorted_links; /* In the byte order of their names. */
    struct arena arena;     /* For lines and ROADMs. */
};

#endif
