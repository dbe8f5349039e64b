/* Backups, which hold the state whatever its store.
 *
 * A backup is JSON lines: a header, a line for each row with the network
 * first, and the SHA-256 of all before it.  docs/storage.md has the details. */
#ifndef DAEMON_SERVICE_BACKUP_H
#define DAEMON_SERVICE_BACKUP_H

#include "daemon/service/service.h"

void backup_format(const struct journal *, struct buffer *);

/* Submits the contents of a backup as one change, unless there are lightpaths.
 * The revision jumps, so that no subscriber resumes from another history. */
struct error *backup_restore(struct service *, const struct buffer *text,
                             const char *by) MUST_CHECK;

#endif
