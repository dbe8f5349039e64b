#include "proto/server/thread.h"

#include <signal.h>

int
thread_start(pthread_t *thread, const char *name, void *(*run)(void *),
             void *aux)
{
    sigset_t all, old;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old);
    int failure = pthread_create(thread, NULL, run, aux);
    pthread_sigmask(SIG_SETMASK, &old, NULL);
    if (!failure) {
        pthread_setname_np(*thread, name);
    }
    return failure;
}
