/* A lightpath's terms: its request, and what the names in that meant.
 *
 * The request is kept as the client sent it, so that a retry is known whatever
 * has become of the network.  But its names may be aliases or loose spellings,
 * which a reload can give to something else.  So a booking also keeps the
 * network's own names for the ends and the lists, and whoever solves the
 * request again goes by those.  A field keeps its meaning until it is given
 * another value. */
#ifndef DAEMON_TERMS_H
#define DAEMON_TERMS_H

#include "daemon/state/lightpath.h"
#include "proto/rpc/request.h"

/* For each of the two texts. */
#define TERMS_MAX_BYTES ((size_t) 16 << 10)

/* Start from {0}. */
struct terms {
    struct buffer request;
    struct buffer resolved; /* Empty if the request lists no node or link. */
};

/* Sets the terms of 'params', a request that has been decoded.  'old', which
 * may be NULL, is the booking that it changes.  The error is too_large.  The
 * caller clears 'terms', on failure too. */
struct error *terms_make(struct terms *, json_t *params,
                         const struct booking *old, const struct network *)
    MUST_CHECK;
void terms_clear(struct terms *);

/* Sets the terms in 'booking', which borrows them. */
void terms_book(const struct terms *, struct booking *);

/* Adds the lists of 'params' under the names that 'network' has for them, as a
 * JSON object; or nothing, if there are none. */
void terms_resolve(json_t *params, const struct network *, struct buffer *);

/* As request_decode(), but the fields of 'params' that are as in the request of
 * 'old' are inherited, and mean what they meant there. */
struct error *terms_decode(json_t *params, const struct booking *old,
                           const struct network *, struct request_rules,
                           struct request *) MUST_CHECK;

/* Returns the request of 'booking', for the caller to change and release. */
json_t *terms_request(const struct booking *);

/* Whether two bookings have the same request, with the same meaning. */
bool terms_equal(const struct booking *, const struct booking *);

/* Whether the request of 'booking' equals 'params' but for the fields in
 * 'ignored', which a NULL ends. */
bool terms_match(const struct booking *, json_t *params,
                 const char *const *ignored);

#endif
