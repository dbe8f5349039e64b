#include "daemon/compute/workers.h"

#include <event2/event.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "proto/server/mailbox.h"
#include "proto/server/thread.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

#define QUICK_SLICE_US 5000
#define LONG_QUEUE_NICENESS 10

struct job {
    struct workers *workers;
    struct plan *plan;
    char *client;

    /* The event loop's. */
    LIST_ENTRY(job) in_all;
    void (*done)(void *aux, struct plan *); /* NULL once cancelled. */
    void *aux;
    struct event *timeout; /* NULL if it may wait for good. */

    /* Under the mutex. */
    TAILQ_ENTRY(job) in_queue;
    struct queue *queue; /* Where it waits, or NULL. */
};

struct queue {
    TAILQ_HEAD(, job) jobs;
    pthread_cond_t wake;
};

struct worker {
    struct workers *workers;
    enum queue_id queue_id;
    pthread_t thread;
    const struct job *job; /* Under the mutex. */
};

struct workers {
    struct event_base *base;
    struct mailbox *mailbox;
    LIST_HEAD(, job) all;
    struct worker *threads;
    size_t n_threads, n_started;
    unsigned per_client;
    bool hurried;

    pthread_mutex_t mutex;
    struct queue queues[N_QUEUES];
    bool stopping;
};

static void
enqueue(struct workers *w, struct job *job, enum queue_id queue_id)
{
    job->queue = &w->queues[queue_id];
    TAILQ_INSERT_TAIL(&job->queue->jobs, job, in_queue);
    pthread_cond_signal(&job->queue->wake);
}

static void
dequeue(struct job *job)
{
    TAILQ_REMOVE(&job->queue->jobs, job, in_queue);
    job->queue = NULL;
}

/* Counts the long queue's threads that work for 'client', or for any if NULL.
 */
static unsigned
count_long(const struct workers *w, const char *client)
{
    unsigned n = 0;

    for (size_t i = 0; i < w->n_threads; i++) {
        const struct worker *worker = &w->threads[i];
        n += worker->queue_id == QUEUE_LONG && worker->job
             && (!client || !strcmp(worker->job->client, client));
    }
    return n;
}

/* Returns the oldest job of the clients that have the fewest in the long
 * queue's threads, so that one with hard instances waits behind the others. */
static struct job *
choose(const struct workers *w, enum queue_id queue_id)
{
    struct job *best = NULL;
    unsigned fewest = queue_id == QUEUE_LONG ? w->per_client : UINT32_MAX;
    struct job *job;

    TAILQ_FOREACH (job, &w->queues[queue_id].jobs, in_queue) {
        unsigned n = count_long(w, job->client);
        if (n < fewest) {
            fewest = n;
            best = job;
        }
        if (!n) {
            break;
        }
    }
    return best;
}

static void *
worker_main(void *worker_)
{
    struct worker *self = worker_;
    struct workers *w = self->workers;
    struct solver *solver = xcheck(solver_create());

    if (self->queue_id == QUEUE_LONG) {
        /* On Linux this is the thread's own.  Failure only costs latency. */
        setpriority(PRIO_PROCESS, (id_t) gettid(), LONG_QUEUE_NICENESS);
    }

    pthread_mutex_lock(&w->mutex);
    while (!w->stopping) {
        struct job *job = choose(w, self->queue_id);
        if (!job) {
            pthread_cond_wait(&w->queues[self->queue_id].wake, &w->mutex);
            continue;
        }
        dequeue(job);
        self->job = job;
        pthread_mutex_unlock(&w->mutex);

        bool complete =
            plan_continue(job->plan, solver,
                          self->queue_id == QUEUE_QUICK ? QUICK_SLICE_US : 0);
        solver_trim(solver);

        pthread_mutex_lock(&w->mutex);
        self->job = NULL;
        if (complete || atomic_load(&job->plan->cancelled)) {
            mailbox_post(w->mailbox, job);
        } else {
            enqueue(w, job, QUEUE_LONG);
        }
    }
    pthread_mutex_unlock(&w->mutex);
    solver_destroy(solver);
    return NULL;
}

static void
deliver(void *aux UNUSED, void *job_)
{
    struct job *job = job_;

    LIST_REMOVE(job, in_all);
    if (job->timeout) {
        event_free(job->timeout);
    }
    if (job->done) {
        job->done(job->aux, job->plan);
    } else {
        plan_destroy(job->plan);
    }
    free(job->client);
    free(job);
}

static int
start_threads(struct workers *w)
{
    int failure = 0;
    while (!failure && w->n_started < w->n_threads) {
        struct worker *worker = &w->threads[w->n_started];
        failure = thread_start(&worker->thread, "solver", worker_main, worker);
        w->n_started += !failure;
    }
    return failure;
}

