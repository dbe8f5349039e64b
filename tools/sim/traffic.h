/* The requests that a network is offered: Poisson arrivals, exponential holding
 * times of mean 1, uniform ends and a mix of sizes. */
#ifndef TOOLS_SIM_TRAFFIC_H
#define TOOLS_SIM_TRAFFIC_H

#include "solver/graph.h"
#include "solver/random.h"
#include "tools/sim/values.h"

#define TRAFFIC_MAX_SIZES 64

struct traffic {
    unsigned colours[TRAFFIC_MAX_SIZES];
    int64_t mbps[TRAFFIC_MAX_SIZES];  /* 0 if the mix was given in colours. */
    double shares[TRAFFIC_MAX_SIZES]; /* Their sum is 1. */
    size_t n_sizes;

    uint32_t source, target; /* Or NO_ID, to draw it from 'ends'. */
    uint32_t *ends;          /* Owned.  Holds neither of those. */
    uint32_t n_ends;
};

struct arrival {
    double gap;  /* Since the last, at a load of 1 Erlang. */
    double hold; /* How long it stays. */
    uint32_t source, target;
    size_t size;   /* An index into the mix. */
    uint64_t seed; /* For an algorithm that draws at random. */
};

/* Reads the mix from --sizes or --gbps. */
struct error *traffic_read_mix(struct traffic *, const struct options *,
                               int64_t mbps_per_colour) MUST_CHECK;

/* Draws the ends that are not fixed from the nodes that are not 'spared', which
 * has a flag for each node or is NULL.  Fails if too few are left. */
struct error *traffic_set_ends(struct traffic *, uint32_t n_nodes,
                               const bool *spared) MUST_CHECK;

void traffic_clear(struct traffic *);

/* The stream depends on nothing but 'random' and the traffic, so every policy
 * and every load meets the same requests. */
struct arrival traffic_draw(const struct traffic *, struct random *random);

#endif
