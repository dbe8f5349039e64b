#include "tools/common/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "proto/util/clock.h"

#define BAR "##############################"
#define BAR_WIDTH ((int) sizeof BAR - 1)
#define LINE_WIDTH (BAR_WIDTH + 26)

static double
now_s(void)
{
    return (double) clock_monotonic_ns() / 1e9;
}

struct progress
progress_start(void)
{
    return (struct progress){.enabled = isatty(STDERR_FILENO),
                             .started_s = now_s()};
}

void
progress_draw(struct progress *progress, double done)
{
    if (!progress->enabled) {
        return;
    }

    char left[32] = "";
    done = fmin(fmax(done, 0), 1);
    if (done >= 0.001) {
        long s = lround((now_s() - progress->started_s) * (1 - done) / done);
        snprintf(left, sizeof left, "%ld:%02ld left", s / 60, s % 60);
    }
    fprintf(stderr, "\r[%-*.*s] %3d%%  %-16s", BAR_WIDTH,
            (int) (done * BAR_WIDTH), BAR, (int) (done * 100), left);
    progress->drawn = true;
}

void
progress_erase(struct progress *progress)
{
    if (progress->drawn) {
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
        progress->drawn = false;
    }
}
