/* The request that a lightpath stores, and what the names in it meant.
 *
 * The request is kept as the client sent it, so that a retry is recognised
 * whatever has become of the network.  But its names may be aliases or loose
 * spellings, which a reload can give to something else.  So a lightpath also
 * keeps the network's own names for its ends and its lists, and whoever solves
 * the request again goes by those.  A field keeps its meaning until it is given
 * another value. */
#ifndef DAEMON_STATE_STORED_REQUEST_H
#define DAEMON_STATE_STORED_REQUEST_H

#include "daemon/state/lightpath_data.h"
#include "proto/rpc/request.h"

/* For each of the two texts. */
#define STORED_REQUEST_MAX_BYTES ((size_t) 16 << 10)

/* Start from {0}. */
struct stored_request {
    struct buffer request;
    struct buffer resolved; /* Empty if the request lists no node or link. */
    struct request_summary asks;
};

/* Fills in the texts for 'params', a request that has been decoded.  'old',
 * which may be NULL, is the lightpath that it changes.  The error is too_large.
 * The caller clears the texts, on failure too. */
struct error *stored_request_make(struct stored_request *, json_t *params,
                                  const struct lightpath_data *old,
                                  const struct network *) MUST_CHECK;
void stored_request_clear(struct stored_request *);

/* Points a lightpath's data at the texts, which it borrows. */
void stored_request_attach(const struct stored_request *,
                           struct lightpath_data *);

/* Adds the lists of 'params' under the names that 'network' has for them, as a
 * JSON object; or nothing, if there are none. */
void stored_request_resolve(json_t *params, const struct network *,
                            struct buffer *);

/* Corrects the lists of colours in 'resolved', the text that goes with
 * 'params', so that they mean on 'network' the frequencies that they meant on
 * 'previous'. Colours that no longer lie wholly within those are left out. */
void stored_request_renumber(json_t *params, const struct network *previous,
                             const struct network *network,
                             struct buffer *resolved);

/* 'params' was accepted once, though perhaps on another network. */
struct request_summary stored_request_summarise(json_t *params,
                                                const struct network *);

/* As request_decode(), but the fields of 'params' that are as in the request of
 * 'old' are inherited, and mean what they meant there. */
struct error *stored_request_decode(json_t *params,
                                    const struct lightpath_data *old,
                                    const struct network *,
                                    struct request_rules, struct request *)
    MUST_CHECK;

/* Returns the lightpath's request, for the caller to change and release. */
json_t *stored_request_parse(const struct lightpath_data *);

/* Whether two lightpaths have the same request, with the same meaning. */
bool stored_request_equal(const struct lightpath_data *,
                          const struct lightpath_data *);

/* Whether the lightpath's request equals 'params', leaving out the fields that
 * have any of 'ignored_flags' (enum field_flag). */
bool stored_request_match(const struct lightpath_data *, json_t *params,
                          unsigned ignored_flags);

#endif
