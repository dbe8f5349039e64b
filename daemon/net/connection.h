/* A connection of the line protocol, from its handshake to its close. */
#ifndef DAEMON_NET_CONNECTION_H
#define DAEMON_NET_CONNECTION_H

struct gate;

/* Takes 'fd', just accepted.  The gate owns the connection. */
void connection_open(struct gate *, int fd);

#endif
