/* SNDlib's native format.  A link is "id ( source target )", and then its
 * capacities and costs, which are not read. */
#include "proto/import/formats/sndlib.h"

#include <strings.h>

#include "proto/import/formats/readers.h"
#include "proto/util/text.h"

struct walker {
    struct draft *draft;
    sndlib_visitor *visit;
    void *context;

    struct sndlib_line line;
    struct buffer words; /* What those of the line point into. */
    size_t section_line;
    long depth;
    bool begun; /* Before the first section, any text is a title. */
};

static void
split(const char *p, const char *end, struct walker *w)
{
    struct sndlib_line *line = &w->line;
    size_t offsets[SNDLIB_MAX_WORDS] = {0};
    w->words.length = line->n_words = 0;
    line->opened = 0;

    for (size_t n; p < end && *p != '#'; p += n) {
        n = strcspn(p, " \t\n()");
        if (!n) {
            n = 1;
            line->opened += (*p == '(') - (*p == ')');
        }
        if (*p != ' ' && *p != '\t' && line->n_words < SNDLIB_MAX_WORDS) {
            offsets[line->n_words++] = w->words.length;
            buffer_add(&w->words, p, n);
            buffer_add(&w->words, "", 1);
        }
    }
    for (size_t i = 0; i < SNDLIB_MAX_WORDS; i++) {
        line->words[i] = i < line->n_words ? w->words.data + offsets[i] : "";
    }
}

static enum sndlib_section
section_named(const char *name)
{
    static const char *const names[] = {[SNDLIB_META] = "META",
                                        [SNDLIB_NODES] = "NODES",
                                        [SNDLIB_LINKS] = "LINKS",
                                        [SNDLIB_DEMANDS] = "DEMANDS"};
    enum sndlib_section section = SNDLIB_META;
    while (section < SNDLIB_OTHER && strcasecmp(name, names[section]) != 0) {
        section++;
    }
    return section;
}

static struct error *
open_section(struct walker *w)
{
    struct sndlib_line *line = &w->line;
    if (*line->words[1] == '(' && line->n_words == 3 - (size_t) line->opened) {
        if (line->opened) {
            line->section = section_named(line->words[0]);
        }
        w->section_line = line->number;
        w->depth = 1;
        w->begun = true;
    } else if (w->begun) {
        return draft_error(w->draft, line->number,
                           "expected a section, such as LINKS (, not \"%s\"",
                           TEXT_BRIEF(line->words[0]));
    }
    return NULL;
}

static struct error *
take_line(struct walker *w)
{
    struct sndlib_line *line = &w->line;
    if (line->section == SNDLIB_OUTSIDE) {
        return open_section(w);
    }

    /* Sections that the network does not need may nest as they like. */
    bool nests = line->section >= SNDLIB_DEMANDS;
    bool closes = line->n_words == 1 && *line->words[0] == ')';
    struct error *error = closes ? NULL : w->visit(w->context, line);
    w->depth += line->opened;
    if (nests ? w->depth <= 0 : closes) {
        line->section = SNDLIB_OUTSIDE;
    }
    return error;
}

struct error *
sndlib_walk(struct draft *draft, const struct buffer *text,
            sndlib_visitor *visit, void *context)
{
    struct walker w = {.draft = draft, .visit = visit, .context = context};
    struct error *error = NULL;

    for (const char *p = text->data; !error && *p;) {
        const char *end = strchrnul(p, '\n');
        w.line.number++;
        split(p, end, &w);
        error = w.line.n_words ? take_line(&w) : NULL;
        p = end + (*end == '\n');
    }
    if (!error && w.line.section != SNDLIB_OUTSIDE) {
        error = draft_error(draft, w.section_line,
                            "this section is not closed when the file ends, on "
                            "line %zu",
                            w.line.number);
    }
    buffer_free(&w.words);
    return error;
}

static struct error *
read_entry(void *context, const struct sndlib_line *line)
{
    struct draft *draft = context;
    bool link = line->section == SNDLIB_LINKS;
    if (!link && line->section != SNDLIB_NODES) {
        return NULL;
    }

    const char *const *at = line->words;
    bool pair = *at[1] == '(' && !strchr("()", *at[2]) && !strchr("()", *at[3])
                && *at[4] == ')';
    if (line->opened || strchr("()", *at[0])
        || (!pair && (link || line->n_words > 1))) {
        return draft_error(draft, line->number, "%s \"%s\": expected %s",
                           link ? "link" : "node", TEXT_BRIEF(at[0]),
                           link ? "ID ( SOURCE TARGET ) ... ( ... )"
                                : "ID, or ID ( LONGITUDE LATITUDE )");
    }

    draft_begin(draft, link, line->number);
    draft_put(draft, link ? COLUMN_NAME : COLUMN_ID, at[0], line->number);
    draft_put(draft, link ? COLUMN_FROM : COLUMN_X, at[2], line->number);
    draft_put(draft, link ? COLUMN_TO : COLUMN_Y, at[3], line->number);
    return draft_end(draft);
}

struct error *
read_sndlib(struct draft *draft, struct buffer *text)
{
    draft->positions = POSITIONS_UNSTATED;
    draft->nodes_listed = draft->hand_typed = true;
    return sndlib_walk(draft, text, read_entry, draft);
}
