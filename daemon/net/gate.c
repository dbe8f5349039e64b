#include "daemon/net/gate.h"

#include <stdlib.h>
#include <sys/param.h>
#include <sys/resource.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "proto/xalloc.h"

/* Kept from connections, for the store, reloads and child processes. */
#define RESERVED_DESCRIPTORS 64

#define MIN_STRANGERS 64
#define LINGER_MS 2000

/* All connections together may queue this many times the limit for one. */
#define CONGESTION_FACTOR 16

const char *const port_names[N_PORTS] = {"rpc", "https"};
const char *const refusal_names[N_REFUSALS] = {"handshake", "forbidden", "busy",
                                               "deadline"};

void
gate_init(struct gate *gate, struct event_base *base)
{
    *gate = (struct gate){.base = base, .started_s = time(NULL)};
    TAILQ_INIT(&gate->strangers);
    TAILQ_INIT(&gate->guests);
    LIST_INIT(&gate->callers);
}

/* Forgets the callers without a connection that 'config' does not list, or all
 * such if it is NULL. */
static void
forget_callers(struct gate *gate, const struct config *config)
{
    struct caller *next;
    for (struct caller *c = LIST_FIRST(&gate->callers); c; c = next) {
        next = LIST_NEXT(c, node);
        if (!c->connections && !(config && config_role(config, c->name))) {
            LIST_REMOVE(c, node);
            free(c->name);
            free(c);
        }
    }
}

void
gate_free(struct gate *gate)
{
    gate->emptied = NULL;
    gate_drop_all(gate);
    forget_callers(gate, NULL);
    tls_free(&gate->tls);
}

static int64_t
max_strangers(const struct gate *gate)
{
    return MAX(gate->config->limits.connections, MIN_STRANGERS);
}

/* When descriptors are short, an eighth of them stay free for handshakes. */
int64_t
gate_max_guests(const struct gate *gate)
{
    return MIN(gate->config->limits.connections,
               gate->descriptors - 1 - gate->descriptors / 8);
}

static int64_t
count_guests(const struct gate *gate)
{
    return gate->n_guests[PORT_RPC] + gate->n_guests[PORT_HTTPS];
}

/* Raises the soft limit, which is often 1024, as far as is needed and
 * allowed. */
static void
claim_descriptors(struct gate *gate)
{
    int64_t connections = gate->config->limits.connections;
    rlim_t wanted = connections + max_strangers(gate) + RESERVED_DESCRIPTORS;
    struct rlimit limit = {wanted, wanted};
    if (!getrlimit(RLIMIT_NOFILE, &limit) && limit.rlim_cur < wanted) {
        struct rlimit raised = {MIN(wanted, limit.rlim_max), limit.rlim_max};
        if (!setrlimit(RLIMIT_NOFILE, &raised)) {
            limit = raised;
        }
    }

    int64_t granted = (int64_t) MIN(limit.rlim_cur, wanted);
    gate->descriptors = granted - MIN(RESERVED_DESCRIPTORS, granted / 2);
    if (gate_max_guests(gate) < connections) {
        log_line(LEVEL_WARNING,
                 "the limit of %jd descriptors leaves room for %jd "
                 "connections, not the %jd configured",
                 (intmax_t) granted, (intmax_t) gate_max_guests(gate),
                 (intmax_t) connections);
    }
}

static struct error *
not_listed(const char *name)
{
    return error_new(REASON_FORBIDDEN,
                     "the client \"%s\" is not listed under [clients] in the "
                     "daemon's configuration",
                     name);
}

void
gate_configure(struct gate *gate, const struct config *config, struct tls *tls)
{
    tls_free(&gate->tls);
    gate->tls = *tls;
    tls->context = NULL;
    gate->config = config;
    claim_descriptors(gate);
    forget_callers(gate, config);

    struct peer *peer;
    TAILQ_FOREACH (peer, &gate->guests, node) {
        if (!config_role(config, peer->caller->name)) {
            peer_blame(peer, REFUSAL_FORBIDDEN, "it is no longer listed");
            peer->class->dismiss(peer, not_listed(peer->caller->name));
        }
    }
}

static void
check_emptied(struct gate *gate)
{
    if (gate->emptied && !gate->n_strangers && !count_guests(gate)) {
        event_active(gate->emptied, EV_TIMEOUT, 0);
    }
}

void
gate_dismiss_all(struct gate *gate, struct event *emptied)
{
    gate->emptied = emptied;

    struct peer *peer;
    TAILQ_FOREACH (peer, &gate->strangers, node) {
        peer->class->dismiss(peer, NULL);
    }
    TAILQ_FOREACH (peer, &gate->guests, node) {
        peer->class->dismiss(peer, NULL);
    }
    check_emptied(gate);
}

void
gate_drop_all(struct gate *gate)
{
    struct peer *peer;
    while ((peer = TAILQ_FIRST(&gate->guests))
           || (peer = TAILQ_FIRST(&gate->strangers))) {
        peer->class->drop(peer);
    }
}

