#include "tools/tapi/channel.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "proto/server/socket.h"
#include "proto/server/tls.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "tools/client/connection.h"
#include "tools/client/rpc.h"
#include "tools/common/errors.h"

struct pending_call {
    STAILQ_ENTRY(pending_call) node;
    channel_reply_func *reply;
    void *aux;
};

struct channel {
    struct bufferevent *bev;
    const struct channel_owner *owner;
    void *aux;

    STAILQ_HEAD(, pending_call) calls;
    size_t scanned;   /* This much of the input holds no end of line. */
    int64_t heard_ms; /* Or when the wait began, if that is later. */
    bool reading;     /* In input_arrived(), which must do the freeing. */
    bool ended;
};

static void
answer_first_call(struct channel *channel, json_t *result,
                  const struct error *error)
{
    struct pending_call *call = STAILQ_FIRST(&channel->calls);
    STAILQ_REMOVE_HEAD(&channel->calls, node);
    call->reply(call->aux, result, error);
    free(call);
}

static void
channel_free(struct channel *channel)
{
    SSL *ssl = bufferevent_openssl_get_ssl(channel->bev);
    if (SSL_is_init_finished(ssl)) {
        SSL_shutdown(ssl);
    }
    bufferevent_free(channel->bev);
    ERR_clear_error();
    free(channel);
}

void
channel_end(struct channel *channel, const struct error *why)
{
    if (!channel || channel->ended) {
        return;
    }
    channel->ended = true;
    channel->owner->ended(channel->aux, why);
    while (!STAILQ_EMPTY(&channel->calls)) {
        answer_first_call(channel, NULL, why);
    }
    if (!channel->reading) {
        channel_free(channel);
    }
}

/* The same, but takes 'why'. */
static void
fail(struct channel *channel, struct error *why)
{
    channel_end(channel, why);
    error_destroy(why);
}

static void
dispatch(struct channel *channel, json_t *message)
{
    json_t *result = json_object_get(message, "result");
    json_t *refusal = json_object_get(message, "error");
    bool is_reply = json_is_integer(json_object_get(message, "id"))
                    && !STAILQ_EMPTY(&channel->calls);

    if (json_object_get(message, "method") && channel->owner->event) {
        channel->owner->event(channel->aux, json_object_get(message, "params"));
    } else if (is_reply && result) {
        answer_first_call(channel, result, NULL);
    } else if (is_reply && refusal) {
        struct error *error = rpc_error(refusal);
        answer_first_call(channel, NULL, error);
        error_destroy(error);
    } else if (refusal) {
        fail(channel, rpc_error(refusal)); /* Of the whole connection. */
    } else {
        fail(channel, error_new(CHANNEL_LOST, "it does not speak JSON lines"));
    }
}

/* Handles the first line of 'input'.  Returns false if none is whole. */
static bool
read_line(struct channel *channel, struct evbuffer *input)
{
    size_t available = evbuffer_get_length(input);
    struct evbuffer_ptr start;
    evbuffer_ptr_set(input, &start, channel->scanned, EVBUFFER_PTR_SET);
    ssize_t length = channel->scanned < available
                         ? evbuffer_search(input, "\n", 1, &start).pos
                         : -1;
    if (length < 0) {
        channel->scanned = available;
        if (available > CONNECTION_MAX_LINE_BYTES) {
            fail(channel, error_new(CHANNEL_LOST, "its reply is over 1 GiB"));
        }
        return false;
    }

    const char *line = xcheck(evbuffer_pullup(input, length + 1));
    json_t *message = json_loadb(line, (size_t) length, 0, NULL);
    evbuffer_drain(input, (size_t) length + 1);
    channel->scanned = 0;
    dispatch(channel, message);
    json_decref(message);
    return true;
}

static void
input_arrived(struct bufferevent *bev, void *aux)
{
    struct channel *channel = aux;
    channel->reading = true;
    while (!channel->ended && read_line(channel, bufferevent_get_input(bev))) {
    }
    channel->reading = false;
    channel->heard_ms = clock_monotonic_ms();
    if (channel->ended) {
        channel_free(channel);
    }
}

