#include "proto/server/https.h"

#include <event2/bufferevent_ssl.h>
#include <event2/event.h>
#include <openssl/ssl.h>
#include <stdlib.h>

#include "proto/server/listener.h"
#include "proto/util/xalloc.h"

struct arrival {
    struct bufferevent *bev;
    void (*opened)(void *aux, struct evhttp_connection *);
    void *aux;
};

/* By now the connection is the argument of the bufferevent's callbacks, unless
 * evhttp has freed it. */
static void
announce(evutil_socket_t fd UNUSED, short what UNUSED, void *arrival_)
{
    struct arrival *arrival = arrival_;
    void *connection = NULL;
    bufferevent_getcb(arrival->bev, NULL, NULL, NULL, &connection);
    if (connection) {
        arrival->opened(arrival->aux, connection);
    }
    bufferevent_decref(arrival->bev);
    free(arrival);
}

/* evhttp would serve plain text if this returned NULL. */
struct bufferevent *
https_accept(struct event_base *base, SSL_CTX *context,
             void (*opened)(void *aux, struct evhttp_connection *), void *aux)
{
    struct bufferevent *bev = xcheck(bufferevent_openssl_socket_new(
        base, -1, xcheck(SSL_new(context)), BUFFEREVENT_SSL_ACCEPTING,
        BEV_OPT_CLOSE_ON_FREE));
    struct arrival *arrival = xmalloc(sizeof *arrival);
    *arrival = (struct arrival){bev, opened, aux};
    bufferevent_incref(bev);
    if (event_base_once(base, -1, EV_TIMEOUT, announce, arrival, NULL)) {
        xcheck(NULL);
    }
    listeners_pace();
    return bev;
}
