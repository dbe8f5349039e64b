/* A thread of its own writes the log, because stderr may be a pipe, a socket,
 * a terminal or a file, and only the first two can be written without blocking.
 * It writes the first line after a silence at once, and then gathers for a
 * moment, so a busy daemon pays one system call for hundreds of lines. */
#include "proto/server/log.h"

#include <errno.h>
#include <event2/event.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "proto/server/thread.h"
#include "proto/util/clock.h"
#include "proto/util/utf8.h"

#define LINE_MAX_BYTES 4096
#define QUEUE_MAX_BYTES ((size_t) 2 << 20)
#define GATHER_NS 10000000
#define STOP_WAIT_S 1
#define LIMIT_BURST 10
#define LIMIT_REFILL_MS 5000

static struct {
    pthread_mutex_t mutex; /* Guards all but 'thread' and 'writing'. */
    pthread_cond_t wake;
    pthread_t thread;
    enum {
        DIRECT,
        GATHERING,
        STOPPING
    } mode;
    struct buffer queue, writing;
    uint64_t lost, lost_told;
    time_t stamped;
    char stamp[32];
} logger = {.mutex = PTHREAD_MUTEX_INITIALIZER,
            .wake = PTHREAD_COND_INITIALIZER};

static bool
stderr_is_journal(void)
{
    static int known = -1;
    if (known < 0) {
        const char *stream = getenv("JOURNAL_STREAM");
        struct stat st;
        char ours[48];
        known = stream && !fstat(STDERR_FILENO, &st)
                && snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t) st.st_dev,
                            (uintmax_t) st.st_ino)
                && !strcmp(stream, ours);
    }
    return known;
}

static void
add_line(enum log_level level, const char *text)
{
    struct buffer *out = &logger.queue;
    if (stderr_is_journal()) {
        buffer_add(out, (char[]){'<', (char) ('0' + level), '>'}, 3);
    } else if (logger.mode == DIRECT) {
        buffer_printf(out, "%s: ", program_invocation_short_name);
    } else {
        time_t now = time(NULL);
        struct tm tm;
        if (now != logger.stamped && gmtime_r(&now, &tm)
            && strftime(logger.stamp, sizeof logger.stamp, "%FT%TZ ", &tm)) {
            logger.stamped = now;
        }
        buffer_puts(out, logger.stamp);
    }
    if (level <= LEVEL_WARNING && !stderr_is_journal()) {
        buffer_puts(out, level == LEVEL_ERROR ? "error: " : "warning: ");
    }
    utf8_add_printable(out, text);
    buffer_add(out, "\n", 1);
}

/* Empties 'lines' into stderr.  Returns how many could not be written. */
static uint64_t
write_lines(struct buffer *lines)
{
    size_t done = 0;
    while (done < lines->length) {
        ssize_t n =
            write(STDERR_FILENO, lines->data + done, lines->length - done);
        if (n > 0) {
            done += (size_t) n;
        } else if (n < 0 && errno == EAGAIN) {
            poll(&(struct pollfd){STDERR_FILENO, POLLOUT, 0}, 1, -1);
        } else if (!n || errno != EINTR) {
            break;
        }
    }

    uint64_t lost = 0;
    for (; done < lines->length; done++) {
        if (lines->data[done] == '\n') {
            lost++;
        }
    }
    lines->length = 0;
    return lost;
}

static void
tell_losses(void)
{
    if (logger.lost > logger.lost_told) {
        char text[96];
        (void) snprintf(text, sizeof text,
                        "%ju lines of the log were lost: stderr took too few",
                        (uintmax_t) (logger.lost - logger.lost_told));
        add_line(LEVEL_WARNING, text);
        logger.lost_told = logger.lost;
    }
}

