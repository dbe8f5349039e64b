/* Reload: read the configuration, certificates and network file into fresh
 * objects, check them all, and only then switch. */
#ifndef DAEMON_SERVICE_RELOAD_H
#define DAEMON_SERVICE_RELOAD_H

#include "daemon/service/service.h"
#include "proto/json/writer.h"

struct reload_options {
    const char *by; /* The client, or "". */
    bool dry_run, force;
};

/* Adds an object that says what changed to 'result'.  A standby takes its
 * network from the leader, and only checks its own file. */
struct error *reload(struct service *, const struct reload_options *,
                     struct json_writer *result) MUST_CHECK;

#endif
