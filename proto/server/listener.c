#include "proto/server/listener.h"

#include <errno.h>
#include <event2/http.h>
#include <netdb.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "proto/server/log.h"
#include "proto/server/socket.h"
#include "proto/util/address.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

#define PAUSE_MS 100
#define ACCEPTS_PER_TURN 4

/* One socket, at the head of a chain of them. */
struct listener {
    struct listener *next;
    LIST_ENTRY(listener) node;
    struct evconnlistener *acceptor;
    struct event *resume;
    struct evhttp *http;
    struct evhttp_bound_socket *bound; /* Owns 'acceptor' if it is set. */
    char address[SOCKET_ADDRESS_SIZE];
};

/* evhttp takes an acceptor's user data for itself, so callbacks find the
 * listeners here. */
static LIST_HEAD(, listener) all = LIST_HEAD_INITIALIZER(all);

static void
pause_accepting(struct listener *listener, int64_t ms)
{
    struct timeval delay = clock_delay(ms);
    evconnlistener_disable(listener->acceptor);
    evtimer_add(listener->resume, &delay);
}

void
listeners_pace(void)
{
    static unsigned accepted;
    if (++accepted % ACCEPTS_PER_TURN) {
        return;
    }

    struct listener *listener;
    LIST_FOREACH (listener, &all, node) {
        pause_accepting(listener, 0);
    }
}

/* Out of descriptors, the socket stays readable and the loop would spin. */
static void
accept_failed(struct evconnlistener *acceptor, void *aux UNUSED)
{
    static struct log_limit limit;
    int error = errno;
    struct listener *listener;
    LIST_FOREACH (listener, &all, node) {
        if (listener->acceptor == acceptor) {
            pause_accepting(listener, PAUSE_MS);
            log_limited(&limit, LEVEL_ERROR, "cannot accept on %s: %s",
                        listener->address, strerror(error));
        }
    }
}

static void
resume_accepting(evutil_socket_t fd UNUSED, short what UNUSED, void *aux)
{
    struct listener *listener = aux;
    evconnlistener_enable(listener->acceptor);
}

/* Takes 'fd', which listens, onto the end of 'chain'. */
static void
append(struct listener **chain, struct event_base *base, int fd)
{
    evutil_make_socket_nonblocking(fd);

    struct listener *listener = xcalloc(1, sizeof *listener);
    listener->acceptor = xcheck(evconnlistener_new(
        base, NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0,
        fd));
    evconnlistener_set_error_cb(listener->acceptor, accept_failed);
    listener->resume = xcheck(evtimer_new(base, resume_accepting, listener));
    socket_address(fd, false, listener->address);
    LIST_INSERT_HEAD(&all, listener, node);

    while (*chain) {
        chain = &(*chain)->next;
    }
    *chain = listener;
}

/* Returns a listening socket, or a negative errno. */
static int
open_socket(const struct addrinfo *info)
{
    int fd = socket(info->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return -errno;
    }
    if (evutil_make_listen_socket_reuseable(fd)
        || bind(fd, info->ai_addr, info->ai_addrlen) || listen(fd, SOMAXCONN)) {
        int error = errno;
        close(fd);
        return -error;
    }
    return fd;
}

static bool
is_repeat(const struct addrinfo *list, const struct addrinfo *info)
{
    while (list->ai_addrlen != info->ai_addrlen
           || memcmp(list->ai_addr, info->ai_addr, info->ai_addrlen) != 0) {
        list = list->ai_next;
    }
    return list != info;
}

struct error *
listener_bind(const char *text, struct event_base *base,
              struct listener **listener)
{
    struct address address;
    struct addrinfo *list = NULL;
    struct error *error = address_parse(text, &address);
    error = error ? error : address_resolve(&address, &list);
    *listener = NULL;
    if (error) {
        return error;
    }

