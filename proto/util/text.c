#include "proto/util/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>

#include "proto/util/file.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

#define CHUNK 16384
#define UTF8_MARK "\xef\xbb\xbf"
#define SIGNATURE(bytes, meaning)                                              \
    {                                                                          \
        bytes, sizeof(bytes) - 1, meaning                                      \
    }

struct signature {
    const char *bytes;
    size_t length;
    const char *meaning;
};

static const struct signature marks[] = {
    SIGNATURE(UTF8_MARK, "UTF-8"),
    SIGNATURE("\xff\xfe\0\0", "UTF-32LE"),
    SIGNATURE("\0\0\xfe\xff", "UTF-32BE"),
    SIGNATURE("\xff\xfe", "UTF-16LE"),
    SIGNATURE("\xfe\xff", "UTF-16BE"),
    {0},
};

static const struct signature containers[] = {
    SIGNATURE("PK\3\4", "a workbook or a zip archive; convert it with "
                        "lightpathctl, save the sheet as CSV, or unpack it"),
    SIGNATURE("\xd0\xcf\x11\xe0", "an Excel workbook; convert it with "
                                  "lightpathctl, or save the sheet as CSV"),
    SIGNATURE("\x1f\x8b", "compressed; unpack it with gunzip"),
    SIGNATURE("\3757zXZ", "compressed; unpack it with unxz"),
    SIGNATURE("BZh91AY", "compressed; unpack it with bunzip2"),
    SIGNATURE("{\\rtf", "rich text; save it as plain text"),
    {0},
};

static const char *
find_signature(const struct buffer *text, const struct signature *s)
{
    while (s->bytes
           && (text->length < s->length
               || memcmp(text->data, s->bytes, s->length) != 0)) {
        s++;
    }
    return s->meaning;
}

/* UTF-16 without a mark shows in the zero halves of its ASCII characters. */
static const char *
unmarked_utf16(const struct buffer *text)
{
    size_t n = text->length < 512 ? text->length / 2 : 256;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < 2 * n; i++) {
        zeros[i % 2] += !text->data[i];
    }
    if (zeros[1] > n / 4 && zeros[0] <= zeros[1] / 8) {
        return "UTF-16LE";
    }
    return zeros[0] > n / 4 && zeros[1] <= zeros[0] / 8 ? "UTF-16BE" : NULL;
}

/* Returns the encoding that an XML declaration names, in 'name', or NULL. */
static const char *
declared_encoding(const char *text, char *name, size_t size)
{
    text += strspn(text, " \t\r\n");
    const char *p = strncmp(text, "<?xml", 5) != 0
                        ? NULL
                        : memmem(text, strcspn(text, ">"), "encoding", 8);
    if (!p) {
        return NULL;
    }
    p += 8 + strspn(p + 8, " =\"'");
    size_t length = strcspn(p, "\"'/ ?");
    if (!length || length >= size || !strncasecmp(p, "utf", 3)) {
        return NULL;
    }
    *(char *) mempcpy(name, p, length) = '\0';

    /* Editors that write this label mean its superset. */
    return strcasecmp(name, "ISO-8859-1") != 0 ? name : "WINDOWS-1252";
}

/* Returns the first byte that is not UTF-8, or NULL.  Sets '*accents' if a
 * character of several bytes comes before it. */
static const char *
first_stray(const struct buffer *text, bool *accents)
{
    *accents = false;
    for (const char *p = text->data; p < text->data + text->length;) {
        uint32_t c;
        size_t n = (unsigned char) *p < 0x80 ? 1 : utf8_decode(p, &c);
        if (!n) {
            return p;
        }
        *accents |= n > 1;
        p += n;
    }
    return NULL;
}

/* Western text has accents here and there among ASCII letters.  Other scripts
 * come in runs, and Central European letters fall on signs and on letters that
 * are rare in the West.  Returns the first byte that looks so, or NULL. */
