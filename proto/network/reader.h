/* Reads the network file, with the choices that the importer needs. */
#ifndef PROTO_NETWORK_READER_H
#define PROTO_NETWORK_READER_H

#include "proto/network/network.h"

struct network_reading {
    uint32_t n_colours;             /* Overrides the file's, unless 0. */
    uint32_t default_colours;       /* For a file without, unless 0. */
    const struct network *previous; /* See network_reload(). */

    /* Unless NULL, its modes and its optics replace the file's, where it has
     * them.  The reader owns it from then on, on failure too. */
    struct equipment *equipment;

    bool sets_regenerators; /* Every node has 'regenerators'. */
    uint32_t regenerators;

    /* If set, a link from a node to itself is no error: it is left out, and
     * this is told. */
    void (*dropped_loop)(void *context, const char *node, size_t line);
    void *context;
};

/* A network with modes is complete only after network_equip(). */
struct error *network_read(const char *text, size_t length, const char *origin,
                           const struct network_reading *, struct network **)
    MUST_CHECK;

#endif
