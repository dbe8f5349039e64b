/* The daemon's two lives.  Each takes 'config', borrows 'network', logs its own
 * errors and returns the exit status. */
#ifndef DAEMON_SERVE_H
#define DAEMON_SERVE_H

#include "daemon/service/config_source.h"
#include "proto/network/network.h"

struct event_base;

/* Serves until SIGTERM or SIGINT. */
int serve(struct event_base *, const struct config_source *,
          struct config *config, struct network *network);

/* Loads the backup in 'path' into the store, serving nobody. */
int restore_offline(struct event_base *, const struct config_source *,
                    struct config *config, struct network *network,
                    const char *path);

#endif
