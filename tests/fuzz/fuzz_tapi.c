/* What the T-API gateway parses: an Authorization header, a URL, a posted body,
 * and a lightpath from the daemon.  The input is tried as each of them.  What
 * the gateway then writes must be JSON. */
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "tools/tapi/credentials.h"
#include "tools/tapi/input.h"
#include "tools/tapi/output.h"
#include "tools/tapi/reply.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char network[] =
    "{\"colours\": 70, \"links\": [{\"from\": \"A\", \"to\": \"B\"},"
    "{\"from\": \"B\", \"to\": \"C\", \"km\": 5, \"srlgs\": [\"s\"]},"
    "{\"from\": \"C\", \"to\": \"A\", \"directed\": true}]}";

static void
check_json(struct buffer *text)
{
    json_t *json =
        json_loadb(text->data, text->length, JSON_REJECT_DUPLICATES, NULL);
    if (!json) {
        abort();
    }
    json_decref(json);
    buffer_free(text);
}

/* Returns true if there was no error. */
static bool
check_outcome(struct error *error)
{
    if (!error) {
        return true;
    }
    struct reply reply = reply_from_error(error);
    if (reply.status / 100 != 4) {
        abort();
    }
    check_json(&reply.body);
    error_destroy(error);
    return false;
}

static void
check_get(const struct state *state, const char *path)
{
    static const struct viewer viewer = {"u", .onos = true,
                                         .teraflowsdn = true};
    struct resource resource;
    struct buffer body = {0};
    if (check_outcome(resource_parse(path, &resource))
        && check_outcome(output_write(state, &viewer, &resource, &body))) {
        check_json(&body);
    }
    buffer_free(&body);
    resource_clear(&resource);
}

static void
check_body(struct state *state, const json_t *body)
{
    const char *name;
    check_outcome(input_deletion(body, &name));

    json_t *params, *again;
    if (check_outcome(input_service(body, state_uuids(state), 4, &params))) {
        if (input_service(body, state_uuids(state), 4, &again)
            || !json_equal(params, again)) {
            abort();
        }
        json_decref(params);
        json_decref(again);
    }

    if (json_object_get(body, "owner")) {
        state_put_lightpath(state, body);
        check_get(state, "/restconf/data/tapi-common:context");
        state_remove_lightpath(state, state_next(state, NULL)->name);
    }
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct state *state;
    if (!state) {
        json_t *file = json_loads(network, 0, NULL);
        if (state_create(file, 1, &state)) {
            abort();
        }
        json_decref(file);
    }

    char *text = xstrndup((const char *) data, size);
    struct credentials credentials;
    if (credentials_parse(text, &credentials)
        && strchr(credentials.name, ':')) {
        abort();
    }
    check_get(state, text);
    free(text);

    json_t *body;
    if (check_outcome(input_parse((const char *) data, size, &body))) {
        check_body(state, body);
        json_decref(body);
    }
    return 0;
}