    /* A name such as localhost may stand for a family that is switched off. */
    int failure = EADDRNOTAVAIL;
    bool fatal = false;
    for (const struct addrinfo *i = list; i && !fatal; i = i->ai_next) {
        if (!is_repeat(list, i)) {
            int fd = open_socket(i);
            if (fd >= 0) {
                append(listener, base, fd);
            } else {
                failure = -fd;
                fatal = failure != EADDRNOTAVAIL && failure != EAFNOSUPPORT;
            }
        }
    }
    freeaddrinfo(list);

    if (fatal || !*listener) {
        listener_destroy(*listener);
        *listener = NULL;
        return error_new(REASON_INVALID_PARAMS, "cannot listen on %s: %s", text,
                         strerror(failure));
    }
    return NULL;
}

/* The ports that inherited sockets are shared among. */
struct ports {
    const char *const *names;
    size_t n;
    struct listener **listeners;
};

/* Returns 'ports->n' if none has that name. */
static size_t
port_named(const struct ports *ports, const char *name)
{
    size_t port = 0;
    while (port < ports->n && strcmp(name, ports->names[port]) != 0) {
        port++;
    }
    return port;
}

static struct error *
no_port_left(const struct ports *ports, const char *name)
{
    struct error *error =
        error_new(REASON_INVALID_PARAMS,
                  "no port is left for the socket \"%s\": set "
                  "FileDescriptorName= to ",
                  name);
    for (size_t port = 0; port < ports->n; port++) {
        error_append(error, port ? " or " : "");
        error_append(error, ports->names[port]);
    }
    return error;
}

static struct error *
inherit_socket(int fd, const char *name, struct event_base *base,
               const struct ports *ports)
{
    if (sd_is_socket_inet(fd, AF_UNSPEC, SOCK_STREAM, true, 0) <= 0) {
        return error_new(REASON_INVALID_PARAMS,
                         "the socket \"%s\" is not a listening TCP socket",
                         name);
    }

    size_t port = port_named(ports, name);
    for (size_t i = 0; i < ports->n && port == ports->n; i++) {
        if (!ports->listeners[i]) {
            port = i;
        }
    }
    if (port == ports->n) {
        return no_port_left(ports, name);
    }
    append(&ports->listeners[port], base, fd);
    return NULL;
}

struct error *
listener_inherit(struct event_base *base, const char *const *port_names,
                 size_t n_ports, struct listener **listeners)
{
    const struct ports ports = {port_names, n_ports, listeners};

    /* Threads may be running, so the environment is left alone.  LISTEN_PID
     * keeps children from heeding it. */
    char **names = NULL;
    int n = sd_listen_fds_with_names(false, &names);
    struct error *error =
        n < 0 ? error_new(REASON_INVALID_PARAMS, "%s", strerror(-n)) : NULL;

    for (int named = 1; named >= 0; named--) {
        for (int i = 0; i < n && !error; i++) {
            if ((port_named(&ports, names[i]) != n_ports) == named) {
                error = inherit_socket(SD_LISTEN_FDS_START + i, names[i], base,
                                       &ports);
            }
        }
    }
    for (int i = 0; i < n; i++) {
        free(names[i]);
    }
    free((void *) names);
    return error_wrap(error, "socket activation");
}

void
listener_destroy(struct listener *listener)
{
    while (listener) {
        struct listener *next = listener->next;
        LIST_REMOVE(listener, node);
        event_free(listener->resume);
        if (listener->bound) {
            evhttp_del_accept_socket(listener->http, listener->bound);
        } else {
            evconnlistener_free(listener->acceptor);
        }
        free(listener);
        listener = next;
    }
}

const char *
listener_address(const struct listener *listener)
{
    return listener->address;
}

void
listener_serve(struct listener *listener, evconnlistener_cb accepted, void *aux)
{
    for (; listener; listener = listener->next) {
        evconnlistener_set_cb(listener->acceptor, accepted, aux);
    }
}

void
listener_serve_http(struct listener *listener, struct evhttp *http)
{
    for (; listener; listener = listener->next) {
        listener->http = http;
        listener->bound =
            xcheck(evhttp_bind_listener(http, listener->acceptor));
    }
}
