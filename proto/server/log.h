/* The log: a line for each message on stderr, with the journal's priority
 * prefixes when stderr is the journal.  Users' text is escaped.  Any thread
 * may log, but a log_limit belongs to one. */
#ifndef PROTO_SERVER_LOG_H
#define PROTO_SERVER_LOG_H

#include <stdint.h>

#include "solver/compiler.h"

enum log_level {
    LEVEL_ERROR = 3,
    LEVEL_WARNING = 4,
    LEVEL_NOTICE = 5,
    LEVEL_INFO = 6,
};

/* Between these two, lines are gathered and written without ever blocking the
 * loop; outside them each is written at once. */
void log_start(void);
void log_stop(void);

void log_line(enum log_level, const char *format, ...) PRINTF_FORMAT(2, 3);

/* The same without the cost of formatting, and never cut short. */
void log_text(enum log_level, const char *text);

/* Returns how many lines were dropped because stderr did not take them. */
uint64_t log_lost(void);

/* For lines that a peer can trigger: lets ten through, and then one in five
 * seconds.  Give each place a static one of {0}. */
struct log_limit {
    int64_t refilled_ms;
    unsigned spent, dropped;
};
void log_limited(struct log_limit *, enum log_level, const char *format, ...)
    PRINTF_FORMAT(3, 4);

#endif
