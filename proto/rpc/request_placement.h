/* A reservation's "placement": paths that the client chose, to book as they
 * are.
 *
 * It is read from the "paths" of an answer.  A path needs "links" and
 * "colours", or "segments" that have those; other members are ignored. */
#ifndef PROTO_RPC_REQUEST_PLACEMENT_H
#define PROTO_RPC_REQUEST_PLACEMENT_H

#include "proto/network/network.h"
#include "solver/occupancy.h"
#include "solver/problem.h"

struct request_placement;

/* Checks that each path leads from the problem's source to its target.  The
 * error is invalid_params. */
struct error *request_placement_decode(const json_t *, const struct network *,
                                       const struct problem *,
                                       struct request_placement **) MUST_CHECK;
void request_placement_destroy(struct request_placement *);

/* Returns its paths, which have no mode, and stores their number. */
const struct path *request_placement_paths(const struct request_placement *,
                                           unsigned *n_paths);

/* Answers 'problem' with the placement's paths, which the answer borrows, if
 * the checker accepts them.  They get the cheapest of the problem's modes with
 * which it does.  If not, the answer is blocked, and its 'failure' says why. */
void request_placement_check(const struct request_placement *,
                             const struct occupancy *,
                             const struct problem *problem, struct answer *);

#endif
