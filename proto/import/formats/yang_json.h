/* Reads JSON that encodes YANG data (RFC 7951) as if it were the XML of the
 * same data, so that one reader serves both.  A member is an element, a list is
 * that element repeated, and names lose their module's prefix. */
#ifndef PROTO_IMPORT_FORMATS_YANG_JSON_H
#define PROTO_IMPORT_FORMATS_YANG_JSON_H

#include "proto/import/formats/xml.h"

/* As xml_read().  Elements have no attributes. */
struct error *yang_json_read(struct draft *, struct buffer *text,
                             xml_handler *start, xml_handler *end,
                             void *context) MUST_CHECK;

#endif