static void
status_changed(struct bufferevent *bev, short what, void *aux)
{
    if (what & BEV_EVENT_CONNECTED) {
        socket_tune(bufferevent_getfd(bev));
        return;
    }

    const SSL *ssl = bufferevent_openssl_get_ssl(bev);
    unsigned long code = 0;
    for (unsigned long next; (next = bufferevent_get_openssl_error(bev));) {
        code = ERR_GET_LIB(next) ? next : code;
    }
    if (ERR_GET_LIB(code) == ERR_LIB_SSL
        && ERR_GET_REASON(code) > SSL_AD_REASON_OFFSET) {
        fail(aux, error_new(REASON_FORBIDDEN,
                            "the daemon refuses the client's certificate: %s",
                            tls_failure(ssl, code)));
    } else if (SSL_get_verify_result(ssl) != X509_V_OK) {
        fail(aux, error_new(CHANNEL_LOST, "its certificate is not trusted: %s",
                            tls_failure(ssl, code)));
    } else {
        fail(aux,
             error_new(CHANNEL_LOST, "the connection was refused or closed"));
    }
}

static struct error *
make_ssl(const struct settings *settings, const char *name,
         const struct endpoint *endpoint, SSL **ssl)
{
    SSL_CTX *context;
    char *stem = xasprintf("%s/pki/%s", settings_dir(settings), name);
    struct error *error =
        connection_context(settings_config(settings)->ca, stem, &context);
    if (error) {
        error->reason = REASON_INTERNAL;
    } else {
        /* A certificate names no IPv6 zone. */
        const char *zoned = endpoint->address.host;
        char *host = xstrndup(zoned, strcspn(zoned, "%"));
        *ssl = xcheck(SSL_new(context));
        if (!SSL_set1_host(*ssl, host)) {
            error = failure("%s cannot stand in a certificate", host);
            SSL_free(*ssl);
        }
        free(host);
    }
    SSL_CTX_free(context);
    free(stem);
    return error;
}

struct error *
channel_open(struct event_base *base, const struct settings *settings,
             const char *name, const struct endpoint *endpoint,
             const struct channel_owner *owner, void *aux, struct channel **out)
{
    *out = NULL;
    SSL *ssl;
    struct error *error = make_ssl(settings, name, endpoint, &ssl);
    if (error) {
        return error;
    }

    struct bufferevent *bev = xcheck(bufferevent_openssl_socket_new(
        base, -1, ssl, BUFFEREVENT_SSL_CONNECTING,
        BEV_OPT_CLOSE_ON_FREE | BEV_OPT_DEFER_CALLBACKS));
    struct channel *channel = xcalloc(1, sizeof *channel);
    *channel = (struct channel){.bev = bev, .owner = owner, .aux = aux};
    STAILQ_INIT(&channel->calls);
    bufferevent_setcb(bev, input_arrived, NULL, status_changed, channel);
    bufferevent_enable(bev, EV_READ);
    if (bufferevent_socket_connect(bev,
                                   (const struct sockaddr *) &endpoint->socket,
                                   (int) endpoint->socket_size)) {
        error = error_new(CHANNEL_LOST, "cannot connect: %s", strerror(errno));
        channel_free(channel);
        return error;
    }
    *out = channel;
    return NULL;
}

struct error *
channel_call(struct channel *channel, enum method_id method,
             const json_t *params, channel_reply_func *reply, void *aux)
{
    struct buffer line = {0};
    struct error *error = rpc_format(methods[method].name, params, &line);
    if (!error) {
        if (STAILQ_EMPTY(&channel->calls)) {
            channel->heard_ms = clock_monotonic_ms();
        }
        struct pending_call *call = xcalloc(1, sizeof *call);
        *call = (struct pending_call){.reply = reply, .aux = aux};
        STAILQ_INSERT_TAIL(&channel->calls, call, node);
        bufferevent_write(channel->bev, line.data, line.length);
    }
    buffer_free(&line);
    return error;
}

int64_t
channel_silence_ms(const struct channel *channel)
{
    return STAILQ_EMPTY(&channel->calls)
               ? 0
               : clock_monotonic_ms() - channel->heard_ms;
}
