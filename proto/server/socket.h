/* What a server asks of a TCP socket. */
#ifndef PROTO_SERVER_SOCKET_H
#define PROTO_SERVER_SOCKET_H

#include <stdbool.h>

/* Room for "[IPV6%SCOPE]:PORT". */
#define SOCKET_ADDRESS_SIZE 80

/* Gives the numeric HOST:PORT of the remote or the local end. */
void socket_address(int fd, bool remote, char text[SOCKET_ADDRESS_SIZE]);

/* Turns Nagle's algorithm off and keep-alive on, and bounds unsent output. */
void socket_tune(int fd);

/* True if the peer has shut its side down or gone, even behind unread input. */
bool socket_has_ended(int fd);

/* True if the peer's host has acknowledged all that was written. */
bool socket_has_delivered(int fd);

#endif
