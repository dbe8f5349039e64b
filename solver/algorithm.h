/* The table of algorithms: a new one is a row in algorithm.c and a file. */
#ifndef SOLVER_ALGORITHM_H
#define SOLVER_ALGORITHM_H

#include "solver/problem.h"

struct search;

struct algorithm {
    const char *name;
    const char *summary;
    unsigned honours; /* Feature bits; see algorithm_refuses(). */
    bool exact;       /* Proves its answers when no limit is hit. */
    bool external;    /* Runs a child process, so it is never quick. */
    void (*solve)(struct search *);
};

/* algorithms[0] is the default, "exact". */
extern const struct algorithm algorithms[];
extern const size_t n_algorithms;

/* Returns NULL if there is none of that name. */
const struct algorithm *algorithm_find(const char *name);

/* Returns the protocol's name for a field of 'problem' that the algorithm
 * cannot honour, or NULL if it honours them all. */
const char *algorithm_refuses(const struct algorithm *, const struct problem *);

/* Returns true if 'problem' is for one path and asks at most for 'contiguous',
 * 'bidirectional', allowed colours and an objective. */
bool algorithm_is_plain(const struct problem *);

#endif
