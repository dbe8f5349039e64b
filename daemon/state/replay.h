/* Ledgers from records: at start, on a standby, and for a new network. */
#ifndef DAEMON_STATE_REPLAY_H
#define DAEMON_STATE_REPLAY_H

#include "daemon/state/ledger.h"

/* Returns the value of a link's row; NULL, for no row, if it is up. */
const char *link_state_value(enum link_state);

/* The reverse.  A value that it does not know counts as up. */
enum link_state link_state_of(const char *value);

/* Applies record 'index' of 'changes', which are whole.  That of a network
 * replaces '*ledger'.  After a failure the ledger is fit only to be destroyed.
 */
struct error *replay_record(struct ledger **, const struct records *changes,
                            size_t index) MUST_CHECK;

/* Builds the ledger that 'rows' describe. */
struct error *replay_rows(const struct records *rows, struct ledger **)
    MUST_CHECK;

/* Builds a ledger on 'network', whose record is 'record', with the lightpaths
 * and link states of 'old'. */
struct error *replay_onto(const struct ledger *old, struct network *,
                          struct record *record, struct ledger **) MUST_CHECK;

#endif
