#include "proto/import/formats/xml.h"

#include <expat.h>
#include <stdarg.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/import/formats/entities.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define FIRST_CHUNK ((size_t) 1 << 12)
#define CHUNK ((size_t) 1 << 20)
#define NAME_SIZE 48

/* Expat keeps every distinct name and the whole of the tag that it is in, so
 * this bounds what it may ask for in all.  Its allocator has no context. */
#define MEMORY_BUDGET ((size_t) 64 << 20)
static _Thread_local size_t memory_left;

struct reader {
    const char *origin;
    XML_Parser parser;
    xml_handler *start, *end;
    void *context;
    struct error *error;

    size_t lines_skipped;
    struct buffer text;
    char names[DRAFT_MAX_DEPTH + 1][NAME_SIZE];
    size_t depth;
};

static void *
budget_realloc(void *p, size_t size)
{
    if (size > memory_left) {
        return NULL;
    }
    memory_left -= size;
    return realloc(p, size);
}

static void *
budget_malloc(size_t size)
{
    return budget_realloc(NULL, size);
}

static size_t
current_line(const struct reader *r)
{
    return r->lines_skipped + XML_GetCurrentLineNumber(r->parser);
}

static struct error *PRINTF_FORMAT(2, 3)
    place_error(const struct reader *r, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = xvasprintf(format, args);
    va_end(args);
    struct error *error = error_new(REASON_INVALID_PARAMS, "%s:%zu: %s",
                                    r->origin, current_line(r), text);
    free(text);
    return error;
}

/* Expat may call a handler or two after it has been stopped. */
static void
fail(struct reader *r, struct error *error)
{
    if (r->error) {
        error_destroy(error);
    } else if (error) {
        r->error = error;
        XML_StopParser(r->parser, XML_FALSE);
    }
}

static void
call(struct reader *r, xml_handler *handler, const char **attributes)
{
    buffer_add(&r->text, "", 0);
    const struct xml_element element = {
        .name = r->names[r->depth],
        .parent = r->names[r->depth - 1],
        .line = current_line(r),
        .attributes = attributes,
        .text = r->text.data,
    };
    if (handler) {
        fail(r, handler(r->context, &element));
    }
    r->text.length = 0;
}

static void
on_start(void *context, const char *name, const char **attributes)
{
    struct reader *r = context;
    if (r->depth == DRAFT_MAX_DEPTH) {
        fail(r, place_error(r, "nested deeper than the limit of %d levels",
                            DRAFT_MAX_DEPTH));
    }
    if (!r->error) {
        const char *colon = strrchr(name, ':');
        name = colon ? colon + 1 : name;
        char *kept = r->names[++r->depth];
        *(char *) mempcpy(kept, name, strnlen(name, NAME_SIZE - 1)) = '\0';
        call(r, r->start, attributes);
    }
}

static void
on_end(void *context, const char *name UNUSED)
{
    struct reader *r = context;
    if (!r->error) {
        call(r, r->end, NULL);
        r->depth--;
    }
}

/* Text past the limit is an embedded picture, or too long for any name. */
static void
on_text(void *context, const char *text, int length)
{
    struct reader *r = context;
    if (r->text.length < DRAFT_MAX_VALUE) {
        buffer_add(&r->text, text, (size_t) length);
    }
}

static void
on_doctype(void *context, const char *name UNUSED, const char *system UNUSED,
           const char *public UNUSED, int has_declarations)
{
    struct reader *r = context;
    if (has_declarations) {
        fail(r,
             place_error(r, "a DOCTYPE that declares entities or defaults is "
                            "not allowed; remove it"));
    }
}

static void
on_skipped_entity(void *context, const char *name, int is_parameter UNUSED)
{
    struct reader *r = context;
    fail(r, place_error(r, "undefined entity &%s;", TEXT_BRIEF(name)));
}

