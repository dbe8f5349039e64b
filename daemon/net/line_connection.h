/* A connection to the JSON-RPC port, which carries one message on each line.
 * It moves bytes between a TLS socket and a session; 'enum phase' in
 * line_connection.c lists its states. */
#ifndef DAEMON_NET_LINE_CONNECTION_H
#define DAEMON_NET_LINE_CONNECTION_H

struct admission;

/* Takes 'fd', just accepted.  The connection frees itself when it closes. */
void line_connection_open(struct admission *, int fd);

#endif
