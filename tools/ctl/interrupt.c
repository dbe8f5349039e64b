#include "tools/ctl/interrupt.h"

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>

#include "solver/compiler.h"

static atomic_bool interrupted;

static void
note_signal(int number UNUSED)
{
    atomic_store(&interrupted, true);
}

const atomic_bool *
interrupt_catch(void)
{
    struct sigaction action = {.sa_handler = note_signal,
                               .sa_flags = SA_RESETHAND | SA_RESTART};

    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    return &interrupted;
}
