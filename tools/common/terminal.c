#include "tools/common/terminal.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

#include "proto/json/writer.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

static void PRINTF_FORMAT(3, 0)
    print_line(FILE *out, const char *speaker, const char *format, va_list args)
{
    char *text = xvasprintf(format, args);
    struct buffer line = {0};
    if (speaker) {
        buffer_printf(&line, "%s: ", speaker);
    }
    utf8_add_printable(&line, text);
    buffer_puts(&line, "\n");
    fputs(line.data, out);
    buffer_free(&line);
    free(text);
}

void
terminal_say(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    print_line(stdout, NULL, format, args);
    va_end(args);
}

void
terminal_warn(const char *format, ...)
{
    fflush(stdout);
    va_list args;
    va_start(args, format);
    print_line(stderr, program_invocation_short_name, format, args);
    va_end(args);
}

static bool
is_printable(const char *character, size_t length)
{
    char copy[5] = {0};
    memcpy(copy, character, length);
    struct buffer shown = {0};
    utf8_add_printable(&shown, copy);
    bool same = strcmp(shown.data, copy) == 0;
    buffer_free(&shown);
    return same;
}

void
terminal_json_text(const char *text)
{
    /* JSON has its C0 controls escaped already. */
    const char *unwritten = text;
    for (const char *s = text; *s;) {
        uint32_t code;
        size_t length = utf8_decode(s, &code);
        if (code >= 0x7f && code <= 0xffff && !is_printable(s, length)) {
            fwrite(unwritten, 1, (size_t) (s - unwritten), stdout);
            printf("\\u%04x", code);
            unwritten = s + length;
        }
        s += length;
    }
    puts(unwritten);
}

void
terminal_json(const json_t *json)
{
    struct buffer text = {0};
    json_add_tree(&text, json);
    terminal_json_text(text.data);
    buffer_free(&text);
}

char *
terminal_quote(const char *word)
{
    const char *s = word;
    while (isalnum((unsigned char) *s) || (*s && strchr("/._-+:,@", *s))) {
        s++;
    }
    if (*word && !*s) {
        return xstrdup(word);
    }

    struct buffer quoted = {0};
    buffer_puts(&quoted, "'");
    for (s = word; *s; s++) {
        if (*s == '\'') {
            buffer_puts(&quoted, "'\\''");
        } else {
            buffer_add(&quoted, s, 1);
        }
    }
    buffer_puts(&quoted, "'");
    return buffer_steal(&quoted);
}
