/* A lightpath's terms: its request, and what the names in that meant.
 *
 * The request is kept as the client sent it, so that a retry is known whatever
 * has become of the network.  But its names may be aliases or loose spellings,
 * which a reload can give to something else.  So a data also keeps the
 * network's own names for the ends and the lists, and whoever solves the
 * request again goes by those.  A field keeps its meaning until it is given
 * another value. */
#ifndef DAEMON_STATE_STORED_REQUEST_H
#define DAEMON_STATE_STORED_REQUEST_H

#include "daemon/state/lightpath.h"
#include "proto/rpc/request.h"

/* For each of the two texts. */
#define STORED_REQUEST_MAX_BYTES ((size_t) 16 << 10)

/* Start from {0}. */
struct stored_request {
    struct buffer request;
    struct buffer resolved; /* Empty if the request lists no node or link. */
};

/* Sets the terms of 'params', a request that has been decoded.  'old', which
 * may be NULL, is the data that it changes.  The error is too_large.  The
 * caller clears 'terms', on failure too. */
struct error *stored_request_make(struct stored_request *, json_t *params,
                                  const struct lightpath_data *old,
                                  const struct network *) MUST_CHECK;
void stored_request_clear(struct stored_request *);

/* Sets the terms in 'data', which borrows them. */
void stored_request_attach(const struct stored_request *,
                           struct lightpath_data *);

/* Adds the lists of 'params' under the names that 'network' has for them, as a
 * JSON object; or nothing, if there are none. */
void stored_request_resolve(json_t *params, const struct network *,
                            struct buffer *);

/* As request_decode(), but the fields of 'params' that are as in the request of
 * 'old' are inherited, and mean what they meant there. */
struct error *stored_request_decode(json_t *params,
                                    const struct lightpath_data *old,
                                    const struct network *,
                                    struct request_rules, struct request *)
    MUST_CHECK;

/* Returns the request of 'data', for the caller to change and release. */
json_t *stored_request_parse(const struct lightpath_data *);

/* Whether two bookings have the same request, with the same meaning. */
bool stored_request_equal(const struct lightpath_data *,
                          const struct lightpath_data *);

/* Whether the request of 'data' equals 'params' but for the fields in
 * 'ignored', which a NULL ends. */
bool stored_request_match(const struct lightpath_data *, json_t *params,
                          const char *const *ignored);

#endif
