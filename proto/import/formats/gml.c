/* GML: nested lists of keys and values, as in the Internet Topology Zoo. */
#include <ctype.h>
#include <strings.h>

#include "proto/import/formats/entities.h"
#include "proto/import/formats/readers.h"
#include "proto/util/text.h"

enum scope {
    OUTSIDE,
    GRAPH,
    NODE,
    EDGE,
    GRAPHICS, /* Of a node. */
    IGNORED
};

struct reader {
    struct draft *draft;
    const char *p;
    size_t line;
    struct buffer key, value;
    bool seen_graph;

    struct {
        enum scope scope;
        size_t line;
    } stack[DRAFT_MAX_DEPTH + 1];
    size_t depth;
};

/* Skips white space and comments.  Returns the next byte. */
static char
peek(struct reader *r)
{
    for (;; r->p++) {
        if (*r->p == '#') {
            r->p = strchrnul(r->p, '\n');
        }
        if (!strncmp(r->p, "\u00a0", 2)) {
            r->p++;
        } else if (!isspace((unsigned char) *r->p)) {
            return *r->p;
        }
        r->line += *r->p == '\n';
    }
}

static struct error *
take(struct reader *r, size_t length, struct buffer *token)
{
    if (length > DRAFT_MAX_VALUE) {
        return draft_error(r->draft, r->line,
                           "a value is larger than the limit of %zu MiB",
                           DRAFT_MAX_VALUE >> 20);
    }
    token->length = 0;
    buffer_add(token, r->p, length);
    r->line += text_line(r->p, r->p + length) - 1;
    r->p += length;
    return NULL;
}

static struct error *
take_word(struct reader *r, struct buffer *word)
{
    size_t n = 0;
    while (!strchr(" \t\n[]\"", r->p[n])
           && strncmp(r->p + n, "\u00a0", 2) != 0) {
        n++;
    }
    return take(r, n, word);
}

static struct error *
take_string(struct reader *r)
{
    /* A quote that is followed by more text is part of the string: writers
     * forget to escape it. */
    const char *end = r->p;
    do {
        end = strchr(end + 1, '"');
    } while (end && !strchr(" \t\n]", end[1]));

    const char *line_end =
        end ? memchr(r->p, '\n', (size_t) (end - r->p)) : NULL;
    if (!end
        || (line_end && memchr(line_end, '"', (size_t) (end - line_end)))) {
        return draft_error(r->draft, r->line,
                           "the string of \"%s\" has no closing quote",
                           TEXT_BRIEF(r->key.data));
    }

    r->p++;
    struct error *error = take(r, (size_t) (end - r->p), &r->value);
    if (!error) {
        r->p++;
        r->value.length = entities_decode(r->value.data, false);
    }
    return error;
}

static bool
key_is(const struct reader *r, const char *key)
{
    return !strcasecmp(r->key.data, key);
}

static struct error *
open_list(struct reader *r, size_t line)
{
    enum scope outer = r->stack[r->depth].scope;
    enum scope scope = IGNORED;
    if (r->depth == DRAFT_MAX_DEPTH) {
        return draft_error(r->draft, line,
                           "nested deeper than the limit of %d levels",
                           DRAFT_MAX_DEPTH);
    }

    if (outer == OUTSIDE && key_is(r, "graph")) {
        if (r->seen_graph) {
            return draft_error(r->draft, line, "a second graph; keep only one");
        }
        r->seen_graph = true;
        scope = GRAPH;
    } else if (key_is(r, "node") || key_is(r, "edge")) {
        if (outer == NODE || outer == EDGE) {
            return draft_error(r->draft, r->stack[r->depth].line,
                               "this '[' is not closed before the %s on line "
                               "%zu",
                               r->key.data, line);
        }
        if (outer == OUTSIDE) {
            return draft_error(r->draft, line,
                               "this %s is outside the graph; is there a ']' "
                               "too many?",
                               r->key.data);
        }
        if (outer == GRAPH) {
            scope = key_is(r, "node") ? NODE : EDGE;
            draft_begin(r->draft, scope == EDGE, line);
        }
    } else if (outer == NODE && key_is(r, "graphics")) {
        scope = GRAPHICS;
    }

    r->p++;
    r->stack[++r->depth].scope = scope;
    r->stack[r->depth].line = line;
    return NULL;
}

static struct error *
close_list(struct reader *r)
{
    if (!r->depth) {
        return draft_error(r->draft, r->line, "this ']' closes nothing");
    }
    r->p++;
    enum scope scope = r->stack[r->depth--].scope;
    return scope == NODE || scope == EDGE ? draft_end(r->draft) : NULL;
}

static void
use_value(struct reader *r, size_t line)
{
    enum scope scope = r->stack[r->depth].scope;
    const char *value = r->value.data;

    if (scope == GRAPH && key_is(r, "directed")) {
        r->draft->directed =
            field_names_is(value, "1 true") ? CHOICE_YES : CHOICE_NO;
    } else if (scope == NODE && key_is(r, "id")) {
        draft_put(r->draft, COLUMN_ID, value, line);
    } else if (scope == EDGE && key_is(r, "source")) {
        draft_put(r->draft, COLUMN_FROM, value, line);
    } else if (scope == EDGE && key_is(r, "target")) {
        draft_put(r->draft, COLUMN_TO, value, line);
    } else if (scope == NODE || scope == EDGE
               || (scope == GRAPHICS && (key_is(r, "x") || key_is(r, "y")))) {
        draft_attribute(r->draft, r->key.data, value, line);
    }
}

static struct error *
read_pair(struct reader *r)
{
    size_t line = r->line;
    const char *start = r->p;
    struct error *error = take_word(r, &r->key);
    if (error) {
        return error;
    }
    if (!isalpha((unsigned char) *start) && *start != '_' && !(*start & 0x80)) {
        r->p = start;
        error = take(r, strcspn(start, "\n"), &r->key);
        return error ? error
                     : draft_error(r->draft, line, "expected a key near '%s'",
                                   TEXT_BRIEF(r->key.data));
    }

    char c = peek(r);
    if (c == '[') {
        return open_list(r, line);
    }
    if (!c || c == ']' || (r->line > line && isalpha((unsigned char) c))) {
        return draft_error(r->draft, line,
                           "\"%s\" has no value; a text with spaces needs "
                           "straight double quotes",
                           TEXT_BRIEF(r->key.data));
    }
    error = c == '"' ? take_string(r) : take_word(r, &r->value);
    if (!error) {
        use_value(r, line);
    }
    return error;
}

struct error *
read_gml(struct draft *draft, struct buffer *text)
{
    struct reader r = {.draft = draft, .p = text->data, .line = 1};
    struct error *error = NULL;

    draft->directed = CHOICE_NO;
    draft->nodes_listed = true;
    while (!error && peek(&r)) {
        error = *r.p == ']' ? close_list(&r) : read_pair(&r);
    }
    if (!error && r.depth) {
        error =
            draft_error(draft, r.stack[r.depth].line,
                        "this '[' is not closed when the file ends, on line "
                        "%zu",
                        r.line);
    }
    buffer_free(&r.key);
    buffer_free(&r.value);
    return error;
}
