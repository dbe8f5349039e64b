#include "daemon/net/admission.h"

#include <stdlib.h>
#include <sys/param.h>
#include <sys/resource.h>

#include "daemon/service/service.h"
#include "proto/server/log.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

/* Kept from connections, for the store, reloads and child processes. */
#define RESERVED_DESCRIPTORS 64

#define MIN_PENDING 64
#define LINGER_MS 2000

const char *const port_names[N_PORTS] = {"rpc", "https"};
const char *const refusal_names[N_REFUSALS] = {"handshake", "forbidden", "busy",
                                               "deadline"};

void
admission_init(struct admission *admission, struct event_base *base)
{
    *admission = (struct admission){.base = base, .started_s = time(NULL)};
    TAILQ_INIT(&admission->pending);
    TAILQ_INIT(&admission->admitted);
    LIST_INIT(&admission->accounts);
}

/* Forgets the accounts without a connection that 'config' does not list, or all
 * such if it is NULL. */
static void
forget_accounts(struct admission *admission, const struct config *config)
{
    struct account *next;
    for (struct account *c = LIST_FIRST(&admission->accounts); c; c = next) {
        next = LIST_NEXT(c, node);
        if (!c->connections && !(config && config_role(config, c->name))) {
            LIST_REMOVE(c, node);
            free(c->name);
            free(c);
        }
    }
}

void
admission_free(struct admission *admission)
{
    admission->emptied = NULL;
    admission_drop_all(admission);
    forget_accounts(admission, NULL);
    tls_free(&admission->tls);
}

static int64_t
max_pending(const struct admission *admission)
{
    return MAX(admission->config->limits.connections, MIN_PENDING);
}

/* When descriptors are short, an eighth of them stay free for handshakes. */
int64_t
admission_max_admitted(const struct admission *admission)
{
    return MIN(admission->config->limits.connections,
               admission->descriptors - 1 - admission->descriptors / 8);
}

static int64_t
count_admitted(const struct admission *admission)
{
    return admission->n_admitted[PORT_RPC] + admission->n_admitted[PORT_HTTPS];
}

/* Raises the soft limit, which is often 1024, as far as is needed and
 * allowed. */
