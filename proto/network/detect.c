#include "proto/network/detect.h"

#include <ctype.h>
#include <strings.h>

#include "proto/json/scanner.h"

#define BLANKS " \t\n"

const char *
format_title(enum format format)
{
    static const char *const titles[N_FORMATS] = {
        [FORMAT_NATIVE] = "a lightpathd network file",
        [FORMAT_GNPY] = "a GNPy network",
        [FORMAT_NODE_LINK] = "NetworkX node-link JSON",
        [FORMAT_GML] = "a GML file",
        [FORMAT_GRAPHML] = "a GraphML file",
        [FORMAT_SNDLIB_XML] = "an SNDlib XML file",
        [FORMAT_SNDLIB] = "an SNDlib native file",
        [FORMAT_TABLE] = "a table or an edge list",
    };
    return titles[format];
}

/* True if the first item of 'list' has a "source" and no "from". */
static bool
has_source(const struct json_span *list)
{
    static const char *const keys[] = {"from", "source", NULL};
    struct json_span values[2];
    struct json_span first = *list;

    if (!first.start || *first.start != '[') {
        return false;
    }
    first.start += 1 + strspn(first.start + 1, BLANKS);
    error_destroy(json_scan_members(&first, keys, false, values));
    return !values[0].start && values[1].start;
}

static enum format
detect_json(const struct json_span *root)
{
    enum {
        ELEMENTS,
        WRAPPER,
        LINKS,
        EDGES,
        MULTIGRAPH,
        N_KEYS
    };
    static const char *const keys[] = {"elements", FORMAT_GNPY_WRAPPER, "links",
                                       "edges",    "multigraph",        NULL};
    struct json_span values[N_KEYS];

    error_destroy(json_scan_members(root, keys, false, values));
    if (values[ELEMENTS].start || values[WRAPPER].start) {
        return FORMAT_GNPY;
    }
    if (values[EDGES].start || values[MULTIGRAPH].start
        || has_source(&values[LINKS])) {
        return FORMAT_NODE_LINK;
    }
    return FORMAT_NATIVE;
}

/* True if 'p' is at 'word', and then at 'bracket' after any white space. */
static bool
opens(const char *p, const char *word, char bracket)
{
    size_t n = strlen(word);
    return !strncasecmp(p, word, n) && p[n + strspn(p + n, BLANKS)] == bracket;
}

static enum format
detect_lines(const char *p)
{
    while (*(p += strspn(p, BLANKS))) {
        const char *end = strchrnul(p, '\n');
        if (!strncasecmp(p, "?SNDlib", 7)
            || (opens(p, "NODES", '(')
                && p[strspn(p + 5, " \t(") + 5] == '\n')) {
            return FORMAT_SNDLIB;
        }
        for (const char *q = p; *p != '#' && q < end; q++) {
            if ((*q == 'g' || *q == 'G') && (q == p || isblank(q[-1] & 0xff))
                && opens(q, "graph", '[')) {
                return FORMAT_GML;
            }
        }
        p = end;
    }
    return FORMAT_TABLE;
}

enum format
format_detect(const char *text, size_t length)
{
    /* JSON with a comment on top is still JSON, for the sake of the error. */
    const char *p = text + strspn(text, BLANKS);
    while (*p == '#' || !strncmp(p, "//", 2)) {
        p = strchrnul(p, '\n');
        p += strspn(p, BLANKS);
    }

    if (*p == '{') {
        return detect_json(&(struct json_span){"", p, text + length, 1});
    }
    if (!strncmp(p, "/*", 2)
        || (*p == '['
            && strchr("[]{\"-0123456789", p[1 + strspn(p + 1, BLANKS)]))) {
        return FORMAT_NATIVE;
    }
    if (*p == '<') {
        return strstr(p, "networkStructure") && !strstr(p, "<graphml")
                   ? FORMAT_SNDLIB_XML
                   : FORMAT_GRAPHML;
    }
    return detect_lines(text);
}
