#include "tools/ctl/map/job.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "proto/util/xalloc.h"

#define CHUNK_BYTES 65536
#define WRITE_TIMEOUT_S 60

struct map_job {
    LIST_ENTRY(map_job) node;
    struct map_jobs *jobs;
    struct evhttp_request *request;
    pid_t child;
    struct event *readable; /* Added only while no chunk waits to be sent. */
};

static void
finish(struct map_job *job)
{
    /* If the browser left, the request has no connection, and ending the reply
     * only frees it. */
    struct evhttp_connection *connection =
        evhttp_request_get_connection(job->request);
    if (connection) {
        evhttp_connection_set_closecb(connection, NULL, NULL);
    }
    evhttp_send_reply_end(job->request);

    kill(job->child, SIGKILL);
    waitpid(job->child, NULL, 0);
    int fd = event_get_fd(job->readable);
    event_free(job->readable);
    close(fd);

    LIST_REMOVE(job, node);
    job->jobs->n_running--;
    free(job);
}

static void
on_browser_left(struct evhttp_connection *connection UNUSED, void *job)
{
    finish(job);
}

static void
on_sent(struct evhttp_connection *connection UNUSED, void *job_)
{
    struct map_job *job = job_;
    event_add(job->readable, NULL);
}

static void
on_readable(evutil_socket_t fd, short what UNUSED, void *job_)
{
    struct map_job *job = job_;
    char block[CHUNK_BYTES];
    ssize_t n = read(fd, block, sizeof block);
    if (n <= 0) {
        finish(job);
        return;
    }

    struct evbuffer *chunk = xcheck(evbuffer_new());
    evbuffer_add(chunk, block, (size_t) n);
    evhttp_send_reply_chunk_with_cb(job->request, chunk, on_sent, job);
    evbuffer_free(chunk);
}

/* Leaves the child with no socket or signal handler of the server's. */
static void
enter_child(int output)
{
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(output, STDOUT_FILENO);
    closefrom(STDERR_FILENO + 1);
}

bool
map_job_start(struct map_jobs *jobs, struct evhttp_request *request,
              void (*work)(struct client *, json_t *), json_t *params)
{
    int ends[2];
    if (jobs->n_running == MAP_MAX_JOBS || pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    pid_t child = fork();
    if (child == 0) {
        enter_child(ends[1]);
        work(jobs->client, params);
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    if (child < 0) {
        close(ends[0]);
        return false;
    }

    struct map_job *job = xmalloc(sizeof *job);
    *job = (struct map_job){.jobs = jobs, .request = request, .child = child};
    job->readable =
        xcheck(event_new(jobs->base, ends[0], EV_READ, on_readable, job));
    event_add(job->readable, NULL);
    LIST_INSERT_HEAD(&jobs->running, job, node);
    jobs->n_running++;

    /* The browser has nothing more to say, so its silence is no fault. */
    struct evhttp_connection *connection =
        evhttp_request_get_connection(request);
    bufferevent_set_timeouts(evhttp_connection_get_bufferevent(connection),
                             NULL, &(struct timeval){WRITE_TIMEOUT_S, 0});
    evhttp_connection_set_closecb(connection, on_browser_left, job);

    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    evhttp_add_header(headers, "Content-Type", "application/x-ndjson");
    evhttp_add_header(headers, "Connection", "close");
    evhttp_send_reply_start(request, HTTP_OK, "OK");
    return true;
}

void
map_job_stop_all(struct map_jobs *jobs)
{
    struct map_job *next = LIST_FIRST(&jobs->running);
    while (next) {
        struct map_job *job = next;
        next = LIST_NEXT(job, node);
        finish(job);
    }
}
