/* What another network would take from the lightpaths that stand. */
#ifndef DAEMON_SERVICE_NETWORK_HARM_H
#define DAEMON_SERVICE_NETWORK_HARM_H

#include "daemon/state/journal.h"

/* Compares two ledgers that have the same lightpaths.  Returns a conflict that
 * names those which lose something 'after': a link, a frequency, their mode,
 * the passage through a node, or regenerators.  Earlier losses do not count. */
struct error *network_harm_find(const struct ledger *before,
                                const struct ledger *after) MUST_CHECK;

/* Where a pool has fewer regenerators than are in use, adds to the open change
 * the breaking of paths there, the least urgent first, until it has enough.
 * 'before' is the ledger of the previous network. */
void network_harm_free_pools(struct journal *, const struct ledger *before,
                             const char *by);

/* Returns a sentence on the lightpaths that are short of margin, for the caller
 * to free, or NULL if there are none. */
char *network_harm_margin_warning(const struct ledger *);

#endif
