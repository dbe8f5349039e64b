#include "daemon/state/lightpath_parse.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/state/stored_request.h"
#include "proto/json/fast_parse.h"
#include "proto/json/writer.h"
#include "proto/network/frequency.h"
#include "proto/rpc/limits.h"
#include "proto/util/xalloc.h"
#include "solver/modes.h"

/* The reading of one path. */
struct reader {
    const struct network *network;
    const struct network *previous; /* Or NULL. */
    const struct lightpath_data *data;
    const struct mode *mode; /* NULL if it has none, or the network lacks it. */

    struct path *path;
    struct parsed_path *storage;
    unsigned n_segments; /* Those that have an arc left. */

    bool by_spectrum; /* Its numbers are not those of this grid. */
    bool orphaned, off_grid;
};

uint32_t
lightpath_find_arc(const struct network *network, uint32_t link,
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
read_route(struct reader *r, const json_t *segment)
{
    const json_t *nodes = json_object_get(segment, "nodes");
    const json_t *links = json_object_get(segment, "links");
    bool bidirectional = r->data->asks.bidirectional;

    for (size_t i = 0; i < json_array_size(links); i++) {
        const char *name = json_string_value(json_array_get(links, i));
        const char *here = json_string_value(json_array_get(nodes, i));
        const char *next = json_string_value(json_array_get(nodes, i + 1));
        if (!name || !here || !next) {
            return false;
        }

        uint32_t link = network_find_link(r->network, name);
        uint32_t arc = lightpath_find_arc(r->network, link, here, next);
        if (arc == NO_ID) {
            r->orphaned = true;
            if (bidirectional) {
                arc = lightpath_find_arc(r->network, link, next, here);
            }
        } else if (r->mode && bidirectional
                   && r->network->graph->reverse[arc] == NO_ID) {
            r->orphaned = true; /* There is no signal back to report. */
        }
        if (arc != NO_ID) {
            r->storage->arcs[r->path->n_arcs++] = arc;
        }
    }
    return json_array_size(links) > 0;
}

static bool
read_numbers(struct reader *r, const json_t *numbers, uint64_t *set)
{
    bool grid_moved =
        r->previous && !frequency_same_grid(r->previous, r->network);

    for (size_t i = 0; i < json_array_size(numbers); i++) {
        json_int_t colour = json_integer_value(json_array_get(numbers, i));
        if (colour < 1 || colour > COLOURS_MAX) {
            return false;
        }
        if (grid_moved) {
            r->off_grid |= !frequency_cover(
                r->network, frequency_of_colour(r->previous, colour - 1), set);
        } else if (colour > r->network->graph->n_colours) {
            r->orphaned = true;
        } else {
            colours_add(set, (size_t) colour - 1);
        }
    }
    r->off_grid |=
        grid_moved && r->previous->spacing_mhz != r->network->spacing_mhz;
    return true;
}

static bool
read_spectrum(struct reader *r, const json_t *segment, uint64_t *set)
{
    const json_t *runs = json_object_get(segment, "spectrum");

    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        struct frequency_band band = frequency_from_thz(
            json_number_value(json_object_get(run, "from_thz")),
            json_number_value(json_object_get(run, "to_thz")));
        r->off_grid |= !frequency_cover(r->network, band, set);
    }

    /* Its request counts in colours of the width that it was booked with. */
    r->off_grid |= colours_count(set, r->network->graph->n_words)
                   != json_array_size(json_object_get(segment, "colours"));
    return json_array_size(runs) > 0;
}

/* Whether the mode still fits the colours, and still carries the rate. */
static bool
suits_mode(const struct reader *r, const uint64_t *set)
{
    size_t n_words = r->network->graph->n_words;
    int64_t spacing = r->network->spacing_mhz;
    int64_t each = (r->mode->width_mhz + spacing - 1) / spacing;

    return colours_count(set, n_words) >= each * r->data->carriers
           && r->mode->mbps * r->data->carriers >= r->data->asks.mbps
           && (!r->mode->band || colours_subset(set, r->mode->band, n_words));
}

/* Makes the JSON's numbers those of 'set', in case the path is orphaned. */
static void
renumber(json_t *segment, const uint64_t *set, size_t n_words)
{
    json_t *numbers = json_object_get(segment, "colours");

    json_array_clear(numbers);
    COLOURS_FOR_EACH (colour, set, n_words) {
        json_array_append_new(numbers, json_integer(colour + 1));
    }
}

