/* What the service counts, and the state that it shows to monitoring. */
#ifndef DAEMON_SERVICE_STATS_H
#define DAEMON_SERVICE_STATS_H

#include "daemon/state/states.h"
#include "proto/network/network.h"
#include "proto/rpc/method.h"
#include "solver/occupancy.h"
#include "solver/problem.h"

struct service;

/* Bucket i counts times over the bound before it and up to
 * histogram_bounds_ns[i]; the last has no bound. */
#define HISTOGRAM_BOUNDS 14
extern const int64_t histogram_bounds_ns[HISTOGRAM_BOUNDS];
struct histogram {
    uint64_t buckets[HISTOGRAM_BOUNDS + 1];
    int64_t sum_ns;
};
void histogram_add(struct histogram *, int64_t elapsed_ns);

struct stats {
    /* Row N_METHODS: no known method.  Column N_REASONS: success. */
    uint64_t requests[N_METHODS + 1][N_REASONS + 1];
    uint64_t blocked[N_CAUSES];
    uint64_t unproved;
    uint64_t commit_failures;
    struct histogram solve, commit;
};

/* Borrowed from the service until the loop next turns. */
struct overview {
    const struct stats *stats;
    const struct network *network;
    const struct occupancy *occupancy;
    const uint8_t *link_states; /* enum link_state, by link. */
    size_t lightpaths[N_LIGHTPATH_STATES];
    size_t n_short_of_margin;
    uint64_t revision;
    const char *store; /* "sqlite" or "etcd". */
    bool leads;
    const char *leader; /* Or NULL. */
    const char *fault;  /* Why the store is failing, or NULL. */
};
void service_overview(const struct service *, struct overview *);

#endif