static void *
run_writer(void *aux UNUSED)
{
    pthread_mutex_lock(&logger.mutex);
    while (logger.queue.length || logger.mode == GATHERING) {
        if (!logger.queue.length) {
            pthread_cond_wait(&logger.wake, &logger.mutex);
            continue;
        }

        tell_losses();
        struct buffer spare = logger.writing;
        logger.writing = logger.queue;
        logger.queue = spare;
        pthread_mutex_unlock(&logger.mutex);

        uint64_t lost = write_lines(&logger.writing);
        nanosleep(&(struct timespec){.tv_nsec = GATHER_NS}, NULL);

        pthread_mutex_lock(&logger.mutex);
        logger.lost += lost;
    }
    pthread_mutex_unlock(&logger.mutex);
    return NULL;
}

static void
log_libevent(int severity, const char *message)
{
    static struct log_limit limit;
    if (severity >= EVENT_LOG_WARN) {
        log_limited(&limit, LEVEL_WARNING, "libevent: %s", message);
    }
}

void
log_start(void)
{
    event_set_log_callback(log_libevent);

    pthread_mutex_lock(&logger.mutex);
    if (logger.mode == DIRECT
        && !thread_start(&logger.thread, "log", run_writer, NULL)) {
        logger.mode = GATHERING;
    }
    pthread_mutex_unlock(&logger.mutex);
}

void
log_stop(void)
{
    pthread_mutex_lock(&logger.mutex);
    bool running = logger.mode == GATHERING;
    if (running) {
        logger.mode = STOPPING;
        pthread_cond_signal(&logger.wake);
    }
    pthread_mutex_unlock(&logger.mutex);
    if (!running) {
        return;
    }

    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += STOP_WAIT_S;
    if (pthread_timedjoin_np(logger.thread, NULL, &deadline)) {
        /* Nobody reads stderr.  Later lines only queue, so that the process
         * can still exit. */
        pthread_detach(logger.thread);
        return;
    }
    logger.mode = DIRECT;
    buffer_free(&logger.queue);
    buffer_free(&logger.writing);
}

void
log_text(enum log_level level, const char *text)
{
    pthread_mutex_lock(&logger.mutex);
    bool first = !logger.queue.length;
    if (logger.queue.length < QUEUE_MAX_BYTES) {
        add_line(level, text);
    } else {
        logger.lost++;
    }

    if (logger.mode == DIRECT) {
        logger.lost += write_lines(&logger.queue);
    } else if (first) {
        pthread_cond_signal(&logger.wake);
    }
    pthread_mutex_unlock(&logger.mutex);
}

static void PRINTF_FORMAT(3, 0)
    log_format(enum log_level level, unsigned omitted, const char *format,
               va_list args)
{
    char text[LINE_MAX_BYTES + 64];
    int n = vsnprintf(text, LINE_MAX_BYTES, format, args);
    if (n < 0) {
        return;
    }
    if (n >= LINE_MAX_BYTES) {
        n = (int) (stpcpy(text + LINE_MAX_BYTES - 1, "...") - text);
    }
    if (omitted) {
        (void) snprintf(text + n, sizeof text - (size_t) n,
                        " (%u like this omitted)", omitted);
    }
    log_text(level, text);
}

void
log_line(enum log_level level, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    log_format(level, 0, format, args);
    va_end(args);
}

void
log_limited(struct log_limit *limit, enum log_level level, const char *format,
            ...)
{
    int64_t now_ms = clock_monotonic_ms();
    int64_t earned = (now_ms - limit->refilled_ms) / LIMIT_REFILL_MS;
    if (earned >= limit->spent) {
        limit->spent = 0;
        limit->refilled_ms = now_ms;
    } else {
        limit->spent -= (unsigned) earned;
        limit->refilled_ms += earned * LIMIT_REFILL_MS;
    }
    if (limit->spent >= LIMIT_BURST) {
        limit->dropped++;
        return;
    }

    va_list args;
    va_start(args, format);
    log_format(level, limit->dropped, format, args);
    va_end(args);
    limit->spent++;
    limit->dropped = 0;
}

uint64_t
log_lost(void)
{
    pthread_mutex_lock(&logger.mutex);
    uint64_t lost = logger.lost;
    pthread_mutex_unlock(&logger.mutex);
    return lost;
}
