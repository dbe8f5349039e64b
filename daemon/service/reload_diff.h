/* What a reload changes, as members of its result. */
#ifndef DAEMON_SERVICE_RELOAD_DIFF_H
#define DAEMON_SERVICE_RELOAD_DIFF_H

#include "proto/config/config.h"
#include "proto/json/writer.h"
#include "proto/network/network.h"

/* Adds network_changed, nodes_added, nodes_removed, links_added, links_removed
 * and links_changed.  'after' is NULL if the network stays. */
void reload_diff_format_network(const struct network *before,
                                const struct network *after,
                                struct json_writer *);

/* Adds clients_added, clients_removed and clients_changed. */
void reload_diff_format_clients(const struct config *before,
                                const struct config *after,
                                struct json_writer *);

/* Gives 'after' the values of 'before' for the keys that only a start can
 * change, and adds needs_restart, which lists those that differed. */
void reload_diff_hold_back(const struct config *before, struct config *after,
                           struct json_writer *);

#endif
