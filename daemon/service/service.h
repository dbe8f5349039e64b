/* The service: the daemon's state, and the way to change it.
 *
 * It owns the store, the journal with its ledger, the event history and the
 * worker threads.  The sessions and the ports lie above it, so it reaches them
 * only through the hooks that its owner gives it.  Event-loop thread only. */
#ifndef DAEMON_SERVICE_SERVICE_H
#define DAEMON_SERVICE_SERVICE_H

#include "daemon/compute/workers.h"
#include "daemon/service/config_source.h"
#include "daemon/service/stats.h"
#include "daemon/state/event_history.h"

struct server_setup;
struct sessions;

/* How the service calls its owner.  Only 'ready' and 'broken' are required. */
struct service_hooks {
    /* The state is loaded and the role is known. */
    void (*ready)(void *aux);

    /* More has become durable, and is in the event history. */
    void (*published)(void *aux);

    /* The event history has dropped its oldest records, if it had too many. */
    void (*trimmed)(void *aux);

    /* This daemon's changes became durable, or were undone after 'error'. */
    void (*committed)(void *aux, const struct error *error);

    /* The daemon must exit. */
    void (*broken)(void *aux, const struct error *);

    /* The ports' part of a reload.  'prepare_ports' does all that can fail.
     * 'finish_ports' takes its result, and puts that in force if 'apply'. */
    struct error *(*prepare_ports)(void *aux, const struct config *,
                                   struct server_setup **);
    void (*finish_ports)(void *aux, struct server_setup *, bool apply);

    void *aux;
};

struct service {
    struct event_base *base;
    const struct config_source *options;
    struct config *config;
    struct store *store;
    struct journal journal;
    struct event_history history;
    struct solver *solver;
    struct workers *workers;
    struct maintenance *maintenance;
    struct stats stats;
    int64_t started_ms;

    struct network_file *network_file;

    /* Why the network in force is not that of the file, or NULL. */
    char *network_warning;

    /* The owner sets this for the layers above; the service never uses it. */
    struct sessions *sessions;

    /* Only daemon/service/ uses the rest. */
    void (*changed)(struct maintenance *); /* Called after each change. */
    struct service_hooks hooks;
    size_t max_history;
    bool ready, leads, file_considered;
    struct {
        char *warning;
        uint64_t revision, epoch; /* The journal's, when that was made. */
    } diversity;
    bool failing;
};

/* Returns NULL if a change may be made now, else the error for the client. */
struct error *service_prepare_change(struct service *) MUST_CHECK;

/* Ends the journal's open change: submits it, unless 'error' is set, which
 * undoes it.  Returns the error, if any. */
struct error *service_end_change(struct service *, struct error *error)
    MUST_CHECK;

/* Returns what diversity_report() says now.  It lasts until the next call. */
const char *service_diversity_warning(struct service *);

/* Returns the rules that the configuration sets for a request. */
struct request_rules service_rules(const struct service *, bool reserve);

#endif
