#include "proto/util/utf8.h"

#include <ctype.h>
#include <stdlib.h>
#include <utf8proc.h>

size_t
utf8_decode(const char *s, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *p = (const unsigned char *) s;

    if (p[0] < 0x80) {
        *code = p[0];
        return 1;
    }
    if (p[0] < 0xc0 || p[0] >= 0xf8) {
        return 0;
    }

    size_t n = 2 + (p[0] >= 0xe0) + (p[0] >= 0xf0);
    uint32_t c = p[0] & (0x7fU >> n);
    for (size_t i = 1; i < n; i++) {
        if ((p[i] & 0xc0) != 0x80) {
            return 0;
        }
        c = c << 6 | (p[i] & 0x3fU);
    }
    *code = c;
    return c < least[n] || c > 0x10ffff || (c >= 0xd800 && c < 0xe000) ? 0 : n;
}

static bool
is_control(uint32_t c)
{
    return c < 0x20 || (c >= 0x7f && c < 0xa0);
}

bool
utf8_is_plain(const char *s)
{
    while (*s) {
        uint32_t c;
        size_t n = utf8_decode(s, &c);
        if (!n || is_control(c)) {
            return false;
        }
        s += n;
    }
    return true;
}

void
utf8_add_printable(struct buffer *out, const char *s)
{
    const char *run = s;
    while (*s) {
        if (utf8_is_printable_ascii(*s)) {
            s++;
            continue;
        }

        uint32_t c = 0;
        size_t n = utf8_decode(s, &c);
        if (n && !is_control(c) && !(c >= 0x2028 && c <= 0x202e)
            && !(c >= 0x2066 && c <= 0x2069)) {
            s += n;
            continue;
        }

        buffer_add(out, run, (size_t) (s - run));
        if (n > 1) {
            buffer_printf(out, "\\u%04x", c);
        } else {
            buffer_printf(out, "\\x%02x", (unsigned char) *s);
        }
        s += n ? n : 1;
        run = s;
    }
    buffer_add(out, run, (size_t) (s - run));
}

/* Returns the character that 'letter' and 'mark' make, or 0 if
 * utf8_compose_latin() keeps them apart. */
static int32_t
join_accent(char letter, uint32_t mark)
{
    /* From the grave to the ogonek, but not the double grave, the inverted
     * breve or the horn; and only where the result takes two bytes. */
    if (mark < 0x300 || mark > 0x328 || mark == 0x30f || mark == 0x311
        || mark == 0x31b) {
        return 0;
    }
    int32_t pair[] = {letter, (int32_t) mark};
    bool joined = utf8proc_normalize_utf32(pair, 2, UTF8PROC_COMPOSE) == 1;
    return joined && pair[0] < 0x800 ? pair[0] : 0;
}

void
utf8_compose_latin(char *s)
{
    char *to = s;
    while (*s) {
        uint32_t mark;
        int32_t joined = 0;
        if (utf8_is_printable_ascii(*s) && utf8_decode(s + 1, &mark) == 2) {
            joined = join_accent(*s, mark);
        }
        if (joined) {
            to += utf8proc_encode_char(joined, (uint8_t *) to);
            s += 3;
        } else {
            *to++ = *s++;
        }
    }
    *to = '\0';
}

char *
utf8_normalise(const char *s)
{
    const char *rest = s;
    while (utf8_is_printable_ascii(*rest)) {
        rest++;
    }
    if (!*rest) {
        return NULL;
    }

    char *normal = (char *) utf8proc_NFC((const uint8_t *) s);
    if (normal && !strcmp(normal, s)) {
        free(normal);
        return NULL;
    }
    return normal;
}

char
utf8_base_letter(uint32_t code)
{
    int32_t parts[4];
    ssize_t n = utf8proc_decompose_char((int32_t) code, parts, 4,
                                        UTF8PROC_DECOMPOSE, NULL);
    if (n < 2 || n > 4 || parts[0] >= 0x80 || !isalpha(parts[0])) {
        return '\0';
    }
    return (char) parts[0];
}
