/* The log: a line for each message on stderr, with the journal's priority
 * prefixes when stderr is the journal.  Users' text is escaped.  Event-loop
 * thread only. */
#ifndef DAEMON_LOG_H
#define DAEMON_LOG_H

#include <stdint.h>

#include "solver/compiler.h"

struct event_base;

enum log_level {
    LEVEL_ERROR = 3,
    LEVEL_WARNING = 4,
    LEVEL_NOTICE = 5,
    LEVEL_INFO = 6,
};

/* Between these two, lines are gathered and written without ever blocking the
 * loop; outside them each is written at once. */
void log_start(struct event_base *);
void log_stop(void);

void log_line(enum log_level, const char *format, ...) PRINTF_FORMAT(2, 3);

/* For lines that a peer can trigger.  Give each place a static one of {0}. */
struct log_limit {
    int64_t refilled_ms;
    unsigned spent, dropped;
};
void log_limited(struct log_limit *, enum log_level, const char *format, ...)
    PRINTF_FORMAT(3, 4);

#endif
