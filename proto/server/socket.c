#include "proto/server/socket.h"

#include <linux/sockios.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "solver/compiler.h"

void
socket_address(int fd, bool remote, char text[SOCKET_ADDRESS_SIZE])
{
    struct sockaddr_storage storage;
    struct sockaddr *address = (struct sockaddr *) &storage;
    socklen_t length = sizeof storage;
    char host[SOCKET_ADDRESS_SIZE - 16] = "unknown";
    char port[8] = "0";
    if (!(remote ? getpeername(fd, address, &length)
                 : getsockname(fd, address, &length))) {
        getnameinfo(address, length, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV);
    }
    (void) snprintf(text, SOCKET_ADDRESS_SIZE,
                    strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
}

void
socket_tune(int fd)
{
    /* A host that goes silent is given up after a minute and a half.  Left to
     * itself the kernel would queue megabytes for a peer that does not read,
     * and hide the progress of one that reads slowly. */
    static const struct {
        int level, name, value;
    } options[] = {
        {IPPROTO_TCP, TCP_NODELAY, 1},
        {SOL_SOCKET, SO_KEEPALIVE, 1},
        {IPPROTO_TCP, TCP_KEEPIDLE, 60},
        {IPPROTO_TCP, TCP_KEEPINTVL, 10},
        {IPPROTO_TCP, TCP_KEEPCNT, 3},
        {IPPROTO_TCP, TCP_NOTSENT_LOWAT, 128 << 10},
    };
    for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
        setsockopt(fd, options[i].level, options[i].name, &options[i].value,
                   sizeof options[i].value);
    }
}

bool
socket_has_ended(int fd)
{
    return poll(&(struct pollfd){fd, POLLRDHUP, 0}, 1, 0) > 0;
}

bool
socket_has_delivered(int fd)
{
    int unacknowledged;
    return ioctl(fd, SIOCOUTQ, &unacknowledged) || !unacknowledged;
}
