/* The ledger: which lightpath holds which colour on which arc of one network.
 *
 * It holds all of a lightpath's paths or none.  Another network means another
 * ledger, built from the same records.  Anybody may read the members below, but
 * only the journal changes a ledger.  Event-loop thread only. */
#ifndef DAEMON_STATE_LEDGER_H
#define DAEMON_STATE_LEDGER_H

#include "daemon/state/lightpath.h"

struct ledger_index;

LIST_HEAD(claims, claim);

struct ledger {
    struct topology_state topology;
    struct record *network_record; /* NULL until the network is recorded. */

    /* A solve may borrow this and change it, if it puts it back as it was. */
    struct occupancy *occupancy;

    struct claims *claims; /* By arc. */
    size_t n_lightpaths;
    size_t n_in_state[N_LIGHTPATH_STATES];
    size_t n_short_of_margin;

    struct ledger_index *index; /* Finds lightpaths by name, lease and so on. */
};

/* Takes new references to both; 'record' may be NULL. */
struct ledger *ledger_create(struct network *, struct record *record);
void ledger_destroy(struct ledger *);

/* Enters 'lp', whose name must be free, with a new reference.  Returns false,
 * changing nothing, if one of its colours is held.  Regenerators are counted
 * even beyond their pools; see ledger_overdraws(). */
bool ledger_add(struct ledger *, struct lightpath *lp) MUST_CHECK;

/* Whether 'lp', which is in the ledger, takes regenerators that a pool does not
 * have, and that 'before' did not take.  'before' may be NULL. */
bool ledger_overdraws(const struct ledger *, const struct lightpath *lp,
                      const struct lightpath *before);

/* Tells the congestion prices of a lightpath that is new and here to stay. */
void ledger_admitted(struct ledger *, const struct lightpath *);

/* Takes 'lp' out, passing the ledger's reference to the caller. */
void ledger_remove(struct ledger *, struct lightpath *lp);

/* Leaves the lightpaths on the link as they are. */
void ledger_set_link(struct ledger *, uint32_t link, enum link_state);

struct lightpath *ledger_find(const struct ledger *, const char *name);

/* Returns the present version of 'lp', or NULL if it was released.  Another
 * lightpath may have taken its name since. */
struct lightpath *ledger_find_again(const struct ledger *ledger,
                                    const struct lightpath *lp);

/* Walk in the byte order of names.  'after' may be NULL, and need not exist. */
struct lightpath *ledger_first(const struct ledger *, const char *after);
struct lightpath *ledger_next(const struct lightpath *);

/* Returns the lightpath whose lease ends first, or NULL. */
struct lightpath *ledger_first_lease(const struct ledger *);

size_t ledger_count_owned(const struct ledger *, const char *owner);

/* Returns how many lightpaths ask to be restored, and lack a path that works.
 */
size_t ledger_count_waiting(const struct ledger *);

/* A list of lightpaths, with a reference to each.  Start from {0}.  The ledger
 * selects them in the order of their names. */
struct selection {
    struct lightpath **items;
    size_t n, allocated;
};

/* Selects those on 'link', unless that is NO_ID, and if 'waiting' also those
 * that wait to be restored. */
struct selection ledger_select(const struct ledger *, uint32_t link,
                               bool waiting);

/* Selects those whose diverse_from has 'name', or any name if that is NULL. */
struct selection ledger_select_dependents(const struct ledger *,
                                          const char *name);

/* Puts the lightpaths in the order of their names, and drops repeats. */
void selection_sort(struct selection *);
void selection_add(struct selection *, struct lightpath *);
void selection_clear(struct selection *);

/* Adds the present versions of the lightpaths in 'from', which may be NULL. */
void selection_add_again(struct selection *to, const struct ledger *ledger,
                         const struct selection *from);

#endif
