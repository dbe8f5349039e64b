/* What an answer shares, for a problem with 'allow_shared'.
 *
 * A resource is shared if two of the paths use it although 'disjoint' covers
 * its kind, or if any of them uses it although it is shunned.  Each counts
 * once.  The source and the target are never shared. */
#ifndef SOLVER_SHARING_H
#define SOLVER_SHARING_H

#include "solver/compiler.h"
#include "solver/resource.h"

/* Stores an array, which the caller frees, of what 'paths' share, in order of
 * kind and then of id.  Returns false if memory runs out.  O(n log n) in the
 * size of the paths and of what is shunned. */
bool sharing_list(const struct graph *, const struct problem *,
                  const struct path *paths, unsigned n_paths,
                  struct resource **shared, size_t *n_shared) MUST_CHECK;

/* Returns how many resources that lists: none without 'allow_shared', and
 * SIZE_MAX if memory runs out. */
size_t sharing_count(const struct graph *, const struct problem *,
                     const struct path *paths, unsigned n_paths);

#endif
