/* Reads a lightpath's record, for a network that may no longer have all that
 * the record names.
 *
 * What a path holds is its frequencies.  If the grid has moved, its colours get
 * the numbers that those frequencies have now. */
#ifndef DAEMON_STATE_LIGHTPATH_PARSE_H
#define DAEMON_STATE_LIGHTPATH_PARSE_H

#include "daemon/state/lightpath_data.h"

/* A lightpath's data, and what it points into. */
struct parsed_lightpath {
    struct lightpath_data data;
    unsigned broken; /* As the record says. */

    json_t *json;
    struct buffer request, resolved, shared, moves;
    struct parsed_path {
        uint32_t *arcs;
        uint64_t *colours;
        uint64_t *ends; /* As in orphaned_ends. */
        uint32_t regenerated_after[REGENERATIONS_MAX];
        struct buffer orphaned;
    } paths[PATHS_MAX];
};

/* 'previous' is NULL, or the other network for which 'text' was written.  The
 * caller clears 'parsed', on failure too. */
struct error *lightpath_parse_text(const char *text, size_t length,
                                   const struct network *,
                                   const struct network *previous,
                                   struct parsed_lightpath *parsed) MUST_CHECK;
void parsed_lightpath_clear(struct parsed_lightpath *);

/* Returns the arc of 'link', which may be NO_ID, that goes from 'from' to 'to',
 * or NO_ID.  A link that kept its name but changed its ends is another link. */
uint32_t lightpath_find_arc(const struct network *, uint32_t link,
                            const char *from, const char *to);

#endif
