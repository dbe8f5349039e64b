/* Admission: decides which connections may send requests, on either port, and
 * keeps the list of all connections.  Event-loop thread only.
 *
 * A connection (a "peer") is in one of two states:
 *
 *   pending   In its TLS handshake, or being closed.  It has a deadline.
 *   admitted  Its certificate names a listed client, and the limits on
 *             connections left room for it.
 *
 *   peer_register() -> pending -> peer_admit() -> admitted
 *   -> peer_begin_close() -> pending -> peer_unregister()
 *
 * Pending connections have a limit of their own, at which the oldest is dropped
 * for the newest.  So peers that never finish a handshake can neither use up
 * the clients' connections nor keep a client out for long.
 *
 * The structs are public because each port embeds a peer in its connection, and
 * the metrics page reads the counters. */
#ifndef DAEMON_NET_ADMISSION_H
#define DAEMON_NET_ADMISSION_H

#include <event2/event.h>
#include <sys/queue.h>

#include "proto/server/socket.h"
#include "proto/server/tls.h"

enum port {
    PORT_RPC,
    PORT_HTTPS,
    N_PORTS
};
extern const char *const port_names[N_PORTS];

/* Why we ended a connection. */
enum refusal {
    REFUSAL_HANDSHAKE,
    REFUSAL_FORBIDDEN,
    REFUSAL_BUSY,
    REFUSAL_DEADLINE,
    N_REFUSALS
};
extern const char *const refusal_names[N_REFUSALS];

/* A client under [clients] that has connected since the daemon started. */
struct account {
    LIST_ENTRY(account) node;
    char *name;
    int64_t connections;
    int64_t expires_s; /* Of the certificate that it showed last. */
};

struct peer;

/* How to close a connection of one port. */
struct peer_class {
    enum port port;

    /* Takes no more requests, answers those accepted, tells the peer 'why' if
     * that is not NULL, and closes.  Takes 'why'.  Returns before any of this
     * is done, so a request may call it. */
    void (*dismiss)(struct peer *, struct error *why);

    /* Closes at once. */
    void (*drop)(struct peer *);
};

/* The first member of each port's connection. */
struct peer {
    TAILQ_ENTRY(peer) node;
    const struct peer_class *class;
    struct admission *admission;
    struct account *account; /* NULL while pending. */
    bool identified;         /* Its handshake has succeeded or failed. */
    struct event *deadline;
    char address[SOCKET_ADDRESS_SIZE];
};
TAILQ_HEAD(peer_list, peer);

struct admission {
    struct event_base *base;
    const struct config *config;
    struct service *service;
    bool ready; /* The service has its state, and can take requests. */
    struct tls tls;
    int64_t started_s;

    struct peer_list pending, admitted; /* Oldest first. */
    LIST_HEAD(, account) accounts;
    int64_t n_pending, n_admitted[N_PORTS];
    int64_t descriptors; /* How many all connections may use. */

    size_t queued_bytes; /* Output that peers have not taken. */
    uint64_t admitted_total[N_PORTS], refused_total[N_REFUSALS];

    /* While stopping: made active once nobody is left. */
    struct event *emptied;
};

void admission_init(struct admission *, struct event_base *);
void admission_free(struct admission *);

/* Switches to a borrowed 'config' and takes 'tls'.  Dismisses the connections
 * of clients that it does not list. */
void admission_configure(struct admission *, const struct config *config,
                         struct tls *tls);

/* Dismisses every connection, and makes 'emptied' active when all are closed.
 */
void admission_dismiss_all(struct admission *, struct event *emptied);
void admission_drop_all(struct admission *);

/* Returns the error for a request that comes before the service is ready. */
struct error *admission_check_ready(const struct admission *) MUST_CHECK;

/* The configured limit, or less if descriptors are short. */
int64_t admission_max_admitted(const struct admission *);

/* Returns the unsent output of all connections, for a session_transport. */
size_t peer_all_backlogs(void *peer);

/* How long a client may take to finish a message, or to read some output. */
int64_t admission_timeout_ms(const struct admission *);

/* Registers the connection on 'fd' as pending.  May drop another. */
void peer_register(struct peer *, const struct peer_class *, struct admission *,
                   int fd);

/* Admits 'peer' after its handshake, or logs and returns why not. */
struct error *peer_admit(struct peer *, const SSL *) MUST_CHECK;

/* Makes 'peer' pending again, with two seconds left in which to close. */
void peer_begin_close(struct peer *);

void peer_unregister(struct peer *);

/* Counts, and logs within a limit, why 'peer' is about to be closed. */
void peer_log_refusal(struct peer *, enum refusal, const char *why);

#endif
