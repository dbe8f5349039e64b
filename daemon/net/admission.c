#include "daemon/net/admission.h"

#include <stdlib.h>
#include <sys/param.h>
#include <sys/resource.h>

#include "daemon/util/log.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

/* Kept from connections, for the store, reloads and child processes. */
#define RESERVED_DESCRIPTORS 64

#define MIN_STRANGERS 64
#define LINGER_MS 2000

const char *const port_names[N_PORTS] = {"rpc", "https"};
const char *const refusal_names[N_REFUSALS] = {"handshake", "forbidden", "busy",
                                               "deadline"};

void
admission_init(struct admission *door, struct event_base *base)
{
    *door = (struct admission){.base = base, .started_s = time(NULL)};
    TAILQ_INIT(&door->strangers);
    TAILQ_INIT(&door->guests);
    LIST_INIT(&door->accounts);
}

/* Forgets the accounts without a connection that 'config' does not list, or all
 * such if it is NULL. */
static void
forget_accounts(struct admission *door, const struct config *config)
{
    struct account *next;
    for (struct account *c = LIST_FIRST(&door->accounts); c; c = next) {
        next = LIST_NEXT(c, node);
        if (!c->connections && !(config && config_role(config, c->name))) {
            LIST_REMOVE(c, node);
            free(c->name);
            free(c);
        }
    }
}

void
admission_free(struct admission *door)
{
    door->emptied = NULL;
    admission_drop_all(door);
    forget_accounts(door, NULL);
    tls_free(&door->tls);
}

static int64_t
max_strangers(const struct admission *door)
{
    return MAX(door->config->limits.connections, MIN_STRANGERS);
}

/* When descriptors are short, an eighth of them stay free for handshakes. */
int64_t
admission_max_admitted(const struct admission *door)
{
    return MIN(door->config->limits.connections,
               door->descriptors - 1 - door->descriptors / 8);
}

static int64_t
count_guests(const struct admission *door)
{
    return door->n_guests[PORT_RPC] + door->n_guests[PORT_HTTPS];
}

/* Raises the soft limit, which is often 1024, as far as is needed and
 * allowed. */
