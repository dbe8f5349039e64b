/* Ctrl-C as a request to stop, for commands that have something to finish. */
#ifndef TOOLS_CTL_INTERRUPT_H
#define TOOLS_CTL_INTERRUPT_H

#include <stdatomic.h>

/* From now on the first SIGINT, and the first SIGTERM, only sets the flag that
 * this returns.  A second one ends the program as usual. */
const atomic_bool *interrupt_catch(void);

#endif
