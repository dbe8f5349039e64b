/* A lightpath as JSON: what clients see and what is stored.  It names its links
 * and nodes, so it outlives any one network. */
#ifndef DAEMON_STATE_LIGHTPATH_JSON_H
#define DAEMON_STATE_LIGHTPATH_JSON_H

#include "daemon/state/lightpath.h"

/* Returns the state of a lightpath with these 'broken' paths. */
enum lightpath_state lightpath_data_state(const struct lightpath_data *,
                                          unsigned broken);

void lightpath_json_format(const struct lightpath_data *,
                           const struct network *, unsigned broken,
                           struct buffer *);

/* Returns the arc of 'link', which may be NO_ID, that goes from 'from' to 'to',
 * or NO_ID.  A link that kept its name but changed its ends is another link. */
uint32_t lightpath_json_find_arc(const struct network *, uint32_t link,
                                 const char *from, const char *to);

/* A lightpath's data, and what it points into. */
struct parsed_lightpath {
    struct lightpath_data data;
    unsigned broken;
    unsigned n_missing; /* Its links and colours that the network lacks. */
    json_t *json;
    struct buffer request, resolved, orphaned_paths[PATHS_MAX];
    uint32_t *arcs[PATHS_MAX];
    uint64_t colours[PATHS_MAX][COLOURS_MAX_WORDS];
};

/* The caller clears 'parsed', on failure too. */
struct error *lightpath_json_parse(const char *text, size_t length,
                                   const struct network *,
                                   struct parsed_lightpath *parsed) MUST_CHECK;
void parsed_lightpath_clear(struct parsed_lightpath *);

#endif
