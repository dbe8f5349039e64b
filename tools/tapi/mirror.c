#include "tools/tapi/mirror.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "proto/server/log.h"
#include "proto/util/clock.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/tapi/leader_search.h"

#define TICK_MS 1000 /* Between searches, and between checks on the leader. */
#define WAIT_MS 10000

/* How long a daemon may leave a call unanswered: if there are others to try,
 * and if it is the only one. */
#define SILENCE_MS 3000
#define SOLE_SILENCE_MS 15000

#define MAX_EVENTS_ASIDE 100000

enum phase {
    SEARCHING,
    LISTING,
    FOLLOWING,
    RESTING,
};

struct waiter {
    TAILQ_ENTRY(waiter) node;
    int64_t revision, deadline_ms;
    void (*done)(void *aux, const struct error *);
    void *aux;
};
TAILQ_HEAD(waiter_list, waiter);

struct mirror {
    struct event_base *base;
    const struct settings *settings;
    void (*leader_lost)(void *aux, const struct error *);
    void *aux;

    enum phase phase;
    struct leader_search *search; /* Kept until FOLLOWING. */
    struct channel *channel;      /* Or NULL, between tries. */
    struct endpoint leader;
    unsigned n_checks; /* Calls of daemon.status that are unanswered. */
    bool doubted;
    char *last_complaint; /* So that the log has each only once. */

    struct state *state;
    int64_t revision;        /* Of the last event applied. */
    int64_t listed_revision; /* The copy is whole only from this one on. */
    json_t *events_aside;

    struct waiter_list waiters;
    struct event *tick;
    struct event *next_try; /* A try starts here, never within a callback. */
};

static bool
has_reached(const struct mirror *mirror, int64_t revision)
{
    return mirror->phase == FOLLOWING && !mirror->doubted
           && mirror->revision >= revision
           && mirror->revision >= mirror->listed_revision;
}

/* Ends the waits that are satisfied.  With an 'error', instead fails those
 * whose deadline is no later than 'deadline_ms'. */
static void
end_waits(struct mirror *mirror, const struct error *error, int64_t deadline_ms)
{
    /* A callback may wait again, so work from a list apart. */
    struct waiter_list waiting = TAILQ_HEAD_INITIALIZER(waiting);
    TAILQ_CONCAT(&waiting, &mirror->waiters, node);

    struct waiter *waiter;
    while ((waiter = TAILQ_FIRST(&waiting))) {
        TAILQ_REMOVE(&waiting, waiter, node);
        if (error ? waiter->deadline_ms <= deadline_ms
                  : has_reached(mirror, waiter->revision)) {
            waiter->done(waiter->aux, error);
            free(waiter);
        } else {
            TAILQ_INSERT_TAIL(&mirror->waiters, waiter, node);
        }
    }
}

static void
end_channel(struct mirror *mirror, enum reason reason, const char *why)
{
    struct error *error = error_new(reason, "%s", why);
    channel_end(mirror->channel, error);
    error_destroy(error);
}

/* Makes a new copy from the same leader, whose other channels stay open. */
static void
start_afresh(struct mirror *mirror)
{
    end_channel(mirror, REASON_CONFLICT, "its network changed meanwhile");
}

static void
channel_ended(void *aux, const struct error *why)
{
    struct mirror *mirror = aux;
    bool was_following = mirror->phase == FOLLOWING;
    mirror->channel = NULL;
    mirror->phase = SEARCHING;
    mirror->n_checks = 0;
    mirror->doubted = false;
    json_array_clear(mirror->events_aside);
    event_active(mirror->next_try, EV_TIMEOUT, 0);

    if (!was_following && why->reason != REASON_CONFLICT) {
        leader_search_failed(mirror->search, why);
    }
    if (why->reason == CHANNEL_LOST) {
        if (was_following) {
            log_line(LEVEL_WARNING, "lost the leader: %s", why->message);
        }
        mirror->leader_lost(mirror->aux, why);
    }
}

/* Takes 'params'. */
static void
call(struct mirror *mirror, enum method_id method, json_t *params,
     channel_reply_func *reply)
{
    struct error *error =
        channel_call(mirror->channel, method, params, reply, mirror);
    json_decref(params);
    if (error) {
        channel_end(mirror->channel, error);
        error_destroy(error);
    }
}

/* Returns false, having ended the channel, if a call failed. */
static bool
succeeded(struct mirror *mirror, const struct error *error)
{
    if (error) {
        channel_end(mirror->channel, error);
    }
    return !error;
}

static int64_t
revision_of(const json_t *object)
{
    return json_integer_value(json_object_get(object, "revision"));
}

