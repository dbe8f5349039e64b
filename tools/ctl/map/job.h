/* HTTP replies that need the daemon.
 *
 * The client blocks, so each such reply is the stdout of a child process.  A
 * slow solve then holds up nothing else, a browser that reads slowly stalls
 * only its own child, and one that leaves has its child killed. */
#ifndef TOOLS_CTL_MAP_JOB_H
#define TOOLS_CTL_MAP_JOB_H

#include <event2/http.h>
#include <sys/queue.h>

#include "tools/client/client.h"

#define MAP_MAX_JOBS 32

struct map_jobs {
    struct event_base *base;
    struct client *client; /* Never connected here; each child has a copy. */
    LIST_HEAD(, map_job) running;
    size_t n_running;
};

/* Answers 'request' with what 'work' writes.  Returns false, having sent
 * nothing, if no further job can start now. */
bool map_job_start(struct map_jobs *, struct evhttp_request *request,
                   void (*work)(struct client *, json_t *), json_t *params)
    MUST_CHECK;

void map_job_stop_all(struct map_jobs *);

#endif
