/* Files of demands, in every format. */
#include "tests/fuzz/demand_fields.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer report = {0};
    struct demand_file file;
    struct error *error = parse_demands(data, size, &report, &file);

    /* There is either an error or a demand. */
    if (!error == !file.n) {
        abort();
    }
    for (size_t i = 0; i < file.n; i++) {
        if (!json_is_object(file.items[i].request) || !file.items[i].line) {
            abort();
        }
    }
    error_destroy(error);
    demands_clear(&file);
    buffer_free(&report);
    return 0;
}