static void
apply_event(struct mirror *mirror, const json_t *event)
{
    const char *type = rpc_string(event, "type");
    const json_t *lightpath = json_object_get(event, "lightpath");
    mirror->revision = revision_of(event);
    if (lightpath) {
        state_put_lightpath(mirror->state, lightpath);
    } else if (!strcmp(type, "lightpath.released")
               || !strcmp(type, "lightpath.expired")) {
        state_remove_lightpath(mirror->state, rpc_string(event, "name"));
    } else if (!strcmp(type, "link.changed")) {
        state_set_link(mirror->state, rpc_string(event, "link"),
                       rpc_string(event, "state"));
    }
}

static void
event_arrived(void *aux, json_t *event)
{
    struct mirror *mirror = aux;
    const char *type = rpc_string(event, "type");
    if (!strcmp(type, "network.changed") || !strcmp(type, "dropped")) {
        start_afresh(mirror);
    } else if (mirror->phase == FOLLOWING) {
        apply_event(mirror, event);
        end_waits(mirror, NULL, 0);
    } else if (json_array_size(mirror->events_aside) < MAX_EVENTS_ASIDE) {
        json_array_append(mirror->events_aside, event);
    } else {
        end_channel(mirror, CHANNEL_LOST, "it changes too fast to be listed");
    }
}

/* A page may be newer than some of the events that were put aside.  But each
 * event holds a whole lightpath, so the copy is right again once the events
 * have caught up with the last page. */
static void
begin_following(struct mirror *mirror)
{
    for (size_t i = 0; i < json_array_size(mirror->events_aside); i++) {
        apply_event(mirror, json_array_get(mirror->events_aside, i));
    }
    json_array_clear(mirror->events_aside);
    leader_search_destroy(mirror->search);
    mirror->search = NULL;
    free(mirror->last_complaint);
    mirror->last_complaint = NULL;
    mirror->phase = FOLLOWING;

    char *address = address_format(&mirror->leader.address);
    log_line(LEVEL_INFO, "following the leader at %s", address);
    free(address);
    end_waits(mirror, NULL, 0);
}

/* Asks for the page after 'page'.  Returns false if that was the last. */
static bool
list_more(struct mirror *mirror, enum method_id method, const json_t *page,
          channel_reply_func *reply)
{
    json_t *next = json_object_get(page, "next");
    mirror->listed_revision = revision_of(page);
    if (json_is_string(next)) {
        call(mirror, method, xcheck(json_pack("{sO}", "after", next)), reply);
    }
    return json_is_string(next);
}

static void
got_lightpaths(void *aux, json_t *page, const struct error *error)
{
    struct mirror *mirror = aux;
    if (!succeeded(mirror, error)) {
        return;
    }
    const json_t *lightpaths = json_object_get(page, "lightpaths");
    for (size_t i = 0; i < json_array_size(lightpaths); i++) {
        state_put_lightpath(mirror->state, json_array_get(lightpaths, i));
    }
    if (!list_more(mirror, METHOD_LIGHTPATH_LIST, page, got_lightpaths)) {
        begin_following(mirror);
    }
}

static void
got_links(void *aux, json_t *page, const struct error *error)
{
    struct mirror *mirror = aux;
    if (!succeeded(mirror, error)) {
        return;
    }
    const json_t *links = json_object_get(page, "links");
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        state_set_link(mirror->state, rpc_string(link, "name"),
                       rpc_string(link, "state"));
    }
    if (!list_more(mirror, METHOD_LINK_LIST, page, got_links)) {
        call(mirror, METHOD_LIGHTPATH_LIST, NULL, got_lightpaths);
    }
}

static uint32_t
configured_ports(const struct mirror *mirror)
{
    return (uint32_t) settings_config(mirror->settings)->tapi.ports_per_node;
}

static void
got_network(void *aux, json_t *network, const struct error *error)
{
    struct mirror *mirror = aux;
    if (!succeeded(mirror, error)) {
        return;
    }
    state_destroy(mirror->state);
    struct error *unusable =
        state_create(network, configured_ports(mirror), &mirror->state);
    if (succeeded(mirror, unusable)) {
        call(mirror, METHOD_LINK_LIST, NULL, got_links);
    }
    error_destroy(unusable);
}

static void
subscribed(void *aux, json_t *result, const struct error *error)
{
    struct mirror *mirror = aux;
    if (succeeded(mirror, error)) {
        mirror->revision = revision_of(result);
        call(mirror, METHOD_NETWORK_GET, NULL, got_network);
    }
}

static void
got_status(void *aux, json_t *status, const struct error *error)
{
    struct mirror *mirror = aux;
    if (!succeeded(mirror, error)) {
        return;
    }

    mirror->n_checks--;
    if (strcmp(rpc_string(status, "role"), "leader") != 0) {
        if (mirror->search && *rpc_string(status, "leader")) {
            leader_search_add(mirror->search, rpc_string(status, "leader"));
        }
        end_channel(mirror, CHANNEL_LOST, "it is a standby");
    } else if (mirror->phase == SEARCHING) {
        mirror->phase = LISTING;
        call(mirror, METHOD_EVENTS_SUBSCRIBE, NULL, subscribed);
    } else if (!mirror->n_checks) {
        mirror->doubted = false;
        end_waits(mirror, NULL, 0);
    }
}

