/* OpenROADM's topology, in JSON and XML. */
#include "tests/fuzz/network_check.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_import(data, size, 1U << FORMAT_OPENROADM);
    return 0;
}
