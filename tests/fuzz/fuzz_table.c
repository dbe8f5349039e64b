/* Edge lists, and tables of links and of nodes. */
#include "proto/import/formats/readers.h"
#include "tests/fuzz/network_check.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_import(data, size, 1U << FORMAT_TABLE);

    struct import_options *options = import_options_create();
    struct draft *draft = draft_create("input", options);
    struct buffer text = {0};
    if (size % 4 == 0 && decode(data, size, &text)) {
        error_destroy(read_node_table(draft, &text));
    }
    buffer_free(&text);
    draft_destroy(draft);
    import_options_destroy(options);
    return 0;
}