static bool
read_segment(struct reader *r, json_t *segment)
{
    size_t n_words = r->network->graph->n_words;
    uint64_t *set = r->storage->colours + r->n_segments * n_words;
    const json_t *numbers = json_object_get(segment, "colours");
    uint32_t n_arcs_before = r->path->n_arcs;

    bool off_grid_before = r->off_grid;
    r->off_grid = false;
    memset(set, 0, n_words * sizeof *set);
    if (!json_array_size(numbers) || !read_route(r, segment)
        || !(r->by_spectrum ? read_spectrum(r, segment, set)
                            : read_numbers(r, numbers, set))) {
        return false;
    }
    if (!r->off_grid && r->previous
        && colours_count(set, n_words) == json_array_size(numbers)) {
        renumber(segment, set, n_words);
    }
    r->off_grid |= off_grid_before;
    r->orphaned |= r->off_grid || (r->mode && !suits_mode(r, set));

    if (r->path->n_arcs > n_arcs_before) {
        if (r->n_segments) {
            r->storage->regenerated_after[r->n_segments - 1] = n_arcs_before;
        }
        r->n_segments++;
    }
    return true;
}

static const struct mode *
find_mode(const struct graph *graph, const char *name)
{
    for (unsigned i = 0; name && graph->modes && i < graph->modes->n_modes;
         i++) {
        if (!strcmp(graph->modes->modes[i].name, name)) {
            return &graph->modes->modes[i];
        }
    }
    return NULL;
}

static void
set_flag(json_t *object, const char *key, bool value)
{
    if (value) {
        json_object_set_new(object, key, json_true());
    } else {
        json_object_del(object, key);
    }
}

/* Keeps the JSON of a path that the network cannot describe. */
static void
keep_orphan(const struct reader *r, json_t *json, bool lacks_regenerators)
{
    const json_t *first = json_array_get(json_object_get(json, "segments"), 0);

    if (first) {
        json_object_set(json, "colours", json_object_get(first, "colours"));
    }
    set_flag(json, "broken", true);
    set_flag(json, "off_grid", r->off_grid);
    set_flag(json, "lacks_regenerators", lacks_regenerators);
    json_add_tree(&r->storage->orphaned, json);
}

static bool
read_path(json_t *json, const struct network *network,
          const struct network *previous, struct parsed_lightpath *parsed)
{
    const struct graph *graph = network->graph;
    struct lightpath_data *data = &parsed->data;
    unsigned which = data->n_paths;
    struct reader r = {
        .network = network,
        .previous = previous,
        .data = data,
        .mode = find_mode(graph, data->mode),
        .path = &data->paths[which],
        .storage = &parsed->paths[which],
        .by_spectrum = json_is_true(json_object_get(json, "off_grid")),
    };

    /* A path without a mode lists no segments: it is its only one. */
    const json_t *segments = json_object_get(json, "segments");
    size_t n = segments ? json_array_size(segments) : 1;
    size_t n_links = 0;
    if (!n || n > SEGMENTS_MAX || (n > 1 && !data->mode)) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        const json_t *segment = segments ? json_array_get(segments, i) : json;
        n_links += json_array_size(json_object_get(segment, "links"));
    }
    r.storage->arcs = xcalloc(n_links, sizeof(uint32_t));
    r.storage->ends = xcalloc(graph->n_words, 2 * sizeof(uint64_t));
    r.storage->colours = xcalloc(n * graph->n_words, sizeof(uint64_t));
    for (size_t i = 0; i < n; i++) {
        const uint64_t *set =
            r.storage->colours + r.n_segments * graph->n_words;
        if (!read_segment(&r, segments ? json_array_get(segments, i) : json)) {
            return false;
        }
        if (i == 0) {
            colours_copy(r.storage->ends, set, graph->n_words);
        }
        colours_copy(r.storage->ends + graph->n_words, set, graph->n_words);
    }
    r.path->arcs = r.storage->arcs;
    r.path->colours = r.storage->colours;
    r.path->regenerated_after = r.storage->regenerated_after;
    r.path->n_regenerations = (uint16_t) (r.n_segments ? r.n_segments - 1 : 0);

    /* Another network may have the regenerators, so there it asks again. */
    bool lacks_regenerators =
        !previous && json_is_true(json_object_get(json, "lacks_regenerators"));
    if (json_is_true(json_object_get(json, "broken"))) {
        parsed->broken |= 1U << which;
    }
    if (r.orphaned || lacks_regenerators || (data->mode && !r.mode)) {
        keep_orphan(&r, json, lacks_regenerators);
        data->orphaned_paths[which] = r.storage->orphaned.data;
        data->orphaned_ends[which] = r.storage->ends;
        data->off_grid |= r.off_grid ? 1U << which : 0;
    } else if (r.mode) {
        r.path->mode = (uint16_t) (r.mode - graph->modes->modes);
        r.path->carriers = (uint16_t) data->carriers;
    }
    return true;
}

