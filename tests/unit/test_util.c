/* proto/util/ and the JSON writer. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "proto/json/writer.h"
#include "proto/util/name_index.h"
#include "proto/util/siphash.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

/* The key is the bytes 0 to 15, and a message the bytes from 0 up.  The answers
 * are from "openssl mac -macopt c-rounds:1 -macopt d-rounds:3 SIPHASH". */
static void
siphash_gives_the_known_answers(void **state UNUSED)
{
    static const uint64_t key[] = {0x0706050403020100, 0x0f0e0d0c0b0a0908};
    static const struct {
        size_t length;
        uint64_t hash;
    } answers[] = {
        {0, 0xabac0158050fc4dc},  {1, 0xc9f49bf37d57ca93},
        {7, 0xd3927d989bb11140},  {8, 0x369095118d299a8e},
        {15, 0xd320d86d2a519956}, {63, 0x9d199062b7bbb3a8},
    };
    char message[63];

    for (size_t i = 0; i < sizeof message; i++) {
        message[i] = (char) i;
    }
    for (size_t i = 0; i < ARRAY_SIZE(answers); i++) {
        assert_int_equal(siphash(key, message, answers[i].length, false),
                         answers[i].hash);
    }
    assert_int_equal(siphash(key, "Lyon", 4, true),
                     siphash(key, "lyon", 4, false));
}

/* Stored lightpaths name their nodes as 0.1.0 spelt them. */
static void
names_are_spelt_as_they_were_stored(void **state UNUSED)
{
    static const char *const cases[][2] = {
        {"Zu\u0308rich", "Z\u00fcrich"},
        {"Timis\u0326oara", "Timi\u0219oara"},
        {"No\u0323\u0302i", "No\u0323\u0302i"},
        {"No\u0302\u0323i", "N\u00f4\u0323i"},
        {"So\u031bn", "So\u031bn"},
        {"\u03b1\u0301", "\u03b1\u0301"},
        {"a\xcc", "a\xcc"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        char *name = xstrdup(cases[i][0]);
        utf8_compose_latin(name);
        assert_string_equal(name, cases[i][1]);
        free(name);
    }

    unsigned n_joined = 0;
    for (int letter = 1; letter < 0x80; letter++) {
        for (int mark = 0x300; mark < 0x370; mark++) {
            char pair[] = {(char) letter, (char) (0xc0 | mark >> 6),
                           (char) (0x80 | (mark & 0x3f)), '\0'};
            utf8_compose_latin(pair);
            n_joined += strlen(pair) == 2;
        }
    }
    assert_int_equal(n_joined, 194); /* The size of that release's table. */
}

static void
a_name_resolves_in_any_normal_form(void **state UNUSED)
{
    static const char *const names[] = {
        "H\u00e0 No\u0323\u0302i", "\u0391\u03b8\u03ae\u03bd\u03b1",
        "\u03b1\u0301", "\u03ac", /* The same letter, stored both ways. */
    };
    struct name_index index = {0};

    for (uint32_t i = 0; i < ARRAY_SIZE(names); i++) {
        assert_int_equal(name_index_add(&index, names[i], i), i);
    }
    for (uint32_t i = 0; i < ARRAY_SIZE(names); i++) {
        assert_int_equal(name_index_resolve(&index, names[i]), i);
    }
    assert_int_equal(name_index_resolve(&index, "h\u00e0 n\u1ed9i"), 0);
    assert_int_equal(name_index_resolve(&index, "Ha\u0300 No\u0302\u0323i"), 0);
    assert_int_equal(
        name_index_resolve(&index, "\u0391\u03b8\u03b7\u0301\u03bd\u03b1"), 1);
    assert_int_equal(name_index_resolve(&index, "Ha Noi"), NO_ID);
    assert_int_equal(name_index_resolve(&index, "\xff\xcc"), NO_ID);
    name_index_free(&index);
}

static void
write_sample(struct json_writer *w)
{
    json_write_object(w, NULL);
    json_write_newline(w);
    json_write_array(w, "a");
    json_write_raw(w, NULL, "{}", 2);
    json_write_array(w, NULL);
    json_write_end(w);
    json_write_fixed(w, NULL, -1250, 3);
    json_write_real(w, NULL, 0.1 + 0.2);
    json_write_real(w, NULL, INFINITY);
    json_write_end(w);
    json_write_newline(w);
    json_write_key(w, "\"");
    json_write_string(w, NULL, "[\n\xff");
    json_write_boolean(w, "b", true);
    json_write_newline(w);
    json_write_end(w);
}

static void
the_writer_places_commas_whatever_came_before(void **state UNUSED)
{
    struct buffer text = {0};

    buffer_puts(&text, "data: ");
    write_sample(&(struct json_writer){.out = &text});
    assert_string_equal(text.data,
                        "data: {\"a\":[{},[],-1.25,0.30000000000000004,null],"
                        "\"\\\"\":\"[\\u000a\\ufffd\",\"b\":true}");

    text.length = 0;
    write_sample(&(struct json_writer){.out = &text, .pretty = true});
    assert_string_equal(
        text.data, "{\n  \"a\": [{}, [], -1.25, 0.30000000000000004, null],\n"
                   "  \"\\\"\": \"[\\u000a\\ufffd\", \"b\": true\n}");
    buffer_free(&text);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(siphash_gives_the_known_answers),
        cmocka_unit_test(names_are_spelt_as_they_were_stored),
        cmocka_unit_test(a_name_resolves_in_any_normal_form),
        cmocka_unit_test(the_writer_places_commas_whatever_came_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
