#include "daemon/store/etcd/resolver.h"

#include <stdlib.h>

#include "proto/server/thread.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

#define MIN_INTERVAL_MS 1000

struct resolver {
    char *host;
    bool numeric;
    int64_t next_look_up_ms;

    pthread_mutex_t mutex; /* Guards the rest. */
    struct addrinfo *addresses;
    int failure; /* The last look-up's EAI_ code, or 0. */
    bool looking_up;
    bool abandoned; /* The look-up's thread must free the resolver. */
};

static int
look_up(const char *host, int flags, struct addrinfo **addresses)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = flags};
    return getaddrinfo(host, NULL, &hints, addresses);
}

static void
resolver_free(struct resolver *r)
{
    if (r->addresses) {
        freeaddrinfo(r->addresses);
    }
    pthread_mutex_destroy(&r->mutex);
    free(r->host);
    free(r);
}

static void *
run_look_up(void *r_)
{
    struct resolver *r = r_;
    struct addrinfo *addresses = NULL;
    int failure = look_up(r->host, 0, &addresses);

    pthread_mutex_lock(&r->mutex);
    if (!failure) {
        if (r->addresses) {
            freeaddrinfo(r->addresses);
        }
        r->addresses = addresses;
    }
    r->failure = failure;
    r->looking_up = false;
    bool abandoned = r->abandoned;
    pthread_mutex_unlock(&r->mutex);

    if (abandoned) {
        resolver_free(r);
    }
    return NULL;
}

/* The caller holds the mutex. */
static void
start_look_up(struct resolver *r)
{
    int64_t now_ms = clock_monotonic_ms();
    if (r->numeric || r->looking_up || now_ms < r->next_look_up_ms) {
        return;
    }

    pthread_t thread;
    r->next_look_up_ms = now_ms + MIN_INTERVAL_MS;
    if (thread_start(&thread, "look-up", run_look_up, r)) {
        r->failure = EAI_AGAIN;
    } else {
        r->looking_up = true;
        pthread_detach(thread);
    }
}

struct resolver *
resolver_create(const char *host)
{
    struct resolver *r = xcalloc(1, sizeof *r);

    r->host = xstrdup(host);
    r->numeric = !look_up(host, AI_NUMERICHOST, &r->addresses);
    pthread_mutex_init(&r->mutex, NULL);

    pthread_mutex_lock(&r->mutex);
    start_look_up(r);
    pthread_mutex_unlock(&r->mutex);
    return r;
}

void
resolver_destroy(struct resolver *r)
{
    if (!r) {
        return;
    }

    pthread_mutex_lock(&r->mutex);
    bool looking_up = r->looking_up;
    r->abandoned = true;
    pthread_mutex_unlock(&r->mutex);
    if (!looking_up) {
        resolver_free(r);
    }
}

bool
resolver_is_waiting(struct resolver *r)
{
    pthread_mutex_lock(&r->mutex);
    bool waiting = !r->addresses && r->looking_up;
    pthread_mutex_unlock(&r->mutex);
    return waiting;
}

static const struct addrinfo *
pick(const struct addrinfo *list, size_t index)
{
    size_t n = 1;
    for (const struct addrinfo *a = list; a->ai_next; a = a->ai_next) {
        n++;
    }
    for (index %= n; index; index--) {
        list = list->ai_next;
    }
    return list;
}

struct error *
resolver_get(struct resolver *r, size_t index, char address[NI_MAXHOST])
{
    const char *problem = "its name has not been resolved yet";

    pthread_mutex_lock(&r->mutex);
    if (r->addresses) {
        const struct addrinfo *chosen = pick(r->addresses, index);
        int code = getnameinfo(chosen->ai_addr, chosen->ai_addrlen, address,
                               NI_MAXHOST, NULL, 0, NI_NUMERICHOST);
        problem = code ? gai_strerror(code) : NULL;
    } else if (r->failure) {
        problem = gai_strerror(r->failure);
    }
    start_look_up(r);
    pthread_mutex_unlock(&r->mutex);

    return problem ? error_new(REASON_STORAGE, "%s", problem) : NULL;
}
