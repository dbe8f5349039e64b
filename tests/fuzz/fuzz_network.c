/* The network file, as lightpathctl reads it, and as the daemon does from a
 * backup, where nothing has made it UTF-8 or put a NUL after it. */
#include "tests/fuzz/network_check.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_import(data, size, 1U << FORMAT_NATIVE);

    struct network *network;
    error_destroy(network_parse((const char *) data, size, "input", &network));
    if (network) {
        check_fixed_point(network);
    }
    network_unref(network);
    return 0;
}
