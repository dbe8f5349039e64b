/* Decoding: whatever is accepted becomes UTF-8 without CR or NUL. */
#include "proto/util/utf8.h"
#include "tests/fuzz/network_check.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    bool accepted = decode(data, size, &text);
    for (size_t i = 0, n; accepted && i < text.length; i += n) {
        uint32_t code;
        n = utf8_decode(text.data + i, &code);
        if (!n || !code || code == '\r') {
            abort();
        }
    }
    buffer_free(&text);
    return 0;
}
