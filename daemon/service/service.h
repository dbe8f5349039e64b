/* The service: the daemon's state, and what ties the store to the sessions.
 *
 * It owns all that is below but the server, which owns the sessions and is
 * destroyed first.  Event-loop thread only. */
#ifndef DAEMON_SERVICE_SERVICE_H
#define DAEMON_SERVICE_SERVICE_H

#include "daemon/compute/workers.h"
#include "daemon/service/config_source.h"
#include "daemon/state/event_history.h"

struct server;

struct service_hooks {
    /* The state is loaded and the role is known. */
    void (*ready)(void *aux);

    /* Changes became durable, or failed with 'error'.  May be NULL. */
    void (*settled)(void *aux, const struct error *error);

    /* The daemon must exit. */
    void (*broken)(void *aux, const struct error *);

    void *aux;
};

struct service {
    struct event_base *base;
    const struct config_source *options;
    struct config *config;
    struct server *server; /* NULL while a backup is restored offline. */
    struct store *store;
    struct journal journal;
    struct event_history history;
    struct solver *solver;
    struct workers *workers;
    struct maintenance *upkeep;
    struct starvation_guard *gate;
    struct stats stats;
    int64_t started_ms;

    /* Why the network in force is not that of the file, or NULL. */
    char *network_warning;

    /* Those that wait for a commit or for events. */
    LIST_HEAD(, session) sessions;
    size_t held_bytes; /* Of the replies that they hold back. */

    /* Private. */
    struct service_hooks hooks;
    size_t max_history;
    bool ready, leads, file_considered;
    char *fault;
};

/* Opens the store.  Takes 'config', on failure too; 'network' is borrowed. */
struct error *service_create(struct event_base *, const struct config_source *,
                             struct config *config, struct network *network,
                             struct server *, const struct service_hooks *,
                             struct service **) MUST_CHECK;
void service_destroy(struct service *);

/* Returns NULL if a change may be made now, else the error for the client. */
struct error *service_prepare_change(struct service *) MUST_CHECK;

/* Ends the journal's open change: submits it, unless 'error' is set, which
 * undoes it.  Returns the error, if any. */
struct error *service_end_change(struct service *, struct error *error)
    MUST_CHECK;

/* Returns the rules that the configuration sets for a request. */
struct request_rules service_rules(const struct service *, bool reserve);

#endif
