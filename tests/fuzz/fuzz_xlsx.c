/* Workbooks.  Checksums would stop nearly every change to a real archive, so an
 * input that is not one is taken as its parts; see make_xlsx.h. */
#include "tests/fuzz/make_xlsx.h"
#include "tests/fuzz/network_check.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer bytes = {0};
    if (size >= 2 && !memcmp(data, "PK", 2)) {
        buffer_add(&bytes, data, size);
    } else {
        make_xlsx((const char *) data, size, false, &bytes);
    }

    struct import_options *options = import_options_create();
    struct buffer report = {0};
    struct network *network;
    error_destroy(import_bytes(bytes.data, bytes.length, "input", options,
                               &report, &network));
    if (network) {
        check_fixed_point(network);
    }
    network_unref(network);
    import_options_destroy(options);
    buffer_free(&report);
    buffer_free(&bytes);
    return 0;
}
