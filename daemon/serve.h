/* The two things that lightpathd can do: serve, or repair its store and exit.
 * Each takes 'config', borrows 'network', logs its own errors and returns the
 * exit status. */
#ifndef DAEMON_SERVE_H
#define DAEMON_SERVE_H

#include <sysexits.h>

#include "daemon/service/config_source.h"
#include "proto/network/network.h"

/* The exit status when the configuration or the store is refused, which no
 * restart cures.  The systemd unit has it in RestartPreventExitStatus=. */
#define EXIT_REFUSED EX_CONFIG

struct event_base;

/* Serves until SIGTERM or SIGINT. */
int serve(struct event_base *, const struct config_source *,
          struct config *config, struct network *network);

/* At least one of these is set. */
struct restore_options {
    const char *backup;   /* The path of a backup to load, or NULL. */
    bool accept_rollback; /* Give up the changes that the store has lost. */
};

/* Makes one change to the store, in which its revision jumps.  Serves nobody.
 */
int restore_offline(struct event_base *, const struct config_source *,
                    struct config *config, struct network *network,
                    const struct restore_options *);

#endif
