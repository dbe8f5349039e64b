/* Looks up a host name in the background, and remembers its addresses.
 *
 * getaddrinfo() can block for many seconds, longer than a leader's lease.  So
 * each look-up runs on a short-lived thread, and callers use the last answer
 * meanwhile.  A look-up that fails leaves that answer in place. */
#ifndef DAEMON_STORE_ETCD_RESOLVER_H
#define DAEMON_STORE_ETCD_RESOLVER_H

#include <netdb.h>

#include "proto/util/error.h"

struct resolver;

/* Starts the first look-up, unless 'host' is a numeric address. */
struct resolver *resolver_create(const char *host);

/* Does not wait for a look-up that is under way. */
void resolver_destroy(struct resolver *);

/* True if no address is known yet and a look-up is under way. */
bool resolver_is_waiting(struct resolver *);

/* Gives the known address number 'index', modulo their count, as text.  Also
 * starts a look-up for next time, at most once a second.  Never blocks. */
struct error *resolver_get(struct resolver *, size_t index,
                           char address[NI_MAXHOST]) MUST_CHECK;

#endif
