#include "daemon/service/lifecycle.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/service/maintenance.h"
#include "daemon/service/network_update.h"
#include "proto/server/log.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

static void
note_health(struct service *s, bool failing)
{
    if (s->failing && !failing) {
        log_line(LEVEL_NOTICE, "the store takes changes again");
    }
    s->failing = failing;
}

/* Lets the sessions see that the durable state has moved on. */
static void
publish(struct service *s, const struct records *durable)
{
    if (network_file_follow(s->network_file, s->config, &s->journal)
        && s->file_considered) {
        network_update_check_file(s, false);
    }

    /* A subscriber that keeps up is served before the history is trimmed, so
     * even a change that is larger than the history reaches it. */
    event_history_add(&s->history, durable);
    if (s->hooks.published) {
        s->hooks.published(s->hooks.aux);
    }
    event_history_trim(&s->history, s->max_history);
    if (s->hooks.trimmed) {
        s->hooks.trimmed(s->hooks.aux);
    }
}

static struct error *
on_loaded(void *s_, const struct store_image *image)
{
    struct service *s = s_;
    struct error *error = journal_load(&s->journal, image);
    if (!error) {
        event_history_reset(&s->history, image->revision);
        publish(s, &image->history);
    }
    return error;
}

static struct error *
on_followed(void *s_, const struct records *records)
{
    struct service *s = s_;
    struct error *error =
        journal_follow(&s->journal, records, store_leads(s->store));
    if (!error) {
        publish(s, records);
        maintenance_poke(s->maintenance);
    }
    return error;
}

static void
on_committed(void *s_, uint64_t revision, int64_t elapsed_ns)
{
    struct service *s = s_;
    struct records durable = {0};

    histogram_add(&s->stats.commit, elapsed_ns);
    journal_committed(&s->journal, revision, &durable);
    publish(s, &durable);
    records_clear(&durable);
    if (s->hooks.committed) {
        s->hooks.committed(s->hooks.aux, NULL);
    }
}

static void
on_failed(void *s_, const struct error *error)
{
    static struct log_limit limit;
    struct service *s = s_;

    log_limited(&limit, LEVEL_ERROR, "a commit failed: %s", error->message);
    s->stats.commit_failures++;
    journal_failed(&s->journal);
    if (s->hooks.committed) {
        s->hooks.committed(s->hooks.aux, error);
    }
}

/* Daemons that share a store have a file each, and any of them may be stale.
 * So there a file is put in force by a reload, never by a start. */
static void
consider_file(struct service *s)
{
    bool shared = s->config->n_etcd_endpoints;
    struct error *refusal = service_prepare_change(s);

    if (!s->file_considered && (shared || !refusal)) {
        s->file_considered = true;
        network_update_check_file(s, !shared);
    }
    error_destroy(refusal);
}

static void
on_role_changed(void *s_)
{
    struct service *s = s_;
    bool leads = store_leads(s->store);

    if (s->config->n_etcd_endpoints && (!s->ready || leads != s->leads)) {
        log_line(LEVEL_NOTICE, "now the %s, at revision %" PRIu64,
                 leads ? "leader" : "standby", s->journal.revision);
    }
    s->leads = leads;

    note_health(s, store_fault(s->store) != NULL);

    consider_file(s);
    maintenance_catch_up(s->maintenance);
    if (!s->ready) {
        s->ready = true;
        s->hooks.ready(s->hooks.aux);
    }
}

static void
on_broken(void *s_, const struct error *error)
{
    struct service *s = s_;
    s->hooks.broken(s->hooks.aux, error);
}

static unsigned
count_workers(const struct config *config)
{
    long n = config->workers ? config->workers : sysconf(_SC_NPROCESSORS_ONLN);
    return n > 0 ? (unsigned) n : 1;
}

struct error *
service_create(struct event_base *base, const struct config_source *options,
               struct config *config, struct network *network,
               const char *address, const struct service_hooks *hooks,
               struct service **result)
{
    static const struct store_callbacks callbacks = {
        .loaded = on_loaded,
        .followed = on_followed,
        .committed = on_committed,
        .failed = on_failed,
        .role_changed = on_role_changed,
        .broken = on_broken,
    };

    struct service *s = xmalloc(sizeof *s);
    *s = (struct service){
        .base = base,
        .options = options,
        .config = config,
        .solver = xcheck(solver_create()),
        .started_ms = clock_monotonic_ms(),
        .hooks = *hooks,
        .max_history = (size_t) config->limits.history,
    };
    s->network_file = network_file_create();
    journal_init(&s->journal, network);
    s->maintenance = maintenance_create(s);
    s->changed = maintenance_poke;

    struct error *error =
        workers_create(base, count_workers(config), &s->workers);
    if (!error) {
        error =
            store_open(config, config->advertise ? config->advertise : address,
                       base, &callbacks, s, &s->store);
    }
    if (error) {
        service_destroy(s);
        return error;
    }
    *result = s;
    return NULL;
}

void
service_destroy(struct service *s)
{
    if (!s) {
        return;
    }
    store_close(s->store);
    maintenance_destroy(s->maintenance);
    workers_destroy(s->workers);
    solver_destroy(s->solver);
    event_history_reset(&s->history, 0);
    journal_clear(&s->journal);
    config_destroy(s->config);
    network_file_destroy(s->network_file);
    free(s->diversity.warning);
    free(s->network_warning);
    free(s);
}
