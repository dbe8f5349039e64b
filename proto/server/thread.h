/* Threads beside the event loop's. */
#ifndef PROTO_SERVER_THREAD_H
#define PROTO_SERVER_THREAD_H

#include <pthread.h>

/* Starts one that leaves every signal to the event loop.  'name' is what ps
 * shows, of at most 15 bytes.  Returns 0 or an errno value. */
int thread_start(pthread_t *, const char *name, void *(*run)(void *),
                 void *aux);

#endif
