/* A blocking client of the daemon, for programs that make one call at a time.
 *
 * It connects when it is first used.  Given several addresses, it picks the
 * leader, or a standby if none leads, and it goes where a not_leader error
 * points.  If the connection breaks before the reply, it sends the request
 * again only if carrying it out twice is harmless: see rpc_can_repeat(). */
#ifndef TOOLS_CLIENT_CLIENT_H
#define TOOLS_CLIENT_CLIENT_H

#include "proto/rpc/method.h"
#include "tools/client/site.h"

/* The reason of the error when no daemon could be asked, or none leads. */
#define CLIENT_UNREACHABLE REASON_NOT_LEADER

struct client;

/* Reads the site's configuration and a client's key, as the flags --dir,
 * --config, --as, --server and --timeout say.  Sets the client to NULL on
 * failure. */
struct error *client_create(const struct options *, struct client **)
    MUST_CHECK;
void client_destroy(struct client *);

const struct site *client_site(const struct client *);

/* The name of the certificate that it presents. */
const char *client_identity(const struct client *);

/* The daemons to ask: an array of HOST:PORT. */
const json_t *client_addresses(const struct client *);

/* The daemon last connected to. */
const char *client_peer(const struct client *);

/* False if that daemon was reached through an address that the site's
 * configuration does not have, so that the site's files may not be its own. */
bool client_peer_is_own(const struct client *);

/* From now on asks only that daemon, or with NULL the one that reads the site's
 * files, whether or not it leads. */
void client_pin(struct client *, const char *address);

/* From now on a call fails promptly, and is not tried again. */
void client_try_once(struct client *);

/* A site's only daemon, if on loopback, is given a moment to start before the
 * first call fails.  This is for a command that expects it to be stopped. */
void client_skip_start_wait(struct client *);

/* Takes 'params', which may be NULL.  The caller releases '*result', which is
 * NULL on failure. */
struct error *client_call(struct client *, const char *method, json_t *params,
                          json_t **result) MUST_CHECK;

/* The error object with which the daemon answered the last call, or NULL. */
json_t *client_refusal(const struct client *);

/* Calls a listing method until it has no more, and passes each result to
 * 'on_page'. Takes 'params', an object. */
struct error *client_list(struct client *, enum method_id, json_t *params,
                          void (*on_page)(json_t *page, void *aux), void *aux)
    MUST_CHECK;

/* After events.subscribe, waits for the params of the next event.  In a quiet
 * spell it checks that the daemon lives, and sets '*event' to NULL.  After an
 * error, subscribe again. */
struct error *client_next_event(struct client *, json_t **event) MUST_CHECK;

/* Drops the connection, and with it any subscription. */
void client_disconnect(struct client *);

#endif