static void
check_leader(struct mirror *mirror)
{
    mirror->n_checks++;
    call(mirror, METHOD_DAEMON_STATUS, NULL, got_status);
}

static void
give_up_search(struct mirror *mirror)
{
    struct error *error = leader_search_error(mirror->search);
    leader_search_destroy(mirror->search);
    mirror->search = NULL;
    mirror->phase = RESTING;
    if (!text_equal(mirror->last_complaint, error->message)) {
        log_line(LEVEL_WARNING, "%s", error->message);
        free(mirror->last_complaint);
        mirror->last_complaint = xstrdup(error->message);
    }
    end_waits(mirror, error, INT64_MAX);
    error_destroy(error);
}

static void
try_next(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    static const struct channel_owner owner = {channel_ended, event_arrived};
    struct mirror *mirror = aux;
    if (!mirror->search) {
        mirror->search = leader_search_create(mirror->settings);
    }

    const char *client;
    const struct endpoint *endpoint;
    while (leader_search_next(mirror->search, &client, &endpoint)) {
        struct error *error =
            channel_open(mirror->base, mirror->settings, client, endpoint,
                         &owner, mirror, &mirror->channel);
        if (!error) {
            mirror->leader = *endpoint;
            check_leader(mirror);
            return;
        }
        leader_search_failed(mirror->search, error);
        error_destroy(error);
    }
    give_up_search(mirror);
}

static void
stop_resting(struct mirror *mirror)
{
    if (mirror->phase == RESTING) {
        mirror->phase = SEARCHING;
        event_active(mirror->next_try, EV_TIMEOUT, 0);
    }
}

static void
tick(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct mirror *mirror = aux;
    bool sole = json_array_size(settings_daemons(mirror->settings)) == 1;
    if (mirror->channel
        && channel_silence_ms(mirror->channel)
               >= (sole ? SOLE_SILENCE_MS : SILENCE_MS)) {
        end_channel(mirror, CHANNEL_LOST, "it does not answer");
    } else if (mirror->phase == FOLLOWING && !mirror->n_checks) {
        check_leader(mirror);
    }
    stop_resting(mirror);

    struct error *late = error_new(
        REASON_BUSY, "the gateway has not caught up with lightpathd yet");
    end_waits(mirror, late, clock_monotonic_ms());
    error_destroy(late);
}

struct mirror *
mirror_create(struct event_base *base, const struct settings *settings,
              void (*leader_lost)(void *aux, const struct error *), void *aux)
{
    struct mirror *mirror = xcalloc(1, sizeof *mirror);
    *mirror = (struct mirror){
        .base = base,
        .settings = settings,
        .leader_lost = leader_lost,
        .aux = aux,
        .phase = RESTING,
        .events_aside = xcheck(json_array()),
        .tick = xcheck(event_new(base, -1, EV_PERSIST, tick, mirror)),
        .next_try = xcheck(evtimer_new(base, try_next, mirror)),
    };
    TAILQ_INIT(&mirror->waiters);

    struct timeval period = clock_delay(TICK_MS);
    evtimer_add(mirror->tick, &period);
    stop_resting(mirror);
    return mirror;
}

void
mirror_destroy(struct mirror *mirror)
{
    if (!mirror) {
        return;
    }
    struct error *stopping = error_new(REASON_BUSY, "the gateway is stopping");
    channel_end(mirror->channel, stopping);
    end_waits(mirror, stopping, INT64_MAX);
    error_destroy(stopping);

    event_free(mirror->tick);
    event_free(mirror->next_try);
    leader_search_destroy(mirror->search);
    state_destroy(mirror->state);
    json_decref(mirror->events_aside);
    free(mirror->last_complaint);
    free(mirror);
}

void
mirror_wait(struct mirror *mirror, int64_t revision,
            void (*done)(void *aux, const struct error *), void *aux)
{
    if (mirror->phase == FOLLOWING
        && state_uuids(mirror->state)->n_ports != configured_ports(mirror)) {
        start_afresh(mirror);
    }
    if (has_reached(mirror, revision)) {
        done(aux, NULL);
        return;
    }

    struct waiter *waiter = xcalloc(1, sizeof *waiter);
    *waiter = (struct waiter){.revision = revision,
                              .deadline_ms = clock_monotonic_ms() + WAIT_MS,
                              .done = done,
                              .aux = aux};
    TAILQ_INSERT_TAIL(&mirror->waiters, waiter, node);
    stop_resting(mirror);
}

void
mirror_doubt_leader(struct mirror *mirror)
{
    if (mirror->phase == FOLLOWING && !mirror->doubted) {
        mirror->doubted = true;
        check_leader(mirror);
    }
}

const struct state *
mirror_state(const struct mirror *mirror)
{
    return mirror->state;
}

const struct endpoint *
mirror_leader(const struct mirror *mirror)
{
    return &mirror->leader;
}
