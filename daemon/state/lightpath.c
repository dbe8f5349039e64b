#include "daemon/state/lightpath.h"

#include <stdlib.h>

#include "daemon/state/lightpath_json.h"
#include "daemon/state/lightpath_parse.h"
#include "daemon/state/stored_request.h"
#include "proto/util/xalloc.h"

/* Copies to '*end', moves that on, and returns the copy. */
static void *
stow(char **end, const void *data, size_t size)
{
    void *copy = memcpy(*end, data, size);
    *end += size;
    return copy;
}

static void
add_claims(struct lightpath *lp, const struct graph *graph, unsigned which)
{
    const struct path *path = &lp->data.paths[which];

    for (unsigned i = 0; i < path_n_segments(path); i++) {
        struct segment segment = path_segment(path, i, graph->n_words);
        for (uint32_t j = 0; j < segment.n_arcs; j++) {
            uint32_t arcs[2];
            unsigned n = arcs_held(graph, segment.arcs[j],
                                   lp->data.asks.bidirectional, arcs);
            for (unsigned side = 0; side < n; side++) {
                lp->claims[lp->n_claims++] =
                    (struct claim){.lightpath = lp,
                                   .colours = segment.colours,
                                   .arc = arcs[side],
                                   .path = which};
            }
        }
    }
}

static void
add_diversity_entries(struct lightpath *lp)
{
    json_t *request = stored_request_parse(&lp->data);
    const json_t *names = json_object_get(request, "diverse_from");

    lp->diverse_from =
        xcalloc(json_array_size(names), sizeof *lp->diverse_from);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (name) {
            lp->diverse_from[lp->n_diverse_from++] = (struct diversity_entry){
                .lightpath = lp, .other = xstrdup(name)};
        }
    }
    json_decref(request);
}

/* Returns a lightpath without a record.  Its claims, paths and strings follow
 * it in one block. */
static struct lightpath *
lightpath_bind(const struct lightpath_data *model, const struct graph *graph,
               unsigned broken)
{
    struct lightpath_data data = *model;
    const char **strings[10 + PATHS_MAX] = {&data.name,    &data.owner,
                                            &data.source,  &data.target,
                                            &data.request, &data.algorithm};
    size_t n_strings = 6;
    size_t n_arcs = 0, n_orphaned = 0;

    if (data.resolved) {
        strings[n_strings++] = &data.resolved;
    }
    if (data.shared) {
        strings[n_strings++] = &data.shared;
    }
    if (data.moves) {
        strings[n_strings++] = &data.moves;
    }
    if (data.mode) {
        strings[n_strings++] = &data.mode;
    }
    for (unsigned i = 0; i < data.n_paths; i++) {
        n_arcs += data.paths[i].n_arcs;
        if (data.orphaned_paths[i]) {
            strings[n_strings++] = &data.orphaned_paths[i];
            n_orphaned++;
        }
    }
    size_t n_claims = data.asks.bidirectional ? 2 * n_arcs : n_arcs;
    size_t path_bytes =
        paths_block_size(data.paths, data.n_paths, graph->n_words);
    size_t ends_bytes = sizeof(uint64_t) * 2 * graph->n_words;
    size_t size =
        n_claims * sizeof(struct claim) + path_bytes + n_orphaned * ends_bytes;
    for (size_t i = 0; i < n_strings; i++) {
        size += strlen(*strings[i]) + 1;
    }

    struct lightpath *lp = xmalloc(sizeof *lp + size);
    struct claim *claims = (struct claim *) (lp + 1);
    char *end = (char *) (claims + n_claims);
    paths_move(data.paths, data.n_paths, graph->n_words, end);
    end += path_bytes;
    for (unsigned i = 0; i < data.n_paths; i++) {
        if (data.orphaned_paths[i]) {
            data.orphaned_ends[i] =
                stow(&end, data.orphaned_ends[i], ends_bytes);
        }
    }
    for (size_t i = 0; i < n_strings; i++) {
        *strings[i] = stow(&end, *strings[i], strlen(*strings[i]) + 1);
    }

    *lp = (struct lightpath){
        .data = data,
        .refs = 1,
        .state = lightpath_data_state(&data, broken),
        .broken = broken,
        .short_of_margin = lightpath_data_is_short_of_margin(&data, graph),
        .claims = claims,
    };
    for (unsigned i = 0; i < data.n_paths; i++) {
        add_claims(lp, graph, i);
    }
    if (data.asks.diversity) {
        add_diversity_entries(lp);
    }
    return lp;
}

struct lightpath *
lightpath_create(const struct lightpath_data *data,
                 const struct topology_state *topology,
                 const struct record *stamp)
{
    struct lightpath *lp = lightpath_bind(
        data, topology->network->graph, lightpath_data_broken(data, topology));
    struct buffer text = {0};

    lightpath_json_format(data, topology->network, lp->broken,
                          lp->short_of_margin, &text);
    lp->serial = stamp->revision;
    lp->record = record_create(&(struct record){
        .table = TABLE_LIGHTPATH,
        .format = lightpath_json_store_format(data),
        .revision = stamp->revision,
        .type = stamp->type,
        .by = stamp->by,
        .key = data->name,
        .value = text.data,
        .value_length = text.length,
    });
    buffer_free(&text);
    return lp;
}

struct error *
lightpath_parse(struct record *record, const struct network *network,
                const struct network *previous, struct lightpath **lp)
{
    struct parsed_lightpath parsed;
    struct error *error = lightpath_parse_text(
        record->value, record->value_length, network, previous, &parsed);
    if (!error && strcmp(parsed.data.name, record->key) != 0) {
        error = error_new(REASON_INVALID_PARAMS, "it holds another's name");
    }
    if (!error) {
        *lp = lightpath_bind(&parsed.data, network->graph, parsed.broken);
        (*lp)->record = record_ref(record);
        (*lp)->serial = record->revision;
    }
    parsed_lightpath_clear(&parsed);
    return error_wrap(error, "lightpath %s", record->key);
}

struct lightpath *
lightpath_ref(struct lightpath *lp)
{
    if (lp) {
        lp->refs++;
    }
    return lp;
}

void
lightpath_unref(struct lightpath *lp)
{
    if (lp && !--lp->refs) {
        for (size_t i = 0; i < lp->n_diverse_from; i++) {
            free(lp->diverse_from[i].other);
        }
        free(lp->diverse_from);
        record_unref(lp->record);
        free(lp);
    }
}

bool
lightpath_is_current(const struct lightpath *lp,
                     const struct topology_state *topology)
{
    struct buffer text = {0};
    lightpath_json_format(&lp->data, topology->network,
                          lightpath_data_broken(&lp->data, topology),
                          lp->short_of_margin, &text);
    bool same = !strcmp(text.data, lp->record->value);
    buffer_free(&text);
    return same;
}