static void
claim_descriptors(struct admission *door)
{
    int64_t connections = door->config->limits.connections;
    rlim_t wanted = connections + max_strangers(door) + RESERVED_DESCRIPTORS;
    struct rlimit limit = {wanted, wanted};
    if (!getrlimit(RLIMIT_NOFILE, &limit) && limit.rlim_cur < wanted) {
        struct rlimit raised = {MIN(wanted, limit.rlim_max), limit.rlim_max};
        if (!setrlimit(RLIMIT_NOFILE, &raised)) {
            limit = raised;
        }
    }

    int64_t granted = (int64_t) MIN(limit.rlim_cur, wanted);
    door->descriptors = granted - MIN(RESERVED_DESCRIPTORS, granted / 2);
    if (admission_max_admitted(door) < connections) {
        log_line(LEVEL_WARNING,
                 "the limit of %jd descriptors leaves room for %jd "
                 "connections, not the %jd configured",
                 (intmax_t) granted, (intmax_t) admission_max_admitted(door),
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
admission_configure(struct admission *door, const struct config *config,
                    struct tls *tls)
{
    tls_free(&door->tls);
    door->tls = *tls;
    tls->context = NULL;
    door->config = config;
    claim_descriptors(door);
    forget_accounts(door, config);

    struct peer *peer;
    TAILQ_FOREACH (peer, &door->guests, node) {
        if (!config_role(config, peer->account->name)) {
            peer_blame(peer, REFUSAL_FORBIDDEN, "it is no longer listed");
            peer->class->dismiss(peer, not_listed(peer->account->name));
        }
    }
}

static void
check_emptied(struct admission *door)
{
    if (door->emptied && !door->n_strangers && !count_guests(door)) {
        event_active(door->emptied, EV_TIMEOUT, 0);
    }
}

void
admission_dismiss_all(struct admission *door, struct event *emptied)
{
    door->emptied = emptied;

    struct peer *peer;
    TAILQ_FOREACH (peer, &door->strangers, node) {
        peer->class->dismiss(peer, NULL);
    }
    TAILQ_FOREACH (peer, &door->guests, node) {
        peer->class->dismiss(peer, NULL);
    }
    check_emptied(door);
}

void
admission_drop_all(struct admission *door)
{
    struct peer *peer;
    while ((peer = TAILQ_FIRST(&door->guests))
           || (peer = TAILQ_FIRST(&door->strangers))) {
        peer->class->drop(peer);
    }
}

size_t
peer_all_backlogs(void *peer)
{
    return ((const struct peer *) peer)->door->queued_bytes;
}

int64_t
admission_timeout_ms(const struct admission *door)
{
    int64_t ms = door->config->limits.message_ms;
    return door->emptied ? MIN(ms, LINGER_MS) : ms;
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
    TAILQ_INSERT_TAIL(&peer->door->strangers, peer, node);
    peer->door->n_strangers++;
    evtimer_add(peer->deadline, &delay);
}

static void
unlist(struct peer *peer)
{
    struct admission *door = peer->door;
    if (peer->account) {
        TAILQ_REMOVE(&door->guests, peer, node);
        door->n_guests[peer->class->port]--;
        peer->account->connections--;
        peer->account = NULL;
    } else {
        TAILQ_REMOVE(&door->strangers, peer, node);
        door->n_strangers--;
        evtimer_del(peer->deadline);
    }
}

void
peer_arrive(struct peer *peer, const struct peer_class *class,
            struct admission *door, int fd)
{
    struct peer *oldest = TAILQ_FIRST(&door->strangers);
    if (oldest
        && (door->n_strangers >= max_strangers(door)
            || door->n_strangers + count_guests(door) >= door->descriptors)) {
        if (!oldest->identified) {
            peer_blame(oldest, REFUSAL_BUSY, "too many handshakes are open");
        }
        oldest->class->drop(oldest);
    }

    *peer = (struct peer){
        .class = class,
        .door = door,
        .deadline = xcheck(evtimer_new(door->base, stranger_expired, peer)),
    };
    socket_address(fd, true, peer->address);
    socket_tune(fd);
    add_stranger(peer, door->config->limits.handshake_ms);
}

static struct account *
find_account(struct admission *door, const char *name)
{
    struct account *account;
    LIST_FOREACH (account, &door->accounts, node) {
        if (!strcmp(account->name, name)) {
            return account;
        }
    }
    account = xcalloc(1, sizeof *account);
    account->name = xstrdup(name);
    LIST_INSERT_HEAD(&door->accounts, account, node);
    return account;
}

static struct error *
check_room(const struct admission *door, const struct account *account)
{
    int64_t each = door->config->limits.connections_per_client;
    if (account->connections >= each) {
        return error_new(REASON_BUSY,
                         "the client \"%s\" has reached its limit of %jd "
                         "connections",
                         account->name, (intmax_t) each);
    }
    if (count_guests(door) >= admission_max_admitted(door)) {
        return error_new(REASON_BUSY,
                         "the daemon has reached its limit of %jd connections",
                         (intmax_t) admission_max_admitted(door));
    }
    return NULL;
}

/* Returns NULL, and sets '*error', unless the certificate is a client's. */
static struct account *
identify(struct admission *door, const SSL *ssl, struct error **error)
{
    char *name;
    int64_t expires_s;
    *error = tls_identify(ssl, &name, &expires_s);
    if (*error) {
        return NULL;
    }

    struct account *account = NULL;
    if (config_role(door->config, name)) {
        account = find_account(door, name);
        account->expires_s = expires_s;
    } else {
        *error = not_listed(name);
    }
    free(name);
    return account;
}

struct error *
peer_admit(struct peer *peer, const SSL *ssl)
{
    struct admission *door = peer->door;
    struct error *error;
    struct account *account = identify(door, ssl, &error);

    peer->identified = true;
    if (!account || (error = check_room(door, account))) {
        peer_blame(peer, account ? REFUSAL_BUSY : REFUSAL_FORBIDDEN,
                   error->message);
        return error;
    }

    unlist(peer);
    peer->account = account;
    account->connections++;
    TAILQ_INSERT_TAIL(&door->guests, peer, node);
    door->n_guests[peer->class->port]++;
    door->admitted[peer->class->port]++;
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
    check_emptied(peer->door);
}

void
peer_blame(struct peer *peer, enum refusal refusal, const char *why)
{
    /* One for each kind, so that a flood of one hides no other. */
    static struct log_limit limits[N_REFUSALS];

    peer->door->refused[refusal]++;
    log_limited(
        &limits[refusal], LEVEL_WARNING, "%s %s connection of %s%s%s: %s",
        peer->account ? "closed" : "refused", port_names[peer->class->port],
        peer->account ? peer->account->name : "", peer->account ? " at " : "",
        peer->address, why);
}