struct error *
workers_create(struct event_base *base, unsigned per_client,
               struct workers **result)
{
    struct workers *w = xcalloc(1, sizeof *w);
    w->base = base;
    w->per_client = per_client;
    w->n_threads = 2 + 2 * (size_t) per_client;
    w->threads = xcalloc(w->n_threads, sizeof *w->threads);
    for (size_t i = 0; i < w->n_threads; i++) {
        w->threads[i] = (struct worker){.workers = w, .queue_id = QUEUE_LONG};
    }
    w->threads[0].queue_id = QUEUE_QUICK;
    w->threads[1].queue_id = QUEUE_URGENT;

    pthread_mutex_init(&w->mutex, NULL);
    for (int queue_id = 0; queue_id < N_QUEUES; queue_id++) {
        TAILQ_INIT(&w->queues[queue_id].jobs);
        pthread_cond_init(&w->queues[queue_id].wake, NULL);
    }

    struct error *error = mailbox_create(base, deliver, NULL, &w->mailbox);
    int failure = error ? 0 : start_threads(w);
    if (failure) {
        error = error_new(REASON_INTERNAL, "cannot start a worker: %s",
                          strerror(failure));
    }
    if (error) {
        workers_destroy(w);
        return error;
    }
    *result = w;
    return NULL;
}

static void
discard(void *job)
{
    deliver(NULL, job);
}

void
workers_destroy(struct workers *w)
{
    if (!w) {
        return;
    }

    pthread_mutex_lock(&w->mutex);
    w->stopping = true;
    for (int queue_id = 0; queue_id < N_QUEUES; queue_id++) {
        pthread_cond_broadcast(&w->queues[queue_id].wake);
    }
    pthread_mutex_unlock(&w->mutex);
    for (size_t i = 0; i < w->n_started; i++) {
        pthread_join(w->threads[i].thread, NULL);
    }

    mailbox_destroy(w->mailbox, discard);
    for (int queue_id = 0; queue_id < N_QUEUES; queue_id++) {
        pthread_cond_destroy(&w->queues[queue_id].wake);
    }
    pthread_mutex_destroy(&w->mutex);
    free(w->threads);
    free(w);
}

/* Hands back, as it is, a plan for which the long queue still has no thread. */
static void
on_queue_timeout(evutil_socket_t fd UNUSED, short what UNUSED, void *job_)
{
    struct job *job = job_;
    struct workers *w = job->workers;

    pthread_mutex_lock(&w->mutex);
    bool stuck = job->queue == &w->queues[QUEUE_LONG]
                 && (count_long(w, job->client) >= w->per_client
                     || count_long(w, NULL) == 2 * w->per_client);
    if (stuck) {
        dequeue(job);
    }
    pthread_mutex_unlock(&w->mutex);

    if (stuck) {
        deliver(NULL, job);
    }
}

void
workers_submit(struct workers *w, struct plan *plan, enum queue_id queue_id,
               const char *client, void (*done)(void *aux, struct plan *),
               void *aux)
{
    struct job *job = xmalloc(sizeof *job);
    *job = (struct job){.workers = w,
                        .plan = plan,
                        .client = xstrdup(client),
                        .done = done,
                        .aux = aux};
    if (queue_id == QUEUE_QUICK) {
        struct timeval period = clock_delay(plan_time_left_ms(plan));
        job->timeout =
            xcheck(event_new(w->base, -1, EV_PERSIST, on_queue_timeout, job));
        evtimer_add(job->timeout, &period);
    }
    LIST_INSERT_HEAD(&w->all, job, in_all);
    atomic_store(&plan->cancelled, w->hurried);

    pthread_mutex_lock(&w->mutex);
    enqueue(w, job, queue_id);
    pthread_mutex_unlock(&w->mutex);
}

void
workers_cancel(struct workers *w, struct plan *plan)
{
    struct job *job = LIST_FIRST(&w->all);
    while (job->plan != plan) {
        job = LIST_NEXT(job, in_all);
    }
    job->done = NULL;

    pthread_mutex_lock(&w->mutex);
    atomic_store(&plan->cancelled, true);
    bool waiting = job->queue;
    if (waiting) {
        dequeue(job);
    }
    pthread_mutex_unlock(&w->mutex);

    if (waiting) {
        discard(job);
    }
}

void
workers_hurry(struct workers *w)
{
    struct job *job;

    w->hurried = true;
    LIST_FOREACH (job, &w->all, in_all) {
        atomic_store(&job->plan->cancelled, true);
    }
}

size_t
workers_count(const struct workers *w, const char *client)
{
    const struct job *job;
    size_t n = 0;
    LIST_FOREACH (job, &w->all, in_all) {
        n += job->done && !strcmp(job->client, client);
    }
    return n;
}
