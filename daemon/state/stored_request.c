#include "daemon/state/stored_request.h"

#include <stdio.h>

#include "proto/json/writer.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define FIELD_NAMES (FIELD_NAMES_NODES | FIELD_NAMES_LINKS)

static json_t *
load(const char *text)
{
    return xcheck(text ? json_loads(text, 0, NULL) : json_object());
}

json_t *
stored_request_parse(const struct lightpath_data *b)
{
    return load(b->request);
}

bool
stored_request_equal(const struct lightpath_data *a,
                     const struct lightpath_data *b)
{
    return !strcmp(a->request, b->request) && !strcmp(a->source, b->source)
           && !strcmp(a->target, b->target)
           && text_equal(a->resolved, b->resolved);
}

/* JSON has one kind of number, and json_add_tree() keeps 15 digits of a real.
 */
static bool
same_number(const json_t *a, const json_t *b)
{
    if (json_is_integer(a) && json_is_integer(b)) {
        return json_integer_value(a) == json_integer_value(b);
    }

    char x[32], y[32];
    snprintf(x, sizeof x, "%.15g", json_number_value(a));
    snprintf(y, sizeof y, "%.15g", json_number_value(b));
    return !strcmp(x, y);
}

/* Either may be NULL, which equals nothing. */
static bool
same_value(json_t *a, json_t *b)
{
    const char *key;
    json_t *item;
    size_t index;
    bool same;

    if (json_is_object(a) && json_is_object(b)) {
        same = json_object_size(a) == json_object_size(b);
        json_object_foreach (a, key, item) {
            same = same && same_value(item, json_object_get(b, key));
        }
    } else if (json_is_array(a) && json_is_array(b)) {
        same = json_array_size(a) == json_array_size(b);
        json_array_foreach (a, index, item) {
            same = same && same_value(item, json_array_get(b, index));
        }
    } else {
        same = json_is_number(a) && json_is_number(b) ? same_number(a, b)
                                                      : json_equal(a, b);
    }
    return same;
}

bool
stored_request_match(const struct lightpath_data *b, json_t *params,
                     unsigned ignored_flags)
{
    json_t *stored = stored_request_parse(b);
    json_t *sent = xcheck(json_copy(params));

    request_drop_fields(stored, ignored_flags);
    request_drop_fields(sent, ignored_flags);
    bool same = same_value(stored, sent);
    json_decref(sent);
    json_decref(stored);
    return same;
}

/* Returns the fields of 'params' that are as in the request of 'old', with the
 * names that they stood for. */
static json_t *
inherit(json_t *params, const struct lightpath_data *old)
{
    json_t *before = stored_request_parse(old);
    json_t *names = load(old->resolved);
    json_t *inherited = xcheck(json_object());
    const char *key;
    json_t *value;

    json_object_set_new(names, "source", json_string(old->source));
    json_object_set_new(names, "target", json_string(old->target));
    json_object_foreach (params, key, value) {
        if (same_value(value, json_object_get(before, key))) {
            json_t *meant = json_object_get(names, key);
            json_object_set(inherited, key, meant ? meant : value);
        }
    }
    json_decref(names);
    json_decref(before);
    return inherited;
}

struct error *
stored_request_decode(json_t *params, const struct lightpath_data *old,
                      const struct network *network, struct request_rules rules,
                      struct request *request)
{
    json_t *inherited = inherit(params, old);
    json_t *meant = xcheck(json_copy(params));

    json_object_update(meant, inherited);
    rules.inherited = inherited;
    struct error *error = request_decode(meant, network, &rules, request);
    json_decref(meant);
    json_decref(inherited);
    return error;
}

/* Writes 'list', unless it is NULL, under 'key'.  'kind' is FIELD_NAMES_NODES
 * or FIELD_NAMES_LINKS to write the network's own name for each item that it
 * knows, or 0 to copy the items. */
static void
write_names(struct json_writer *w, const char *key, const json_t *list,
            unsigned kind, const struct network *network)
{
    if (!list) {
        return;
    }

    json_write_array(w, key);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *name = json_string_value(json_array_get(list, i));
        if (name && kind == FIELD_NAMES_NODES) {
            uint32_t node = network_resolve_node(network, name);
            name = node == NO_ID ? name : network->nodes[node].name;
        } else if (name && kind == FIELD_NAMES_LINKS) {
            uint32_t link = network_resolve_link(network, name);
            name = link == NO_ID ? name : network->links[link].name;
        }
        json_write_string(w, NULL, name);
    }
    json_write_end(w);
}

static void
write_field(struct json_writer *w, const struct request_field *field,
            const json_t *value, const struct network *network)
{
    if (field->type != FIELD_AVOID) {
        write_names(w, field->name, value, field->flags & FIELD_NAMES, network);
        return;
    }

    json_write_object(w, field->name);
    write_names(w, "nodes", json_object_get(value, "nodes"), FIELD_NAMES_NODES,
                network);
    write_names(w, "links", json_object_get(value, "links"), FIELD_NAMES_LINKS,
                network);
    write_names(w, "srlgs", json_object_get(value, "srlgs"), 0, network);
    json_write_end(w);
}

/* As stored_request_resolve(), but fields in 'inherited', which may be NULL,
 * are copied from there. */
static void
resolve_fields(json_t *params, const json_t *inherited,
               const struct network *network, struct buffer *out)
{
    struct json_writer w = {.out = out};
    bool opened = false;

    for (size_t i = 0; i < n_request_fields; i++) {
        const struct request_field *field = &request_fields[i];
        const json_t *value = field->flags & FIELD_NAMES
                                  ? json_object_get(params, field->name)
                                  : NULL;
        if (!value) {
            continue;
        }
        if (!opened) {
            json_write_object(&w, NULL);
            opened = true;
        }

        const json_t *meant = json_object_get(inherited, field->name);
        if (meant) {
            json_write_tree(&w, field->name, meant);
        } else {
            write_field(&w, field, value, network);
        }
    }
    if (opened) {
        json_write_end(&w);
    }
}

void
stored_request_resolve(json_t *params, const struct network *network,
                       struct buffer *out)
{
    resolve_fields(params, NULL, network, out);
}

/* A text 'before' that is past the limit was stored when there was none, and
 * its lightpath must stay open to change. */
static bool
fits(const struct buffer *text, const char *before)
{
    return text->length <= STORED_REQUEST_MAX_BYTES
           || (before && strlen(before) > STORED_REQUEST_MAX_BYTES);
}

struct error *
stored_request_make(struct stored_request *stored, json_t *params,
                    const struct lightpath_data *old,
                    const struct network *network)
{
    json_t *inherited = old ? inherit(params, old) : NULL;

    json_add_tree(&stored->request, params);
    resolve_fields(params, inherited, network, &stored->resolved);
    json_decref(inherited);

    if (fits(&stored->request, old ? old->request : NULL)
        && fits(&stored->resolved, old ? old->resolved : NULL)) {
        return NULL;
    }
    return error_new(REASON_TOO_LARGE,
                     "a lightpath's request is at most %zu KiB, as sent and "
                     "with its names in full",
                     STORED_REQUEST_MAX_BYTES >> 10);
}

void
stored_request_clear(struct stored_request *stored)
{
    buffer_free(&stored->request);
    buffer_free(&stored->resolved);
}

void
stored_request_attach(const struct stored_request *stored,
                      struct lightpath_data *b)
{
    b->request = stored->request.data;
    b->resolved = stored->resolved.data;
}
