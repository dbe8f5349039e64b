#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "daemon/net/line_framer.h"
#include "proto/rpc/limits.h"

/* Feeds 'stream' in pieces, and checks what comes out: each short message or
 * long one's length, or the reason for refusing it, followed by a bar. */
static void
check(const struct buffer *stream, size_t piece, const char *expected)
{
    struct line_framer framer = {0};
    struct buffer seen = {0};
    buffer_puts(&seen, "");
    for (size_t fed = 0; fed < stream->length; fed += piece) {
        size_t left = stream->length - fed;
        line_framer_add(&framer, stream->data + fed,
                        left < piece ? left : piece);

        struct frame frame;
        while (line_framer_next(&framer, &frame)) {
            struct error *error = frame_check(&frame);
            if (error) {
                buffer_puts(&seen, reason_name(error->reason));
            } else if (frame.length > 100) {
                buffer_integer(&seen, (int64_t) frame.length);
            } else {
                buffer_add(&seen, frame.data, frame.length);
            }
            buffer_puts(&seen, "|");
            error_destroy(error);
        }
        assert_true(line_framer_length(&framer) <= MESSAGE_MAX_BYTES + 1);
    }
    assert_string_equal(seen.data, expected);
    buffer_free(&seen);
    line_framer_free(&framer);
}

static void
check_all_splits(size_t letters, const char *tail, size_t tail_length,
                 const char *expected)
{
    static const size_t pieces[] = {1, 2, 3, 7, 16384, SIZE_MAX / 2};

    struct buffer stream = {0};
    for (size_t i = 0; i < letters; i++) {
        buffer_add(&stream, "x", 1);
    }
    buffer_add(&stream, tail, tail_length);
    for (size_t i = 0; i < ARRAY_SIZE(pieces); i++) {
        check(&stream, pieces[i], expected);
    }
    buffer_free(&stream);
}

#define CHECK(letters, tail, expected)                                         \
    check_all_splits(letters, tail, sizeof(tail) - 1, expected)

static void
lines_end_in_lf_or_crlf(void **state UNUSED)
{
    CHECK(0, "a\nb\r\n c \nunended", "a|b| c |");
    CHECK(0, "a\rb\n", "a\rb|");
}

static void
blank_lines_are_skipped(void **state UNUSED)
{
    CHECK(0, "\n\r\n \t \r\na\n\n", "a|");
}

static void
the_line_end_does_not_count_towards_the_limit(void **state UNUSED)
{
    CHECK(MESSAGE_MAX_BYTES, "\na\n", "262144|a|");
    CHECK(MESSAGE_MAX_BYTES, "\r\na\n", "262144|a|");
    CHECK(MESSAGE_MAX_BYTES, "\rx\na\n", "too_large|a|");
    CHECK(MESSAGE_MAX_BYTES + 1, "\na\n", "too_large|a|");
}

static void
a_long_line_is_refused_once_and_before_it_ends(void **state UNUSED)
{
    CHECK(MESSAGE_MAX_BYTES + 1, "", "too_large|");
    CHECK(3 * MESSAGE_MAX_BYTES, "\na\n", "too_large|a|");
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_end_in_lf_or_crlf),
        cmocka_unit_test(blank_lines_are_skipped),
        cmocka_unit_test(the_line_end_does_not_count_towards_the_limit),
        cmocka_unit_test(a_long_line_is_refused_once_and_before_it_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