static const char *
first_not_western(const char *p)
{
    static const char rare[] = "\x81\x8d\x8f\x90\x9d\x9f\xa3\xa5\xaf\xb3\xb9"
                               "\xbc\xbe\xbf";
    for (size_t run = 0; *p; p++) {
        uint32_t c;
        run = (unsigned char) *p < 0x80 || *p == '\xa0' ? 0 : run + 1;
        if (run
            && (run > 3 || strchr(rare, *p)
                || (*p == '\xc3' && utf8_decode(p, &c)))) {
            return p;
        }
    }
    return NULL;
}

static struct error *
transcode(struct buffer *text, const char *origin, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t) converter == -1) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s: unknown encoding \"%s\"; 'iconv -l' lists them",
                         origin, encoding);
    }

    struct buffer out = {0};
    struct error *error = NULL;
    char *in = text->data;
    size_t left = text->length;
    for (bool last = false; !last && !error;) {
        /* A last call without input flushes what the converter holds back. */
        char chunk[CHUNK];
        char *end = chunk;
        size_t room = sizeof chunk;
        last = !left;
        bool failed =
            iconv(converter, last ? NULL : &in, &left, &end, &room) == SIZE_MAX
            && errno != E2BIG;
        buffer_add(&out, chunk, (size_t) (end - chunk));
        if (failed) {
            error = error_new(REASON_INVALID_PARAMS,
                              "%s:%zu: byte 0x%02x is not valid in %s", origin,
                              text_line(out.data, out.data + out.length),
                              (unsigned char) *in, encoding);
        }
    }
    iconv_close(converter);
    buffer_free(text);
    *text = out;
    return error;
}

/* Decodes a file that has no mark and is not UTF-16. */
static struct error *
decode_unmarked(struct buffer *text, const char *origin, size_t *guessed_line)
{
    bool accents;
    const char *stray = first_stray(text, &accents);
    if (!stray || memchr(text->data, '\0', text->length)) {
        return NULL;
    }

    char name[40];
    const char *declared = declared_encoding(text->data, name, sizeof name);
    if (declared) {
        return transcode(text, origin, declared);
    }

    if (accents) {
        return error_new(
            REASON_INVALID_PARAMS,
            "%s:%zu: byte 0x%02x is not UTF-8, though earlier text is; retype "
            "it, or import the file with --encoding",
            origin, text_line(text->data, stray), (unsigned char) *stray);
    }
    const char *odd = first_not_western(stray);
    if (odd) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s:%zu: byte 0x%02x is not UTF-8, and the encoding "
                         "is unclear; save the file as UTF-8, or import it "
                         "with --encoding, such as --encoding windows-1250",
                         origin, text_line(text->data, odd),
                         (unsigned char) *odd);
    }
    *guessed_line = text_line(text->data, stray);
    return transcode(text, origin, "WINDOWS-1252");
}

/* Drops byte-order marks, which joined files have in the middle too, and the
 * end-of-file mark of DOS, and makes every line end LF. */
static void
normalise(struct buffer *text)
{
    char *to = text->data;
    const char *end = text->data + text->length;
    if (text->length && end[-1] == '\x1a') {
        end--;
    }
    for (const char *p = text->data; p < end; p++) {
        if (*p == '\r') {
            *to++ = '\n';
            p += !strncmp(p, "\r\r\n", 3) ? 2 : p[1] == '\n';
        } else if (*p == UTF8_MARK[0] && !strncmp(p, UTF8_MARK, 3)) {
            p += 2;
        } else {
            *to++ = *p;
        }
    }
    *to = '\0';
    text->length = (size_t) (to - text->data);
}

/* Blanks the fences of a Markdown code block that is the whole file. */
static void
blank_fences(char *text)
{
    char *fence = text + strspn(text, " \t\n");
    char *close = strncmp(fence, "```", 3) ? NULL : strstr(fence, "\n```");
    if (close && !close[4 + strspn(close + 4, " \t\n")]) {
        memset(fence, ' ', strcspn(fence, "\n"));
        memset(close + 1, ' ', 3);
    }
}

