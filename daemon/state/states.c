#include "daemon/state/states.h"

const char *const link_state_names[] = {"up", "down", "draining"};
const char *const lightpath_state_names[] = {"up", "degraded", "failed"};
