/* Writes the body of the reply to a GET, as JSON in the encoding of RFC 7951.
 */
#ifndef TOOLS_TAPI_OUTPUT_H
#define TOOLS_TAPI_OUTPUT_H

#include "tools/tapi/resource.h"
#include "tools/tapi/view.h"

/* Adds 'resource' to 'body', as 'viewer' sees it.  The error is not_found or
 * too_large, and 'body' is then of no use. */
struct error *output_write(const struct state *, const struct viewer *,
                           const struct resource *, struct buffer *body)
    MUST_CHECK;

#endif
