/* Drives expat for the XML formats, within limits of depth and memory.  A file
 * that declares entities is refused, and nothing outside it is ever read. */
#ifndef PROTO_IMPORT_FORMATS_XML_H
#define PROTO_IMPORT_FORMATS_XML_H

#include "proto/import/draft.h"

/* An element.  Names have lost their namespace prefix. */
struct xml_element {
    const char *name;
    const char *parent; /* "" for the root. */
    size_t line;
    const char **attributes; /* At its start only. */
    const char *text;        /* Between this tag and the one before. */
};

typedef struct error *xml_handler(void *context, const struct xml_element *);

/* Calls 'start' and 'end', either of which may be NULL, for each element, until
 * one returns an error. */
struct error *xml_read(struct draft *, struct buffer *text, xml_handler *start,
                       xml_handler *end, void *context) MUST_CHECK;

/* The same for a document that 'source' gives in pieces of up to 'size' bytes,
 * and ends with one of length 0.  Errors call it 'origin'. */
typedef struct error *xml_source(void *context, char *space, size_t size,
                                 size_t *length);
struct error *xml_read_stream(const char *origin, xml_source *source,
                              void *source_context, xml_handler *start,
                              xml_handler *end, void *context) MUST_CHECK;

/* Returns the value of the attribute 'name', or "". */
const char *xml_attribute(const struct xml_element *, const char *name);

bool xml_is(const struct xml_element *, const char *parent, const char *name);

#endif
