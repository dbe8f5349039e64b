#include "daemon/state/lightpath_json.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/state/stored_request.h"
#include "proto/json/fast_parse.h"
#include "proto/rpc/answer.h"
#include "proto/rpc/limits.h"
#include "proto/util/xalloc.h"

enum lightpath_state
lightpath_data_state(const struct lightpath_data *b, unsigned broken)
{
    if (!broken) {
        return LIGHTPATH_UP;
    }
    unsigned all = (1U << b->n_paths) - 1;
    return broken == all ? LIGHTPATH_FAILED : LIGHTPATH_DEGRADED;
}

static void
write_text(struct json_writer *w, const char *key, const char *text)
{
    json_write_raw(w, key, text, strlen(text));
}

void
lightpath_json_format(const struct lightpath_data *b,
                      const struct network *network, unsigned broken,
                      struct buffer *out)
{
    struct json_writer w = {.out = out};

    json_write_object(&w, NULL);
    json_write_string(&w, "name", b->name);
    json_write_string(&w, "owner", b->owner);
    json_write_string(&w, "state",
                      lightpath_state_names[lightpath_data_state(b, broken)]);
    json_write_string(&w, "source", b->source);
    json_write_string(&w, "target", b->target);
    answer_write_cost(&w, b->cost, b->optimal, b->lower_bound, b->algorithm);
    json_write_integer(&w, "revision", (int64_t) b->revision);
    if (b->expires_ms) {
        json_write_integer(&w, "expires_ms", b->expires_ms);
    }

    json_write_array(&w, "paths");
    for (unsigned i = 0; i < b->n_paths; i++) {
        if (b->orphaned_paths[i]) {
            write_text(&w, NULL, b->orphaned_paths[i]);
            continue;
        }
        json_write_object(&w, NULL);
        answer_write_path(&w, network, &b->paths[i]);
        if (broken & (1U << i)) {
            json_write_boolean(&w, "broken", true);
        }
        json_write_end(&w);
    }
    json_write_end(&w);

    write_text(&w, "request", b->request);
    if (b->resolved) {
        write_text(&w, "resolved", b->resolved);
    }
    json_write_end(&w);
}

uint32_t
lightpath_json_find_arc(const struct network *network, uint32_t link,
                        const char *from, const char *to)
{
    const struct graph *graph = network->graph;
    uint32_t arc = link == NO_ID ? NO_ID : graph->forward[link];

    for (int side = 0; side < 2 && arc != NO_ID; side++) {
        if (!strcmp(network->nodes[graph->tail[arc]].name, from)
            && !strcmp(network->nodes[graph->head[arc]].name, to)) {
            return arc;
        }
        arc = graph->reverse[arc];
    }
    return NO_ID;
}

static bool
parse_route(const json_t *json, const struct network *network, unsigned which,
            struct parsed_lightpath *parsed)
{
    const json_t *nodes = json_object_get(json, "nodes");
    const json_t *links = json_object_get(json, "links");
    struct lightpath_data *b = &parsed->data;
    struct path *path = &b->paths[which];
    size_t n = json_array_size(links);

    parsed->arcs[which] = xcalloc(n, sizeof(uint32_t));
    path->arcs = parsed->arcs[which];
    for (size_t i = 0; i < n; i++) {
        const char *name = json_string_value(json_array_get(links, i));
        const char *here = json_string_value(json_array_get(nodes, i));
        const char *next = json_string_value(json_array_get(nodes, i + 1));
        if (!name || !here || !next) {
            return false;
        }

        uint32_t link = network_find_link(network, name);
        uint32_t arc = lightpath_json_find_arc(network, link, here, next);
        if (arc == NO_ID) {
            parsed->n_missing++;
            arc = b->bidirectional
                      ? lightpath_json_find_arc(network, link, next, here)
                      : arc;
        }
        if (arc != NO_ID) {
            parsed->arcs[which][path->n_arcs++] = arc;
        }
    }
    return n > 0;
}

