#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "proto/json/fast_parse.h"
#include "proto/util/xalloc.h"

/* Returns whether the short cut took 'text', having checked it with jansson. */
static bool
agrees(const char *text, size_t length)
{
    char *copy = xmemdup(text, length); /* So that ASan sees an overrun. */
    json_t *ours = json_fast_parse(copy, length, 3);
    if (ours) {
        json_t *theirs = json_loadb(
            text, length, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, NULL);
        assert_true(json_equal(ours, theirs));
        json_decref(theirs);
        json_decref(ours);
    }
    free(copy);
    return ours;
}

static const char *const taken[] = {
    "{\"jsonrpc\":\"2.0\",\"id\":10,\"params\":{\"a\":[true,false,null]}}",
    " [ { } , [ ] , \"\" , -0 , -12 ]\r\n",
    "{\"a\":1,\"b\":2,\"\":3}",
    "9999999999999999",
    "[191.325,-0.1,0.00000000000003,99999999999999.9]",
    "[[[0]]]",
};

static void
plain_json_is_taken(void **state UNUSED)
{
    for (size_t i = 0; i < ARRAY_SIZE(taken); i++) {
        assert_true(agrees(taken[i], strlen(taken[i])));
    }
}

static void
all_else_is_declined(void **state UNUSED)
{
    static const char *const declined[] = {
        "",        "1.",           "1e3",      "01",
        "- 1",     "[1,]",         "[[[[]]]]", "{\"a\":1,\"a\":1}",
        "\"\\n\"", "\"\xc3\xa9\"", "truex",    "9999999999999999999",
    };
    for (size_t i = 0; i < ARRAY_SIZE(declined); i++) {
        assert_false(agrees(declined[i], strlen(declined[i])));
    }
}

static void
no_change_of_one_byte_makes_it_differ(void **state UNUSED)
{
    for (size_t i = 0; i < ARRAY_SIZE(taken); i++) {
        char *text = xstrdup(taken[i]);
        size_t length = strlen(text);
        for (size_t at = 0; at < length; at++) {
            agrees(text, at);
            for (int byte = 0; byte < 256; byte++) {
                text[at] = (char) byte;
                agrees(text, length);
            }
            text[at] = taken[i][at];
        }
        free(text);
    }
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_json_is_taken),
        cmocka_unit_test(all_else_is_declined),
        cmocka_unit_test(no_change_of_one_byte_makes_it_differ),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
