/* A policy: one way to serve the traffic, which is a set of request fields.
 *
 * Its text is words joined by colons, as in ksp-ff:ksp-k=50.  A word is an
 * algorithm, an objective or a request flag, and overrides what the command
 * line says for all policies, but adds to what they avoid.  The daemon's own
 * decoder checks the outcome. */
#ifndef TOOLS_SIM_POLICY_H
#define TOOLS_SIM_POLICY_H

#include "tools/sim/flag_table.h"
#include "tools/sim/traffic.h"

struct policy {
    char *label;
    json_t *params;
    struct request *requests; /* One for each size of the mix. */
    size_t n_requests;
};

/* Adds the request flags that mean something in a simulation. */
void policy_add_flags(struct flag_table *);

/* Reads 'text', or just the command line if that is NULL.  'policy' starts as
 * {0} and must be cleared on failure too. */
struct error *policy_read(struct policy *, const char *text,
                          const struct options *) MUST_CHECK;

/* Sets marks[node] for each node that the policy avoids or must pass through,
 * since no request can start or end there. */
void policy_mark_nodes(const struct policy *, const struct network *,
                       bool *marks);

/* Fills in the requests.  One with fewer colours than paths gets a path for
 * each colour. */
struct error *policy_decode(struct policy *, const struct network *,
                            const struct traffic *) MUST_CHECK;

void policy_clear(struct policy *);

#endif
