/* The two kinds of error that a tool raises itself, rather than hears from the
 * daemon.  Both take a printf format. */
#ifndef TOOLS_COMMON_ERRORS_H
#define TOOLS_COMMON_ERRORS_H

#include "proto/util/error.h"

/* An error in how the program was called. */
#define misuse(...) error_new(REASON_INVALID_PARAMS, __VA_ARGS__)

/* An error of this machine, such as a file that cannot be written. */
#define failure(...) error_new(REASON_INTERNAL, __VA_ARGS__)

#endif
