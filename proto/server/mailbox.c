#include "proto/server/mailbox.h"

#include <errno.h>
#include <event2/event.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "proto/util/xalloc.h"

struct item_list {
    void **items;
    size_t n, allocated;
};

struct mailbox {
    int fd;
    struct event *event;
    void (*deliver)(void *aux, void *item);
    void *aux;

    pthread_mutex_t mutex;
    struct item_list in;  /* Under the mutex. */
    struct item_list out; /* The loop's own. */
};

static void
mailbox_ready(evutil_socket_t fd, short what UNUSED, void *box_)
{
    struct mailbox *box = box_;
    eventfd_t count;
    eventfd_read(fd, &count);

    pthread_mutex_lock(&box->mutex);
    struct item_list full = box->in;
    box->in = box->out;
    pthread_mutex_unlock(&box->mutex);

    for (size_t i = 0; i < full.n; i++) {
        box->deliver(box->aux, full.items[i]);
    }
    full.n = 0;
    box->out = full;
}

struct error *
mailbox_create(struct event_base *base, void (*deliver)(void *aux, void *item),
               void *aux, struct mailbox **boxp)
{
    int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (fd < 0) {
        return error_new(REASON_INTERNAL, "cannot make an eventfd: %s",
                         strerror(errno));
    }

    struct mailbox *box = xmalloc(sizeof *box);
    *box = (struct mailbox){.fd = fd, .deliver = deliver, .aux = aux};
    pthread_mutex_init(&box->mutex, NULL);
    box->event =
        xcheck(event_new(base, fd, EV_READ | EV_PERSIST, mailbox_ready, box));
    event_add(box->event, NULL);
    *boxp = box;
    return NULL;
}

void
mailbox_destroy(struct mailbox *box, void (*discard)(void *item))
{
    if (!box) {
        return;
    }
    for (size_t i = 0; discard && i < box->in.n; i++) {
        discard(box->in.items[i]);
    }
    event_free(box->event);
    close(box->fd);
    pthread_mutex_destroy(&box->mutex);
    free(box->in.items);
    free(box->out.items);
    free(box);
}

void
mailbox_post(struct mailbox *box, void *item)
{
    struct item_list *in = &box->in;

    pthread_mutex_lock(&box->mutex);
    in->items = xgrow(in->items, in->n, &in->allocated, sizeof(void *));
    in->items[in->n++] = item;
    bool first = in->n == 1;
    pthread_mutex_unlock(&box->mutex);

    if (first) {
        eventfd_write(box->fd, 1);
    }
}
