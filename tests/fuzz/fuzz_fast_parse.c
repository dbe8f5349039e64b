/* Whatever the short cut takes, jansson must read in just the same way. */
#include <stdint.h>
#include <stdlib.h>

#include "proto/json/fast_parse.h"
#include "proto/rpc/limits.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *text = (const char *) data;
    json_t *ours = json_fast_parse(text, size, MESSAGE_MAX_DEPTH);
    if (ours) {
        json_t *theirs = json_loadb(
            text, size, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, NULL);
        if (!json_equal(ours, theirs)) {
            abort();
        }
        json_decref(theirs);
        json_decref(ours);
    }
    return 0;
}
