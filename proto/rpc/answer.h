/* The solver's answer in the protocol's words. */
#ifndef PROTO_RPC_ANSWER_H
#define PROTO_RPC_ANSWER_H

#include "proto/json/writer.h"
#include "proto/rpc/request.h"

/* Writes the members of a path's object, which the caller opens and ends. */
void answer_write_path(struct json_writer *, const struct network *,
                       const struct path *);

/* Writes the member segments of a path that has a mode, and nothing for one
 * that has none.  The last two arguments are the request's. */
void answer_write_segments(struct json_writer *, const struct network *,
                           const struct path *, bool bidirectional,
                           double margin_db);

/* Writes the members mode and carriers of an answer, from any of its paths; or
 * nothing if that has no mode. */
void answer_write_mode(struct json_writer *, const struct network *,
                       const struct path *);

/* Writes an object of the links, nodes and SRLGs that 'paths' share, as
 * 'allow_shared' counts them.  'key' is NULL for a lone value. */
void answer_write_shared(struct json_writer *, const char *key,
                         const struct network *, const struct problem *,
                         const struct path *paths, unsigned n_paths);

/* Writes the members cost, optimal, lower_bound and algorithm. */
void answer_write_cost(struct json_writer *, int64_t cost, bool optimal,
                       int64_t lower_bound, const char *algorithm);

/* Returns the error for an answer that has no paths. */
struct error *answer_refusal(const struct network *, const struct request *,
                             const struct answer *) MUST_CHECK;

#endif
