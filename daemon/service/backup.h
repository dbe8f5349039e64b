/* Backups, which hold the state whatever its store.
 *
 * A backup is JSON lines: a header, a line for each row with the network
 * first, and the SHA-256 of all before it.  docs/storage.md has the details. */
#ifndef DAEMON_SERVICE_BACKUP_H
#define DAEMON_SERVICE_BACKUP_H

#include "daemon/service/service.h"

void backup_format(const struct journal *, struct buffer *);

/* Submits the contents of a backup as one change.  The revision jumps, so that
 * no subscriber resumes from another history.
 *
 * The site must have no lightpaths, unless its store has lost changes: then the
 * backup replaces it, and must have those changes unless 'accept_loss'. */
struct error *backup_restore(struct service *, const struct buffer *text,
                             const char *by, bool accept_loss) MUST_CHECK;

/* Submits a change that only makes the revision jump, for a store that was
 * rolled back and is to stay so. */
struct error *backup_accept_rollback(struct service *) MUST_CHECK;

#endif
