/* Decides which etcd cluster is the site's.
 *
 * A member that loses its disk can come back as a new, empty cluster of its own
 * at its old address.  A daemon that believed it would start a second, empty
 * site.  So the daemon asks the endpoints which cluster each belongs to, and
 * pins the client to the first cluster of which one of these is true:
 *
 *   1. More than half of the endpoints belong to it.
 *   2. It has as many members as there are endpoints, and holds the site.
 *   3. It is the only one that has as many members as there are endpoints.
 *   4. No cluster is pinned yet and no other answers, and it holds the site or
 *      has half of the endpoints.
 *
 * The last rule is for endpoints that are listed and no longer exist. */
#ifndef DAEMON_STORE_ETCD_CLUSTER_H
#define DAEMON_STORE_ETCD_CLUSTER_H

#include "daemon/store/etcd/client.h"

/* Pins 'client' to the cluster of the site at 'prefix', and moves it to one of
 * that cluster's members.  Warns through 'channel' of endpoints that fail, if
 * another answers.  On failure the pin stays as it was. */
struct error *cluster_choose(struct channel *channel,
                             struct etcd_client *client, const char *prefix)
    MUST_CHECK;

#endif