struct error *
text_decode(struct buffer *text, const char *origin, const char *encoding,
            size_t *guessed_line)
{
    *guessed_line = 0;
    buffer_add(text, "", 0);
    const char *container = find_signature(text, containers);
    if (container) {
        return error_new(REASON_INVALID_PARAMS, "%s: the file is %s", origin,
                         container);
    }

    const char *marked = find_signature(text, marks);
    if (marked) {
        encoding = marked;
    } else if (!encoding) {
        encoding = unmarked_utf16(text);
    }
    struct error *error = encoding
                              ? transcode(text, origin, encoding)
                              : decode_unmarked(text, origin, guessed_line);
    if (error) {
        return error;
    }

    normalise(text);
    blank_fences(text->data);
    const char *nul = memchr(text->data, '\0', text->length);
    return nul ? error_new(REASON_INVALID_PARAMS,
                           "%s:%zu: a NUL byte; this is not a text file",
                           origin, text_line(text->data, nul))
               : NULL;
}

struct error *
text_read_bytes(const char *path, size_t max_bytes, struct buffer *bytes)
{
    int failure = file_read(path, max_bytes, bytes);
    if (failure == EFBIG) {
        bool mib = max_bytes >= 1 << 20;
        return error_new(
            REASON_TOO_LARGE, "%s: the file is larger than the limit of %zu %s",
            path, mib ? max_bytes >> 20 : max_bytes, mib ? "MiB" : "bytes");
    }
    if (failure) {
        return error_new(REASON_INVALID_PARAMS, "%s: %s", path,
                         strerror(failure));
    }
    return NULL;
}

struct error *
text_load_guessing(const char *path, const char *encoding, size_t max_bytes,
                   struct buffer *text, size_t *guessed_line)
{
    struct buffer bytes = {0};
    struct error *error = text_read_bytes(path, max_bytes, &bytes);
    if (!error) {
        error = text_decode(&bytes, path, encoding, guessed_line);
    }

    if (!error && !text->data) {
        *text = bytes;
        return NULL;
    }
    if (!error) {
        buffer_add(text, bytes.data, bytes.length);
    }
    buffer_free(&bytes);
    return error;
}

struct error *
text_load(const char *path, const char *encoding, size_t max_bytes,
          struct buffer *text)
{
    size_t guessed_line;
    return text_load_guessing(path, encoding, max_bytes, text, &guessed_line);
}

size_t
text_line(const char *text, const char *at)
{
    size_t line = 1;
    for (; text < at; text++) {
        line += *text == '\n';
    }
    return line;
}

static bool
is_blank(const char *s, size_t length)
{
    static const char *const wide[] = {"\u00a0", "\u2007", "\u2009", "\u200b",
                                       "\u202f", "\u3000", "\ufeff"};
    if (length == 1) {
        return *s == ' ' || (*s >= '\t' && *s <= '\r');
    }
    for (size_t i = 0; (unsigned char) *s >= 0xc2 && i < ARRAY_SIZE(wide);
         i++) {
        if (strlen(wide[i]) == length && !memcmp(s, wide[i], length)) {
            return true;
        }
    }
    return false;
}

size_t
text_trim(const char **s, size_t length)
{
    for (size_t n = 1; n <= 3 && n <= length; n++) {
        if (is_blank(*s, n)) {
            *s += n;
            length -= n;
            n = 0;
        } else if (is_blank(*s + length - n, n)) {
            length -= n;
            n = 0;
        }
    }
    return length;
}

const char *
text_brief(const char *s, char space[TEXT_BRIEF_SIZE])
{
    if (strnlen(s, TEXT_BRIEF_SIZE) < TEXT_BRIEF_SIZE) {
        return s;
    }
    size_t length = TEXT_BRIEF_SIZE - sizeof "...";
    while (length && ((unsigned char) s[length] & 0xc0) == 0x80) {
        length--;
    }
    memcpy(mempcpy(space, s, length), "...", sizeof "...");
    return space;
}
