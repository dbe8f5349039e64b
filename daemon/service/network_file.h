/* This daemon's network file, and whether it is stale.
 *
 * The network in force is the stored one.  It can change without this daemon's
 * file: by a reload on another daemon, or by the restore of a backup.  The file
 * is then stale, and stays so until somebody edits it.  A stale file is never
 * put in force, as that would undo the change behind the operator's back.
 *
 * To tell the two apart, the daemon notes a digest of its file whenever the
 * network in force changes, and keeps the note in its state directory. */
#ifndef DAEMON_SERVICE_NETWORK_FILE_H
#define DAEMON_SERVICE_NETWORK_FILE_H

#include "daemon/state/journal.h"

struct network_file;

enum network_file_state {
    NETWORK_FILE_IN_FORCE, /* It describes the network in force. */
    NETWORK_FILE_EDITED,   /* It describes another, and was edited to. */
    NETWORK_FILE_STALE,    /* It describes another, but was not edited. */
};

struct network_file *network_file_create(void);
void network_file_destroy(struct network_file *);

/* Reads the file that 'config' names.  Sets '*network' to a new reference if
 * the state is NETWORK_FILE_EDITED, and otherwise to NULL. */
struct error *network_file_read(struct network_file *, const struct config *,
                                const struct ledger *,
                                enum network_file_state *,
                                struct network **network) MUST_CHECK;

/* Whether the file was written to since network_file_read() last read it. */
bool network_file_is_newer(const struct network_file *, const struct config *);

/* Takes note if another network has become durable since the last call. Returns
 * true if that did not come from the file, which may thus be stale.  The first
 * call is for the state as it was loaded. */
bool network_file_follow(struct network_file *, const struct config *,
                         const struct journal *);

#endif
