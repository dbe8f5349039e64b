/* What the daemons of a site know about changes that etcd has lost.
 *
 * Only a daemon that still holds those changes can see the loss.  It writes
 * KEY_LOST, so that daemons which start later do not give lit colours away.
 * Only an operator's restore or accepted rollback deletes that key.
 *
 * In each function, 'address' is this daemon's. */
#ifndef DAEMON_STORE_ETCD_LOSS_H
#define DAEMON_STORE_ETCD_LOSS_H

#include "daemon/store/etcd/replica.h"

/* Writes KEY_LOST, unless it names a daemon that holds as much as this one. */
struct error *loss_record(struct replica *, const char *address) MUST_CHECK;

/* Returns the highest revision that a daemon is known to hold and etcd does
 * not, and gives that daemon's address.  Returns 0 if etcd has lost nothing. */
uint64_t loss_revision(const struct replica *, const char *address,
                       const char **holder);

/* Returns the error that says what is wrong, and what the operator should do.
 */
struct error *loss_describe(const struct replica *, uint64_t revision,
                            const char *holder) MUST_CHECK;

#endif