static void
read_request(json_t *request, const struct network *network,
             const struct network *previous, struct parsed_lightpath *parsed)
{
    struct lightpath_data *data = &parsed->data;

    json_add_tree(&parsed->request, request);
    data->request = parsed->request.data;
    data->asks = stored_request_summarise(request, network);

    /* A row may lack this.  It then gets it from the network stored with it. */
    const json_t *resolved = json_object_get(parsed->json, "resolved");
    if (json_is_object(resolved)) {
        json_add_tree(&parsed->resolved, resolved);
    } else {
        stored_request_resolve(request, network, &parsed->resolved);
    }
    if (previous && !frequency_same_grid(previous, network)) {
        stored_request_renumber(request, previous, network, &parsed->resolved);
    }
    data->resolved = parsed->resolved.data;

    const json_t *shared = json_object_get(parsed->json, "shared");
    if (json_is_object(shared)) {
        json_add_tree(&parsed->shared, shared);
        data->shared = parsed->shared.data;
    }

    const json_t *moves = json_object_get(parsed->json, "moves");
    if (json_is_array(moves)) {
        json_add_tree(&parsed->moves, moves);
        data->moves = parsed->moves.data;
    }
}

struct error *
lightpath_parse_text(const char *text, size_t length,
                     const struct network *network,
                     const struct network *previous,
                     struct parsed_lightpath *parsed)
{
    json_error_t why;
    json_t *json = json_fast_parse(text, length, MESSAGE_MAX_DEPTH);
    *parsed = (struct parsed_lightpath){
        .json = json ? json : json_loadb(text, length, 0, &why)};

    struct lightpath_data *data = &parsed->data;
    json_int_t revision = 0, expires_ms = 0;
    double cost = 0, lower_bound = -1.0 / WEIGHT_SCALE;
    int optimal = 0;
    json_t *paths = NULL, *request = NULL;
    if (!parsed->json
        || json_unpack_ex(
            parsed->json, &why, 0, "{ss ss ss ss ss sI s?I sF s?F sb so so}",
            "name", &data->name, "owner", &data->owner, "source", &data->source,
            "target", &data->target, "algorithm", &data->algorithm, "revision",
            &revision, "expires_ms", &expires_ms, "cost", &cost, "lower_bound",
            &lower_bound, "optimal", &optimal, "paths", &paths, "request",
            &request)) {
        return error_new(REASON_INVALID_PARAMS, "%s", why.text);
    }
    data->revision = (uint64_t) revision;
    data->expires_ms = expires_ms;
    data->cost = llround(cost * WEIGHT_SCALE);
    data->lower_bound = llround(lower_bound * WEIGHT_SCALE);
    data->optimal = optimal;

    json_int_t carriers =
        json_integer_value(json_object_get(parsed->json, "carriers"));
    json_int_t n_missing =
        json_integer_value(json_object_get(parsed->json, "missing_paths"));
    data->mode = json_string_value(json_object_get(parsed->json, "mode"));
    data->carriers = (unsigned) carriers;
    data->n_missing_paths = (unsigned) n_missing;

    size_t n = json_array_size(paths);
    bool good = json_is_object(request) && n && n <= PATHS_MAX && n_missing >= 0
                && n_missing < PATHS_MAX
                && (!data->mode || (carriers >= 1 && carriers <= COLOURS_MAX));
    if (good) {
        read_request(request, network, previous, parsed);
    }
    for (; good && data->n_paths < n; data->n_paths++) {
        good = read_path(json_array_get(paths, data->n_paths), network,
                         previous, parsed);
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
    buffer_free(&parsed->shared);
    buffer_free(&parsed->moves);
    for (unsigned i = 0; i < PATHS_MAX; i++) {
        buffer_free(&parsed->paths[i].orphaned);
        free(parsed->paths[i].arcs);
        free(parsed->paths[i].colours);
        free(parsed->paths[i].ends);
    }
}
