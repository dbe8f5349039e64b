#include "tools/tapi/delegates.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "proto/util/xalloc.h"

/* One open channel. */
struct delegate {
    LIST_ENTRY(delegate) node;
    char *user;
    bool writes;
    struct endpoint endpoint;
    struct channel *channel;
};

struct delegates {
    struct event_base *base;
    const struct settings *settings;
    LIST_HEAD(, delegate) all;
};

struct delegates *
delegates_create(struct event_base *base, const struct settings *settings)
{
    struct delegates *delegates = xcalloc(1, sizeof *delegates);
    delegates->base = base;
    delegates->settings = settings;
    return delegates;
}

void
delegates_destroy(struct delegates *delegates)
{
    free(delegates);
}

static void
channel_ended(void *aux, const struct error *why UNUSED)
{
    struct delegate *delegate = aux;
    LIST_REMOVE(delegate, node);
    free(delegate->user);
    free(delegate);
}

static struct delegate *
find(const struct delegates *delegates, const char *user, bool writes,
     const struct endpoint *leader)
{
    struct delegate *d;
    LIST_FOREACH (d, &delegates->all, node) {
        if (d->writes == writes && strcmp(d->user, user) == 0
            && d->endpoint.socket_size == leader->socket_size
            && !memcmp(&d->endpoint.socket, &leader->socket,
                       leader->socket_size)) {
            return d;
        }
    }
    return NULL;
}

struct error *
delegates_call(struct delegates *delegates, const char *user,
               const struct endpoint *leader, enum method_id method,
               const json_t *params, channel_reply_func *reply, void *aux)
{
    static const struct channel_owner owner = {.ended = channel_ended};

    bool writes = methods[method].writes;
    struct delegate *delegate = find(delegates, user, writes, leader);
    if (!delegate) {
        delegate = xcalloc(1, sizeof *delegate);
        struct error *error =
            channel_open(delegates->base, delegates->settings, user, leader,
                         &owner, delegate, &delegate->channel);
        if (error) {
            free(delegate);
            return error;
        }
        delegate->user = xstrdup(user);
        delegate->writes = writes;
        delegate->endpoint = *leader;
        LIST_INSERT_HEAD(&delegates->all, delegate, node);
    }
    return channel_call(delegate->channel, method, params, reply, aux);
}

void
delegates_end_all(struct delegates *delegates, const struct error *why)
{
    while (!LIST_EMPTY(&delegates->all)) {
        channel_end(LIST_FIRST(&delegates->all)->channel, why);
    }
}
