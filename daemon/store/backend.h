/* What a back end of the store provides.
 *
 * A back end is blocking code on a thread of its own.  It takes what the daemon
 * has queued in the channel and sends reports, which store.c turns into
 * callbacks. */
#ifndef DAEMON_STORE_BACKEND_H
#define DAEMON_STORE_BACKEND_H

#include "daemon/store/channel.h"
#include "proto/config/config.h"

struct store_class {
    const char *kind;

    /* For store_check(), or NULL. */
    struct error *(*check)(const struct config *);

    /* Before the thread starts.  'close' follows even a failure. */
    struct error *(*open)(struct channel *, const struct config *,
                          const char *address, void **backend);

    /* The thread.  Returns when channel_is_stopping(), or once it is broken. */
    void (*run)(void *backend);

    /* After the thread has ended. */
    void (*close)(void *backend);
};

extern const struct store_class sqlite_store_class, etcd_store_class;

#endif