/* 'text' is the whole document, or NULL if that is not at hand. */
static struct error *
syntax_error(const struct reader *r, const char *text, size_t length)
{
    enum XML_Error code = XML_GetErrorCode(r->parser);
    if (code == XML_ERROR_NO_MEMORY) {
        return place_error(r,
                           "the XML needs more than the limit of %zu MiB for "
                           "one tag, or for its names",
                           MEMORY_BUDGET >> 20);
    }
    if (r->depth
        && (code == XML_ERROR_NO_ELEMENTS
            || code == XML_ERROR_UNCLOSED_TOKEN)) {
        return place_error(r, "the file ends inside <%s>", r->names[r->depth]);
    }

    if (!text) {
        return place_error(r, "bad XML: %s", XML_ErrorString(code));
    }

    size_t at = (size_t) XML_GetCurrentByteIndex(r->parser);
    const char *start = text + (at < length ? at : length);
    for (int i = 0; start > text && start[-1] != '\n'
                    && (i < 40 || (*start & 0xc0) == 0x80);
         i++) {
        start--;
    }
    start += strspn(start, " \t");
    char *near = xstrndup(start, TEXT_BRIEF_SIZE);
    *strchrnul(near, '\n') = '\0';
    struct error *error = place_error(r, "bad XML: %s near '%s'",
                                      XML_ErrorString(code), TEXT_BRIEF(near));
    free(near);
    return error;
}

/* 'encoding' is NULL to go by what the document declares. */
static void
create_parser(struct reader *r, const char *encoding)
{
    static const XML_Memory_Handling_Suite memory = {budget_malloc,
                                                     budget_realloc, free};
    memory_left = MEMORY_BUDGET;
    r->parser = xcheck(XML_ParserCreate_MM(encoding, &memory, NULL));
    XML_SetUserData(r->parser, r);
    XML_SetElementHandler(r->parser, on_start, on_end);
    XML_SetCharacterDataHandler(r->parser, on_text);
    XML_SetStartDoctypeDeclHandler(r->parser, on_doctype);
    XML_SetSkippedEntityHandler(r->parser, on_skipped_entity);
}

static struct error *
finish(struct reader *r)
{
    XML_ParserFree(r->parser);
    buffer_free(&r->text);
    return r->error;
}

struct error *
xml_read(struct draft *draft, struct buffer *text, xml_handler *start,
         xml_handler *end, void *context)
{
    /* People paste in HTML's entities, and blank lines above the prologue. */
    text->length = entities_decode(text->data, true);
    const char *first = text->data + strspn(text->data, " \t\n");
    size_t length = text->length - (size_t) (first - text->data);

    struct reader r = {
        .origin = draft->path,
        .start = start,
        .end = end,
        .context = context,
        .lines_skipped = text_line(text->data, first) - 1,
    };
    create_parser(&r, "UTF-8");
    for (size_t done = 0; !r.error && done < length; done += CHUNK) {
        bool last = length - done <= CHUNK;
        if (XML_Parse(r.parser, first + done,
                      (int) (last ? length - done : CHUNK), last)
                != XML_STATUS_OK
            && !r.error) {
            r.error = syntax_error(&r, first, length);
        }
    }
    return finish(&r);
}

struct error *
xml_read_stream(const char *origin, xml_source *source, void *source_context,
                xml_handler *start, xml_handler *end, void *context)
{
    struct reader r = {
        .origin = origin, .start = start, .end = end, .context = context};
    char *chunk = NULL;
    size_t size = FIRST_CHUNK;

    /* Most parts are small, but expat starts a long tag anew in each chunk. */
    create_parser(&r, NULL);
    for (size_t length = size; !r.error && length;) {
        if (length == size && size < CHUNK) {
            size *= 2;
            chunk = xreallocarray(chunk, size, 1);
        }
        r.error = source(source_context, chunk, size, &length);
        if (!r.error
            && XML_Parse(r.parser, chunk, (int) length, !length)
                   != XML_STATUS_OK
            && !r.error) {
            r.error = syntax_error(&r, NULL, 0);
        }
    }
    free(chunk);
    return finish(&r);
}

const char *
xml_attribute(const struct xml_element *element, const char *name)
{
    for (const char **a = element->attributes; a && *a; a += 2) {
        if (!strcasecmp(*a, name)) {
            return a[1];
        }
    }
    return "";
}

bool
xml_is(const struct xml_element *element, const char *parent, const char *name)
{
    return !strcasecmp(element->name, name)
           && (!parent || !strcasecmp(element->parent, parent));
}
