/* A connection of the line protocol, from its handshake to its close. */
#ifndef DAEMON_NET_LINE_CONNECTION_H
#define DAEMON_NET_LINE_CONNECTION_H

struct admission;

/* Takes 'fd', just accepted.  The door owns the connection. */
void connection_open(struct admission *, int fd);

#endif
