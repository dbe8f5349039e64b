/* A progress bar on stderr, drawn only if that is a terminal. */
#ifndef TOOLS_COMMON_PROGRESS_H
#define TOOLS_COMMON_PROGRESS_H

#include <stdbool.h>

struct progress {
    bool enabled, drawn;
    double started_s;
};

struct progress progress_start(void);

/* 'done' runs from 0 to 1. */
void progress_draw(struct progress *, double done);
void progress_erase(struct progress *);

#endif
