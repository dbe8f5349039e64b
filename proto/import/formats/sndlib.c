/* SNDlib's native format.  Only two sections matter:
 *
 *     NODES (
 *       id [( longitude latitude )]
 *     )
 *     LINKS (
 *       id ( source target ) capacities and costs ( modules )
 *     )
 */
#include <strings.h>

#include "proto/import/formats/readers.h"
#include "proto/util/text.h"

#define MAX_WORDS 5

enum section {
    OUTSIDE,
    NODES,
    LINKS,
    META,
    OTHER
};

/* The first words of a line, with each bracket as a word. */
struct words {
    struct buffer text;
    const char *at[MAX_WORDS];
    size_t n;
    long opened; /* Opening brackets less closing ones, in the whole line. */
};

static void
split(const char *p, const char *end, struct words *words)
{
    size_t offsets[MAX_WORDS] = {0};
    words->text.length = words->n = 0;
    words->opened = 0;

    for (size_t n; p < end && *p != '#'; p += n) {
        n = strcspn(p, " \t\n()");
        if (!n) {
            n = 1;
            words->opened += (*p == '(') - (*p == ')');
        }
        if (*p != ' ' && *p != '\t' && words->n < MAX_WORDS) {
            offsets[words->n++] = words->text.length;
            buffer_add(&words->text, p, n);
            buffer_add(&words->text, "", 1);
        }
    }
    for (size_t i = 0; i < MAX_WORDS; i++) {
        words->at[i] = i < words->n ? words->text.data + offsets[i] : "";
    }
}

static struct error *
read_entry(struct draft *draft, bool link, const struct words *words,
           size_t line)
{
    const char *const *at = words->at;
    bool pair = *at[1] == '(' && !strchr("()", *at[2]) && !strchr("()", *at[3])
                && *at[4] == ')';
    if (words->opened || strchr("()", *at[0])
        || (!pair && (link || words->n > 1))) {
        return draft_error(draft, line, "%s \"%s\": expected %s",
                           link ? "link" : "node", TEXT_BRIEF(at[0]),
                           link ? "ID ( SOURCE TARGET ) ... ( ... )"
                                : "ID, or ID ( LONGITUDE LATITUDE )");
    }

    draft_begin(draft, link, line);
    draft_put(draft, link ? COLUMN_NAME : COLUMN_ID, at[0], line);
    draft_put(draft, link ? COLUMN_FROM : COLUMN_X, at[2], line);
    draft_put(draft, link ? COLUMN_TO : COLUMN_Y, at[3], line);
    return draft_end(draft);
}

static enum section
section_named(const char *name)
{
    return !strcasecmp(name, "NODES")   ? NODES
           : !strcasecmp(name, "LINKS") ? LINKS
           : !strcasecmp(name, "META")  ? META
                                        : OTHER;
}

struct reader {
    struct draft *draft;
    enum section section;
    size_t section_line;
    long depth;
    bool begun; /* Before the first section, any text is a title. */
};

static struct error *
read_line(struct reader *r, const struct words *words, size_t line)
{
    if (r->section == OUTSIDE) {
        if (*words->at[1] == '(' && words->n == 3 - (size_t) words->opened) {
            r->section = words->opened ? section_named(words->at[0]) : OUTSIDE;
            r->section_line = line;
            r->depth = 1;
            r->begun = true;
        } else if (r->begun) {
            return draft_error(
                r->draft, line,
                "expected a section, such as LINKS (, not \"%s\"",
                TEXT_BRIEF(words->at[0]));
        }
        return NULL;
    }

    if (r->section == OTHER) {
        r->depth += words->opened;
        r->section = r->depth > 0 ? OTHER : OUTSIDE;
    } else if (words->n == 1 && *words->at[0] == ')') {
        r->section = OUTSIDE;
    } else if (r->section != META) {
        return read_entry(r->draft, r->section == LINKS, words, line);
    }
    return NULL;
}

struct error *
read_sndlib(struct draft *draft, struct buffer *text)
{
    struct reader r = {.draft = draft};
    struct words words = {0};
    struct error *error = NULL;
    size_t line = 1;

    draft->positions = POSITIONS_UNSTATED;
    draft->nodes_listed = draft->hand_typed = true;
    for (const char *p = text->data; !error && *p; line++) {
        const char *end = strchrnul(p, '\n');
        split(p, end, &words);
        error = words.n ? read_line(&r, &words, line) : NULL;
        p = end + (*end == '\n');
    }
    if (!error && r.section != OUTSIDE) {
        error = draft_error(draft, r.section_line,
                            "this section is not closed when the file ends, on "
                            "line %zu",
                            line - 1);
    }
    buffer_free(&words.text);
    return error;
}
