/* Who gets in, on either port.
 *
 * A connection arrives as a stranger.  It becomes a guest once its certificate
 * names a listed client and the limits leave room, and is a stranger again
 * while it is being closed.  Strangers have places and a deadline of their own,
 * and the oldest makes way for the newest, so peers that never prove who they
 * are can neither use up the guests' places nor keep a client out for long. */
#ifndef DAEMON_NET_ADMISSION_H
#define DAEMON_NET_ADMISSION_H

#include <event2/event.h>
#include <sys/queue.h>

#include "daemon/net/socket.h"
#include "daemon/net/tls.h"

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

/* A listed name that has been seen. */
struct account {
    LIST_ENTRY(account) node;
    char *name;
    int64_t connections;
    int64_t expires_s; /* Of the certificate that it showed last. */
};

struct peer;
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
    struct admission *door;
    struct account *account; /* NULL for a stranger. */
    bool identified;         /* Its handshake is over, for good or ill. */
    struct event *deadline;
    char address[SOCKET_ADDRESS_SIZE];
};
TAILQ_HEAD(peer_list, peer);

struct admission {
    struct event_base *base;
    const struct config *config;
    struct service *service;
    struct tls tls;
    int64_t started_s;

    struct peer_list strangers, guests; /* Oldest first. */
    LIST_HEAD(, account) accounts;
    int64_t n_strangers, n_guests[N_PORTS];
    int64_t descriptors; /* How many all connections may use. */

    size_t queued_bytes; /* Output that peers have not taken. */
    uint64_t admitted[N_PORTS], refused[N_REFUSALS];

    /* While stopping: made active once nobody is left. */
    struct event *emptied;
};

void admission_init(struct admission *, struct event_base *);
void admission_free(struct admission *);

/* Switches to a borrowed 'config' and takes 'tls'.  Dismisses the guests that
 * it does not list. */
void admission_configure(struct admission *, const struct config *config,
                         struct tls *tls);

void admission_dismiss_all(struct admission *, struct event *emptied);
void admission_drop_all(struct admission *);

/* The configured limit, or less if descriptors are short. */
int64_t admission_max_admitted(const struct admission *);

/* Returns the 'queued_bytes' of the door of 'peer', for a session_transport. */
size_t peer_all_backlogs(void *peer);

/* How long a guest may take over a message, or leave its output untouched. */
int64_t admission_timeout_ms(const struct admission *);

/* Registers the connection on 'fd' as a stranger.  May drop another. */
void peer_arrive(struct peer *, const struct peer_class *, struct admission *,
                 int fd);

/* Makes 'peer' a guest after its handshake, or logs and returns why not. */
struct error *peer_admit(struct peer *, const SSL *) MUST_CHECK;

/* Makes 'peer' a stranger, if it is not, with a moment left to close. */
void peer_retire(struct peer *);

void peer_leave(struct peer *);

/* Counts, and logs within a limit, why 'peer' is about to be closed. */
void peer_blame(struct peer *, enum refusal, const char *why);

#endif