bool
gate_is_congested(const struct gate *gate)
{
    return gate->queued_bytes / CONGESTION_FACTOR
           > (size_t) gate->config->limits.output_bytes;
}

int64_t
gate_patience_ms(const struct gate *gate)
{
    int64_t ms = gate->config->limits.message_ms;
    return gate->emptied ? MIN(ms, LINGER_MS) : ms;
}

static void
stranger_expired(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct peer *peer = aux;
    if (!peer->identified) {
        peer_blame(peer, REFUSAL_DEADLINE, "the handshake took too long");
    }
    peer->class->drop(peer);
}

static void
add_stranger(struct peer *peer, int64_t grace_ms)
{
    struct timeval delay = clock_delay(grace_ms);
    TAILQ_INSERT_TAIL(&peer->gate->strangers, peer, node);
    peer->gate->n_strangers++;
    evtimer_add(peer->deadline, &delay);
}

static void
unlist(struct peer *peer)
{
    struct gate *gate = peer->gate;
    if (peer->caller) {
        TAILQ_REMOVE(&gate->guests, peer, node);
        gate->n_guests[peer->class->port]--;
        peer->caller->connections--;
        peer->caller = NULL;
    } else {
        TAILQ_REMOVE(&gate->strangers, peer, node);
        gate->n_strangers--;
        evtimer_del(peer->deadline);
    }
}

void
peer_arrive(struct peer *peer, const struct peer_class *class,
            struct gate *gate, int fd)
{
    struct peer *oldest = TAILQ_FIRST(&gate->strangers);
    if (oldest
        && (gate->n_strangers >= max_strangers(gate)
            || gate->n_strangers + count_guests(gate) >= gate->descriptors)) {
        if (!oldest->identified) {
            peer_blame(oldest, REFUSAL_BUSY, "too many handshakes are open");
        }
        oldest->class->drop(oldest);
    }

    *peer = (struct peer){
        .class = class,
        .gate = gate,
        .deadline = xcheck(evtimer_new(gate->base, stranger_expired, peer)),
    };
    socket_address(fd, true, peer->address);
    socket_tune(fd);
    add_stranger(peer, gate->config->limits.handshake_ms);
}

static struct caller *
find_caller(struct gate *gate, const char *name)
{
    struct caller *caller;
    LIST_FOREACH (caller, &gate->callers, node) {
        if (!strcmp(caller->name, name)) {
            return caller;
        }
    }
    caller = xcalloc(1, sizeof *caller);
    caller->name = xstrdup(name);
    LIST_INSERT_HEAD(&gate->callers, caller, node);
    return caller;
}

static struct error *
check_room(const struct gate *gate, const struct caller *caller)
{
    int64_t each = gate->config->limits.connections_per_client;
    if (caller->connections >= each) {
        return error_new(REASON_BUSY,
                         "the client \"%s\" has reached its limit of %jd "
                         "connections",
                         caller->name, (intmax_t) each);
    }
    if (count_guests(gate) >= gate_max_guests(gate)) {
        return error_new(REASON_BUSY,
                         "the daemon has reached its limit of %jd connections",
                         (intmax_t) gate_max_guests(gate));
    }
    return NULL;
}

struct error *
peer_admit(struct peer *peer, const SSL *ssl)
{
    struct gate *gate = peer->gate;
    struct caller *caller = NULL;
    char *name = NULL;
    int64_t expires_s = 0;

    peer->identified = true;
    struct error *error = tls_identify(ssl, &name, &expires_s);
    if (!error && !config_role(gate->config, name)) {
        error = not_listed(name);
    } else if (!error) {
        caller = find_caller(gate, name);
        caller->expires_s = expires_s;
        error = check_room(gate, caller);
    }
    free(name);
    if (error) {
        peer_blame(peer, caller ? REFUSAL_BUSY : REFUSAL_FORBIDDEN,
                   error->message);
        return error;
    }

    unlist(peer);
    peer->caller = caller;
    caller->connections++;
    TAILQ_INSERT_TAIL(&gate->guests, peer, node);
    gate->n_guests[peer->class->port]++;
    gate->admitted[peer->class->port]++;
    return NULL;
}

void
peer_retire(struct peer *peer)
{
    peer->identified = true;
    unlist(peer);
    add_stranger(peer, LINGER_MS);
}

void
peer_leave(struct peer *peer)
{
    unlist(peer);
    event_free(peer->deadline);
    check_emptied(peer->gate);
}

void
peer_blame(struct peer *peer, enum refusal refusal, const char *why)
{
    /* One for each kind, so that a flood of one hides no other. */
    static struct log_limit limits[N_REFUSALS];

    peer->gate->refused[refusal]++;
    log_limited(
        &limits[refusal], LEVEL_WARNING, "%s %s connection of %s%s%s: %s",
        peer->caller ? "closed" : "refused", port_names[peer->class->port],
        peer->caller ? peer->caller->name : "", peer->caller ? " at " : "",
        peer->address, why);
}
