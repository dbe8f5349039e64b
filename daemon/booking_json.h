/* A booking as JSON: what clients see and what is stored.  It names its links
 * and nodes, so it outlives any one network. */
#ifndef DAEMON_BOOKING_JSON_H
#define DAEMON_BOOKING_JSON_H

#include "daemon/lightpath.h"

/* Returns the state of a booking with these 'broken' paths. */
enum lightpath_state booking_state(const struct booking *, unsigned broken);

void booking_format(const struct booking *, const struct network *,
                    unsigned broken, struct buffer *);

/* A booking, and what it points into. */
struct parsed_booking {
    struct booking booking;
    unsigned broken;
    json_t *json;
    struct buffer request, remnants[PATHS_MAX];
    uint32_t *arcs[PATHS_MAX];
    uint64_t colours[PATHS_MAX][COLOURS_MAX_WORDS];
};

/* The caller clears 'parsed', on failure too. */
struct error *booking_parse(const char *text, size_t length,
                            const struct network *,
                            struct parsed_booking *parsed) MUST_CHECK;
void parsed_booking_clear(struct parsed_booking *);

#endif
