#include "daemon/state/stored_request.h"

#include <stdio.h>

#include "proto/json/writer.h"
#include "proto/network/colour_list.h"
#include "proto/network/frequency.h"
#include "proto/rpc/params.h"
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
    rules.had_mode = old->mode;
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
        if (!(field->flags & FIELD_NAMES) && field->type != FIELD_COLOURS) {
            continue;
        }

        json_t *value = json_object_get(params, field->name);
        json_t *meant = json_object_get(inherited, field->name);
        bool renumbered =
            field->type == FIELD_COLOURS && meant && !same_value(meant, value);
        if (!value || !(field->flags & FIELD_NAMES || renumbered)) {
            continue;
        }
        if (!opened) {
            json_write_object(&w, NULL);
            opened = true;
        }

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

/* Returns the list of the colours of 'to' that lie wholly within those of
 * 'list' on 'from'. */
static json_t *
renumber_list(const json_t *list, const struct network *from,
              const struct network *to)
{
    uint64_t listed[COLOURS_MAX_WORDS] = {0};
    uint64_t kept[COLOURS_MAX_WORDS] = {0};
    struct buffer text = {0};

    error_destroy(colour_list_parse(list, COLOURS_MAX, listed));
    for (uint32_t colour = 0; colour < to->graph->n_colours; colour++) {
        if (frequency_within(from, listed, frequency_of_colour(to, colour))) {
            colours_add(kept, colour);
        }
    }
    colour_list_write(&(struct json_writer){.out = &text}, NULL, kept,
                      to->graph->n_words);

    json_t *result = load(text.data);
    buffer_free(&text);
    return result;
}

void
stored_request_renumber(json_t *params, const struct network *previous,
                        const struct network *network, struct buffer *resolved)
{
    for (size_t i = 0; i < n_request_fields; i++) {
        const char *key = request_fields[i].name;
        const json_t *sent = json_object_get(params, key);
        if (request_fields[i].type != FIELD_COLOURS || !sent) {
            continue;
        }

        json_t *meanings = load(resolved->data);
        const json_t *meant = json_object_get(meanings, key);
        json_object_set_new(
            meanings, key,
            renumber_list(meant ? meant : sent, previous, network));
        resolved->length = 0;
        json_add_tree(resolved, meanings);
        json_decref(meanings);
    }
}

/* Format 1 is closed, so this list never grows. */
static bool
format_1_has_field(const char *name)
{
    static const char *const names[] = {
        "source",          "target",  "name",       "colours",
        "restore",         "gbps",    "paths",      "max_paths",
        "disjoint",        "protect", "contiguous", "bidirectional",
        "objective",       "max_km",  "max_hops",   "avoid",
        "allowed_colours", "via",     "route",      "diverse_from",
        "algorithm",       "seed",    "ksp_k",      "ksp_order",
        "time_limit_ms",   "explain", "ttl_s"};

    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        if (!strcmp(name, names[i])) {
            return true;
        }
    }
    return false;
}

/* Returns what 'params' may not share with its diverse_from. */
static unsigned
read_diversity(const json_t *params, const struct network *network)
{
    json_t *part = xcheck(json_object());
    struct request request;
    unsigned disjoint = 0;

    json_object_set(part, "disjoint", json_object_get(params, "disjoint"));
    struct error *error = request_decode_part(
        part, network, &(struct request_rules){0}, &request);
    if (!error) {
        disjoint = request.problem.disjoint;
        request_clear(&request);
    }
    error_destroy(error);
    json_decref(part);
    return disjoint ? disjoint : DISJOINT_ARC | DISJOINT_LINK;
}

static uint32_t
resolve_node(const struct network *network, const json_t *name)
{
    return json_is_string(name)
               ? network_resolve_node(network, json_string_value(name))
               : NO_ID;
}

/* Whether via begins with the source or ends with the target. */
static bool
via_has_ends(const json_t *params, const struct network *network)
{
    const json_t *via = json_object_get(params, "via");
    uint32_t first = resolve_node(network, json_array_get(via, 0));
    uint32_t last =
        resolve_node(network, json_array_get(via, json_array_size(via) - 1));

    return (first != NO_ID
            && first
                   == resolve_node(network, json_object_get(params, "source")))
           || (last != NO_ID
               && last
                      == resolve_node(network,
                                      json_object_get(params, "target")));
}

struct request_summary
stored_request_summarise(json_t *params, const struct network *network)
{
    struct request_summary asks = {.priority = REQUEST_DEFAULT_PRIORITY};
    const char *key;
    json_t *value;

    json_object_foreach (params, key, value) {
        if (!strcmp(key, "restore")) {
            asks.restore = json_is_true(value);
        } else if (!strcmp(key, "movable")) {
            asks.movable = json_is_true(value);
        } else if (!strcmp(key, "bidirectional")) {
            asks.bidirectional = json_is_true(value);
        } else if (!strcmp(key, "priority")) {
            asks.priority =
                (unsigned) json_number_value(value) % REQUEST_PRIORITIES;
        } else if (!strcmp(key, "gbps")) {
            error_destroy(param_thousandths(key, value, INT32_MAX, &asks.mbps));
        } else if (!strcmp(key, "via")) {
            asks.needs_format_2 |= via_has_ends(params, network);
        } else if (!strcmp(key, "margin_db")) {
            asks.margin_db = json_number_value(value);
        } else if (!strcmp(key, "source_port") || !strcmp(key, "target_port")) {
            asks.port_names = port_names_of(params);
        } else if (!strcmp(key, "contiguous")) {
            asks.contiguous = json_is_true(value);
        } else if (!strcmp(key, "diverse_from") && json_array_size(value)) {
            asks.diversity = read_diversity(params, network);
        }
        asks.needs_format_2 |= !format_1_has_field(key);
    }
    return asks;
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
    stored->asks = stored_request_summarise(params, network);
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
    b->asks = stored->asks;
}
