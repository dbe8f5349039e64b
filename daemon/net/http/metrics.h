/* The page that Prometheus scrapes.  docs/monitoring.md lists what is on it. */
#ifndef DAEMON_NET_HTTP_METRICS_H
#define DAEMON_NET_HTTP_METRICS_H

struct buffer;
struct admission;

/* Adds the page, in the text format 0.0.4.  Only a bounded number of links get
 * series of their own, so its cost does not grow with the network. */
void metrics_format(const struct admission *, struct buffer *);

#endif
