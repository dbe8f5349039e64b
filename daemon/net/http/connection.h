/* A connection to the HTTPS port, as far as it is not evhttp's.
 *
 * evhttp parses requests and writes replies.  It knows nothing of certificates,
 * bounds neither connections nor buffered input, times only silence, and stops
 * watching the socket while a request is with us.  A visit stands beside each
 * of its connections and adds those. */
#ifndef DAEMON_NET_HTTP_CONNECTION_H
#define DAEMON_NET_HTTP_CONNECTION_H

#include <event2/http.h>

#include "daemon/net/admission.h"
#include "daemon/net/line_framer.h"

/* Bodies up to here are read, so that 'too_large' can be said in JSON. */
#define VISIT_BODY_MAX_BYTES ((size_t) 4 * MESSAGE_MAX_BYTES)

enum stage {
    STAGE_IDLE, /* Also during the handshake. */
    STAGE_READING,
    STAGE_RUNNING,
    STAGE_WRITING,
};

struct visit {
    struct peer peer;
    struct bufferevent *bev;
    struct evhttp_connection *connection;
    struct event *turn, *timer;
    enum stage stage;
    size_t queued; /* Our part of the door's 'queued_bytes'. */

    bool closing;          /* No further request is run. */
    bool overrun;          /* Close without another word. */
    struct error *refusal; /* What any further request is told. */

    /* The session lasts as long as the connection: a backup spans requests. */
    struct session *session;
    struct evhttp_request *request; /* That the session is answering. */
    struct evbuffer *answer;        /* What evhttp has not been given of it. */
    struct frame message; /* Its body, until the session has had it. */
    bool drained;         /* The peer has taken some output. */
    bool chunked;         /* Part of the answer has been sent. */
};

/* For evhttp_set_bevcb(), with the door.  Never returns NULL, which would make
 * evhttp speak plaintext. */
struct bufferevent *visit_accept(struct event_base *, void *door);

/* Returns NULL if 'request' did not come over TLS through the door. */
struct visit *visit_of(struct evhttp_request *request);

/* Answers 'request' with 'body', which is freed. */
void visit_reply(struct visit *, struct evhttp_request *request, int status,
                 const char *content_type, struct buffer *body);

/* Has the session answer 'message', which lies in the body of 'request'.  The
 * peer must be a guest. */
void visit_run(struct visit *, struct evhttp_request *request,
               struct frame message);

#endif