static bool
parse_path(json_t *json, const struct network *network, unsigned which,
           struct parsed_lightpath *parsed)
{
    const json_t *colours = json_object_get(json, "colours");
    struct lightpath_data *b = &parsed->data;
    unsigned missing_before = parsed->n_missing;

    if (json_is_true(json_object_get(json, "broken"))) {
        parsed->broken |= 1U << which;
    }
    b->paths[which].colours = parsed->colours[which];
    for (size_t i = 0; i < json_array_size(colours); i++) {
        json_int_t colour = json_integer_value(json_array_get(colours, i));
        if (colour < 1) {
            return false;
        }
        if (colour > network->graph->n_colours) {
            parsed->n_missing++;
        } else {
            colours_add(parsed->colours[which], (size_t) colour - 1);
        }
    }
    if (!json_array_size(colours)
        || !parse_route(json, network, which, parsed)) {
        return false;
    }

    if (parsed->n_missing > missing_before) {
        json_object_set_new(json, "broken", json_true());
        json_add_tree(&parsed->orphaned_paths[which], json);
        b->orphaned_paths[which] = parsed->orphaned_paths[which].data;
    }
    return true;
}

struct error *
lightpath_json_parse(const char *text, size_t length,
                     const struct network *network,
                     struct parsed_lightpath *parsed)
{
    json_error_t why;
    json_t *json = json_fast_parse(text, length, MESSAGE_MAX_DEPTH);
    *parsed = (struct parsed_lightpath){
        .json = json ? json : json_loadb(text, length, 0, &why)};

    struct lightpath_data *b = &parsed->data;
    json_int_t revision = 0, expires_ms = 0;
    double cost = 0, lower_bound = -1.0 / WEIGHT_SCALE;
    int optimal = 0;
    json_t *paths = NULL, *request = NULL;
    if (!parsed->json
        || json_unpack_ex(parsed->json, &why, 0,
                          "{ss ss ss ss ss sI s?I sF s?F sb so so}", "name",
                          &b->name, "owner", &b->owner, "source", &b->source,
                          "target", &b->target, "algorithm", &b->algorithm,
                          "revision", &revision, "expires_ms", &expires_ms,
                          "cost", &cost, "lower_bound", &lower_bound, "optimal",
                          &optimal, "paths", &paths, "request", &request)) {
        return error_new(REASON_INVALID_PARAMS, "%s", why.text);
    }

    json_add_tree(&parsed->request, request);
    b->request = parsed->request.data;

    /* A row may lack this.  It then gets it from the network stored with it. */
    const json_t *resolved = json_object_get(parsed->json, "resolved");
    if (json_is_object(resolved)) {
        json_add_tree(&parsed->resolved, resolved);
    } else {
        stored_request_resolve(request, network, &parsed->resolved);
    }
    b->resolved = parsed->resolved.data;

    b->revision = (uint64_t) revision;
    b->expires_ms = expires_ms;
    b->cost = llround(cost * WEIGHT_SCALE);
    b->lower_bound = llround(lower_bound * WEIGHT_SCALE);
    b->optimal = optimal;
    b->restore = json_is_true(json_object_get(request, "restore"));
    b->bidirectional = json_is_true(json_object_get(request, "bidirectional"));

    b->contiguous = json_is_true(json_object_get(request, "contiguous"));

    size_t n = json_array_size(paths);
    bool good = json_is_object(request) && n && n <= PATHS_MAX;
    for (; good && b->n_paths < n; b->n_paths++) {
        good = parse_path(json_array_get(paths, b->n_paths), network,
                          b->n_paths, parsed);
    }
    return good ? NULL
                : error_new(REASON_INVALID_PARAMS,
                            "its paths or its request are malformed");
}

void
parsed_lightpath_clear(struct parsed_lightpath *parsed)
{
    json_decref(parsed->json);
    buffer_free(&parsed->request);
    buffer_free(&parsed->resolved);
    for (unsigned i = 0; i < PATHS_MAX; i++) {
        buffer_free(&parsed->orphaned_paths[i]);
        free(parsed->arcs[i]);
    }
}
