/* Finds the lightpaths that are no longer clear of their diverse_from, as can
 * happen when one of the two is restored and no diverse route is left. */
#ifndef DAEMON_STATE_DIVERSITY_REPORT_H
#define DAEMON_STATE_DIVERSITY_REPORT_H

#include "daemon/state/ledger.h"

/* Returns a sentence that names them, for the caller to free, or NULL if there
 * are none.  Only paths that work count.  It takes time in the number of
 * diverse_from entries, times the product of the two lightpaths' lengths. */
char *diversity_report(const struct ledger *);

#endif
