/* Reads and writes the optical parts of links and nodes: "line" and "roadm".
 * What is read goes in 'arena', and is checked against the library.  Errors are
 * as in fields.h. */
#ifndef PROTO_NETWORK_LINE_H
#define PROTO_NETWORK_LINE_H

#include "proto/network/equipment.h"

/* So that a link's text stays within what the reader takes. */
#define LINE_MAX_ELEMENTS 1000

/* Returns room for a line of up to 'n_elements', which is still empty. */
struct line *line_create(size_t n_elements, struct arena *) RETURNS_NONNULL;

/* Makes 'element' one of this kind, with every default. */
void line_element_init(struct line_element *, enum element_kind);

struct error *line_read(json_t *list, const struct equipment *, struct arena *,
                        const struct line **) MUST_CHECK;
void line_write(struct json_writer *, const struct line *);

/* Either may be NULL, which equals only itself. */
bool line_equal(const struct line *, const struct line *);

struct error *roadm_read(json_t *value, const struct equipment *,
                         struct arena *, const struct roadm_spec **) MUST_CHECK;
void roadm_write(struct json_writer *, const struct roadm_spec *);

#endif
