/* Starts and ends the service, and keeps it in step with the store: it loads
 * the state, follows a leader, and acts on commits, failures and changes of
 * role. */
#ifndef DAEMON_SERVICE_LIFECYCLE_H
#define DAEMON_SERVICE_LIFECYCLE_H

#include "daemon/service/service.h"

/* Opens the store.  Takes 'config', on failure too; 'network' is borrowed.
 * 'address' is where clients reach this daemon, unless 'config' advertises
 * another. */
struct error *service_create(struct event_base *, const struct config_source *,
                             struct config *config, struct network *network,
                             const char *address, const struct service_hooks *,
                             struct service **) MUST_CHECK;
void service_destroy(struct service *);

#endif
