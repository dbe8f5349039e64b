#include "proto/import/formats/entities.h"

#include <ctype.h>
#include <stdlib.h>

/* HTML's names for U+00A0 to U+00FF. */
static const char *const latin1[] = {
    "nbsp",   "iexcl",  "cent",   "pound",  "curren", "yen",    "brvbar",
    "sect",   "uml",    "copy",   "ordf",   "laquo",  "not",    "shy",
    "reg",    "macr",   "deg",    "plusmn", "sup2",   "sup3",   "acute",
    "micro",  "para",   "middot", "cedil",  "sup1",   "ordm",   "raquo",
    "frac14", "frac12", "frac34", "iquest", "Agrave", "Aacute", "Acirc",
    "Atilde", "Auml",   "Aring",  "AElig",  "Ccedil", "Egrave", "Eacute",
    "Ecirc",  "Euml",   "Igrave", "Iacute", "Icirc",  "Iuml",   "ETH",
    "Ntilde", "Ograve", "Oacute", "Ocirc",  "Otilde", "Ouml",   "times",
    "Oslash", "Ugrave", "Uacute", "Ucirc",  "Uuml",   "Yacute", "THORN",
    "szlig",  "agrave", "aacute", "acirc",  "atilde", "auml",   "aring",
    "aelig",  "ccedil", "egrave", "eacute", "ecirc",  "euml",   "igrave",
    "iacute", "icirc",  "iuml",   "eth",    "ntilde", "ograve", "oacute",
    "ocirc",  "otilde", "ouml",   "divide", "oslash", "ugrave", "uacute",
    "ucirc",  "uuml",   "yacute", "thorn",  "yuml",
};

#define N_XML_ENTITIES 5 /* They come first. */
static const struct {
    const char *name;
    uint32_t code;
} others[] = {
    {"amp", 0x26},     {"lt", 0x3c},      {"gt", 0x3e},      {"quot", 0x22},
    {"apos", 0x27},    {"OElig", 0x152},  {"oelig", 0x153},  {"Scaron", 0x160},
    {"scaron", 0x161}, {"Zcaron", 0x17d}, {"zcaron", 0x17e}, {"Ccaron", 0x10c},
    {"ccaron", 0x10d}, {"Lstrok", 0x141}, {"lstrok", 0x142}, {"Yuml", 0x178},
    {"ndash", 0x2013}, {"mdash", 0x2014}, {"lsquo", 0x2018}, {"rsquo", 0x2019},
    {"ldquo", 0x201c}, {"rdquo", 0x201d},
};

#define MAX_NAME 10

static bool
is_named(const char *name, size_t length, const char *entity)
{
    return !strncmp(name, entity, length) && !entity[length];
}

/* Returns the character that 'name' stands for, or 0. */
static uint32_t
look_up(const char *name, size_t length, bool keep_xml)
{
    if (*name == '#') {
        bool hex = name[1] == 'x' || name[1] == 'X';
        char *end;
        unsigned long code = strtoul(name + 1 + hex, &end, hex ? 16 : 10);
        bool good = !keep_xml && end == name + length && code <= 0x10ffff
                    && (code < 0xd800 || code > 0xdfff);
        return good ? (uint32_t) code : 0;
    }
    for (size_t i = keep_xml ? N_XML_ENTITIES : 0; i < ARRAY_SIZE(others);
         i++) {
        if (is_named(name, length, others[i].name)) {
            return others[i].code;
        }
    }
    for (uint32_t i = 0; i < ARRAY_SIZE(latin1); i++) {
        if (is_named(name, length, latin1[i])) {
            return 0xa0 + i;
        }
    }
    return 0;
}

static char *
put_utf8(char *to, uint32_t code)
{
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *to++ = (char) (leads[more] | code >> 6 * more);
    while (more--) {
        *to++ = (char) (0x80 | (code >> 6 * more & 0x3f));
    }
    return to;
}

size_t
entities_decode(char *text, bool keep_xml)
{
    char *to = text;
    for (const char *p = text; *p;) {
        size_t n = 0;
        while (*p == '&' && n < MAX_NAME
               && (isalnum((unsigned char) p[n + 1]) || p[n + 1] == '#')) {
            n++;
        }

        uint32_t code = n && p[n + 1] == ';' ? look_up(p + 1, n, keep_xml) : 0;
        if (code) {
            to = put_utf8(to, code);
            p += n + 2;
        } else {
            *to++ = *p++;
        }
    }
    *to = '\0';
    return (size_t) (to - text);
}
