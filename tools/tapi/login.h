/* Checks passwords, so that neither guessing nor hashing can be abused.
 *
 * Hashing takes tens of milliseconds, so it is done on a thread, for each user
 * in turn, and only until a user's password has once been right.  From then on
 * a keyed digest of it is remembered, for as long as the user's file holds the
 * same hash, and that decides at once.  A wrong password, or a name that has no
 * password, is answered after a fixed delay that is longer than hashing.
 *
 * Guessing is limited for each pair of a user and an address.  The pair may
 * fail LOGIN_BURST times at once, and then once in LOGIN_INTERVAL_MS.  Its
 * further attempts, right or wrong, wait in order for their turn, so a guesser
 * learns nothing early, and the real user is slowed but not locked out.  Only
 * when LOGIN_MAX_WAITING wait is an attempt refused unseen. */
#ifndef TOOLS_TAPI_LOGIN_H
#define TOOLS_TAPI_LOGIN_H

#include <event2/event.h>

#include "tools/tapi/credentials.h"
#include "tools/tapi/settings.h"

#define LOGIN_BURST 5
#define LOGIN_INTERVAL_MS 200
#define LOGIN_MAX_WAITING 32

enum login_verdict {
    LOGIN_ACCEPTED,
    LOGIN_REFUSED,
    LOGIN_TOO_MANY, /* The password was not looked at. */
};

struct login;

struct error *login_create(struct event_base *, const struct settings *,
                           struct login **) MUST_CHECK;

/* Attempts that still wait get LOGIN_TOO_MANY. */
void login_destroy(struct login *);

/* Calls 'done' once, perhaps at once.  'origin' stands for the peer's address.
 * 'proven' says that this connection's last attempt was accepted for the same
 * name; a right password then does not wait behind a guesser's. */
void login_check(struct login *, const struct credentials *, const char *origin,
                 bool proven, void (*done)(void *aux, enum login_verdict),
                 void *aux);

#endif
