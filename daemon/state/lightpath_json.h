/* A lightpath as JSON: what clients see and what is stored.  It names its links
 * and nodes, so it outlives any one network.  lightpath_parse.h reads it. */
#ifndef DAEMON_STATE_LIGHTPATH_JSON_H
#define DAEMON_STATE_LIGHTPATH_JSON_H

#include "daemon/state/lightpath_data.h"

/* 'broken' has a bit for each path that is. */
void lightpath_json_format(const struct lightpath_data *,
                           const struct network *, unsigned broken,
                           bool short_of_margin, struct buffer *);

/* Returns the earliest store format whose readers understand the JSON. */
unsigned lightpath_json_store_format(const struct lightpath_data *);

#endif