static void
claim_descriptors(struct admission *admission)
{
    int64_t connections = admission->config->limits.connections;
    rlim_t wanted = connections + max_pending(admission) + RESERVED_DESCRIPTORS;
    struct rlimit limit = {wanted, wanted};
    if (!getrlimit(RLIMIT_NOFILE, &limit) && limit.rlim_cur < wanted) {
        struct rlimit raised = {MIN(wanted, limit.rlim_max), limit.rlim_max};
        if (!setrlimit(RLIMIT_NOFILE, &raised)) {
            limit = raised;
        }
    }

    int64_t granted = (int64_t) MIN(limit.rlim_cur, wanted);
    admission->descriptors = granted - MIN(RESERVED_DESCRIPTORS, granted / 2);
    if (admission_max_admitted(admission) < connections) {
        log_line(LEVEL_WARNING,
                 "the limit of %jd descriptors leaves room for %jd "
                 "connections, not the %jd configured",
                 (intmax_t) granted,
                 (intmax_t) admission_max_admitted(admission),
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
admission_configure(struct admission *admission, const struct config *config,
                    struct tls *tls)
{
    tls_free(&admission->tls);
    admission->tls = *tls;
    tls->context = NULL;
    admission->config = config;
    claim_descriptors(admission);
    forget_accounts(admission, config);

    struct peer *peer;
    TAILQ_FOREACH (peer, &admission->admitted, node) {
        if (!config_role(config, peer->account->name)) {
            peer_log_refusal(peer, REFUSAL_FORBIDDEN, "it is no longer listed");
            peer->class->dismiss(peer, not_listed(peer->account->name));
        }
    }
}

static void
check_emptied(struct admission *admission)
{
    if (admission->emptied && !admission->n_pending
        && !count_admitted(admission)) {
        event_active(admission->emptied, EV_TIMEOUT, 0);
    }
}

void
admission_dismiss_all(struct admission *admission, struct event *emptied)
{
    admission->emptied = emptied;

    struct peer *peer;
    TAILQ_FOREACH (peer, &admission->pending, node) {
        peer->class->dismiss(peer, NULL);
    }
    TAILQ_FOREACH (peer, &admission->admitted, node) {
        peer->class->dismiss(peer, NULL);
    }
    check_emptied(admission);
}

void
admission_drop_all(struct admission *admission)
{
    struct peer *peer;
    while ((peer = TAILQ_FIRST(&admission->admitted))
           || (peer = TAILQ_FIRST(&admission->pending))) {
        peer->class->drop(peer);
    }
}

size_t
peer_all_backlogs(void *peer)
{
    return ((const struct peer *) peer)->admission->queued_bytes;
}

int64_t
admission_timeout_ms(const struct admission *admission)
{
    int64_t ms = admission->config->limits.message_ms;
    return admission->emptied ? MIN(ms, LINGER_MS) : ms;
}

static void
pending_expired(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct peer *peer = aux;
    if (!peer->identified) {
        peer_log_refusal(peer, REFUSAL_DEADLINE, "the handshake took too long");
    }
    peer->class->drop(peer);
}

static void
add_pending(struct peer *peer, int64_t grace_ms)
{
    struct timeval delay = clock_delay(grace_ms);
    TAILQ_INSERT_TAIL(&peer->admission->pending, peer, node);
    peer->admission->n_pending++;
    evtimer_add(peer->deadline, &delay);
}

static void
unlist(struct peer *peer)
{
    struct admission *admission = peer->admission;
    if (peer->account) {
        TAILQ_REMOVE(&admission->admitted, peer, node);
        admission->n_admitted[peer->class->port]--;
        peer->account->connections--;
        peer->account = NULL;
    } else {
        TAILQ_REMOVE(&admission->pending, peer, node);
        admission->n_pending--;
        evtimer_del(peer->deadline);
    }
}

void
peer_register(struct peer *peer, const struct peer_class *class,
              struct admission *admission, int fd)
{
    struct peer *oldest = TAILQ_FIRST(&admission->pending);
    if (oldest
        && (admission->n_pending >= max_pending(admission)
            || admission->n_pending + count_admitted(admission)
                   >= admission->descriptors)) {
        if (!oldest->identified) {
            peer_log_refusal(oldest, REFUSAL_BUSY,
                             "too many handshakes are open");
        }
        oldest->class->drop(oldest);
    }

    *peer = (struct peer){
        .class = class,
        .admission = admission,
        .deadline = xcheck(evtimer_new(admission->base, pending_expired, peer)),
    };
    socket_address(fd, true, peer->address);
    socket_tune(fd);
    add_pending(peer, admission->config->limits.handshake_ms);
}

static struct account *
find_account(struct admission *admission, const char *name)
{
    struct account *account;
    LIST_FOREACH (account, &admission->accounts, node) {
        if (!strcmp(account->name, name)) {
            return account;
        }
    }
    account = xcalloc(1, sizeof *account);
    account->name = xstrdup(name);
    LIST_INSERT_HEAD(&admission->accounts, account, node);
    return account;
}

static struct error *
check_room(const struct admission *admission, const struct account *account)
{
    int64_t each = admission->config->limits.connections_per_client;
    if (account->connections >= each) {
        return error_new(REASON_BUSY,
                         "the client \"%s\" has reached its limit of %jd "
                         "connections",
                         account->name, (intmax_t) each);
    }
    if (count_admitted(admission) >= admission_max_admitted(admission)) {
        return error_new(REASON_BUSY,
                         "the daemon has reached its limit of %jd connections",
                         (intmax_t) admission_max_admitted(admission));
    }
    return NULL;
}

/* Returns NULL, and sets '*error', unless the certificate is a client's. */
static struct account *
identify(struct admission *admission, const SSL *ssl, struct error **error)
{
    char *name;
    int64_t expires_s;
    *error = tls_identify(ssl, &name, &expires_s);
    if (*error) {
        return NULL;
    }

    struct account *account = NULL;
    if (config_role(admission->config, name)) {
        account = find_account(admission, name);
        account->expires_s = expires_s;
    } else {
        *error = not_listed(name);
    }
    free(name);
    return account;
}

struct error *
admission_check_ready(const struct admission *admission)
{
    if (admission->ready) {
        return NULL;
    }
    return error_new(REASON_STORAGE, "%s",
                     store_fault(admission->service->store));
}

struct error *
peer_admit(struct peer *peer, const SSL *ssl)
{
    struct admission *admission = peer->admission;
    struct error *error;
    struct account *account = identify(admission, ssl, &error);

    peer->identified = true;
    if (!account || (error = check_room(admission, account))) {
        peer_log_refusal(peer, account ? REFUSAL_BUSY : REFUSAL_FORBIDDEN,
                         error->message);
        return error;
    }
    if (peer->class->port == PORT_RPC
        && (error = admission_check_ready(admission))) {
        return error;
    }

    unlist(peer);
    peer->account = account;
    account->connections++;
    TAILQ_INSERT_TAIL(&admission->admitted, peer, node);
    admission->n_admitted[peer->class->port]++;
    admission->admitted_total[peer->class->port]++;
    return NULL;
}

void
peer_begin_close(struct peer *peer)
{
    peer->identified = true;
    unlist(peer);
    add_pending(peer, LINGER_MS);
}

void
peer_unregister(struct peer *peer)
{
    unlist(peer);
    event_free(peer->deadline);
    check_emptied(peer->admission);
}

void
peer_log_refusal(struct peer *peer, enum refusal refusal, const char *why)
{
    /* One for each kind, so that a flood of one hides no other. */
    static struct log_limit limits[N_REFUSALS];

    peer->admission->refused_total[refusal]++;
    log_limited(
        &limits[refusal], LEVEL_WARNING, "%s %s connection of %s%s%s: %s",
        peer->account ? "closed" : "refused", port_names[peer->class->port],
        peer->account ? peer->account->name : "", peer->account ? " at " : "",
        peer->address, why);
}
