/* Flex Net Sim's networks. */
#include "tests/fuzz/network_check.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_import(data, size, 1U << FORMAT_FLEX_NET_SIM);
    return 0;
}
