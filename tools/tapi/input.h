/* Reads what a controller posts, and turns it into the daemon's terms.
 *
 * Members that the model does not have are ignored, as the drivers send
 * several.  A constraint of the model that cannot be honoured is refused.  An
 * error names the member. */
#ifndef TOOLS_TAPI_INPUT_H
#define TOOLS_TAPI_INPUT_H

#include "tools/tapi/uuids.h"

/* Parses a body, which must be a JSON object.  The error is parse_error. */
struct error *input_parse(const char *text, size_t length, json_t **body)
    MUST_CHECK;

/* Turns a body with one connectivity-service into the params of
 * lightpath.reserve, which the caller owns, or NULL on failure.  The same body
 * always gives the same params, so that the daemon knows a repeated POST.
 *
 * A rate may be regenerated at up to 'max_regenerators' nodes, if the network
 * has modes and regenerators.  The error is invalid_params, or blocked for more
 * spectrum than the grid has. */
struct error *input_service(const json_t *body, const struct uuids *,
                            unsigned max_regenerators, json_t **params)
    MUST_CHECK;

/* Finds the service that the input of delete-connectivity-service names.
 * '*name' belongs to 'body'. */
struct error *input_deletion(const json_t *body, const char **name) MUST_CHECK;

#endif
