#include "daemon/state/lightpath.h"

#include <stdlib.h>

#include "daemon/state/lightpath_json.h"
#include "proto/util/xalloc.h"

static size_t
paths_size(const struct path *paths, unsigned n_paths, size_t n_words)
{
    size_t size = 0;
    for (unsigned i = 0; i < n_paths; i++) {
        size += n_words * sizeof(uint64_t) + paths[i].n_arcs * sizeof(uint32_t);
    }
    return size;
}

/* Copies to '*end', moves that on, and returns the copy. */
static void *
stow(char **end, const void *data, size_t size)
{
    void *copy = memcpy(*end, data, size);
    *end += size;
    return copy;
}

static void
stow_paths(char **end, struct path *paths, unsigned n_paths, size_t n_words)
{
    for (unsigned i = 0; i < n_paths; i++) {
        paths[i].colours =
            stow(end, paths[i].colours, n_words * sizeof(uint64_t));
    }
    for (unsigned i = 0; i < n_paths; i++) {
        paths[i].arcs =
            stow(end, paths[i].arcs, paths[i].n_arcs * sizeof(uint32_t));
    }
}

void *
paths_detach(struct path *paths, unsigned n_paths, size_t n_words)
{
    char *block = xmalloc(paths_size(paths, n_paths, n_words));
    char *end = block;
    stow_paths(&end, paths, n_paths, n_words);
    return block;
}

void
paths_occupy(struct occupancy *o, const struct path *paths, unsigned n_paths,
             bool bidirectional, bool take)
{
    void (*mark)(struct occupancy *, uint32_t, const uint64_t *) =
        take ? occupancy_take : occupancy_give;

    for (const struct path *path = paths; path < paths + n_paths; path++) {
        for (uint32_t i = 0; i < path->n_arcs; i++) {
            uint32_t arcs[2];
            unsigned n =
                arcs_held(o->graph, path->arcs[i], bidirectional, arcs);
            for (unsigned side = 0; side < n; side++) {
                mark(o, arcs[side], path->colours);
            }
        }
    }
}

/* Whether a path that takes 'arc' has all that it needs there. */
static bool
arc_carries(const struct topology_state *topology, uint32_t arc,
            bool bidirectional, const uint64_t *colours)
{
    const struct graph *graph = topology->network->graph;
    uint32_t arcs[2];
    unsigned n = arcs_held(graph, arc, bidirectional, arcs);
    bool carries = (n == 2) == bidirectional
                   && topology->link_states[graph->link[arc]] != LINK_DOWN;

    for (unsigned side = 0; carries && side < n; side++) {
        carries = colours_subset(colours, graph_usable(graph, arcs[side]),
                                 graph->n_words);
    }
    return carries;
}

unsigned
lightpath_data_broken(const struct lightpath_data *b,
                      const struct topology_state *topology)
{
    unsigned mask = 0;

    for (unsigned i = 0; i < b->n_paths; i++) {
        const struct path *path = &b->paths[i];
        bool broken = b->orphaned_paths[i];
        for (uint32_t j = 0; !broken && j < path->n_arcs; j++) {
            broken = !arc_carries(topology, path->arcs[j], b->bidirectional,
                                  path->colours);
        }
        mask |= broken ? 1U << i : 0;
    }
    return mask;
}

static void
add_claims(struct lightpath *lp, const struct graph *graph, unsigned which)
{
    const struct lightpath_data *b = &lp->data;
    const struct path *path = &b->paths[which];

    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t arcs[2];
        unsigned n = arcs_held(graph, path->arcs[i], b->bidirectional, arcs);
        for (unsigned side = 0; side < n; side++) {
            lp->claims[lp->n_claims++] = (struct claim){
                .lightpath = lp, .arc = arcs[side], .path = which};
        }
    }
}

/* Returns a lightpath without a record, in one block. */
static struct lightpath *
lightpath_bind(const struct lightpath_data *model, const struct graph *graph,
               unsigned broken)
{
    struct lightpath_data b = *model;
    const char **strings[7 + PATHS_MAX] = {&b.name,   &b.owner,   &b.source,
                                           &b.target, &b.request, &b.algorithm};
    size_t n_strings = 6;
    size_t n_claims = 0;

    if (b.resolved) {
        strings[n_strings++] = &b.resolved;
    }
    for (unsigned i = 0; i < b.n_paths; i++) {
        n_claims += (size_t) b.paths[i].n_arcs << b.bidirectional;
        if (b.orphaned_paths[i]) {
            strings[n_strings++] = &b.orphaned_paths[i];
        }
    }
    size_t size = n_claims * sizeof(struct claim)
                  + paths_size(b.paths, b.n_paths, graph->n_words);
    for (size_t i = 0; i < n_strings; i++) {
        size += strlen(*strings[i]) + 1;
    }

    struct lightpath *lp = xmalloc(sizeof *lp + size);
    struct claim *claims = (struct claim *) (lp + 1);
    char *end = (char *) (claims + n_claims);
    stow_paths(&end, b.paths, b.n_paths, graph->n_words);
    for (size_t i = 0; i < n_strings; i++) {
        *strings[i] = stow(&end, *strings[i], strlen(*strings[i]) + 1);
    }

    *lp = (struct lightpath){
        .data = b, .refs = 1, .broken = broken, .claims = claims};
    lp->state = lightpath_data_state(&b, lp->broken);
    for (unsigned i = 0; i < b.n_paths; i++) {
        add_claims(lp, graph, i);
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

    lightpath_json_format(data, topology->network, lp->broken, &text);
    lp->record = record_create(&(struct record){
        .table = TABLE_LIGHTPATH,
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
                struct lightpath **lp)
{
    struct parsed_lightpath parsed;
    struct error *error = lightpath_json_parse(
        record->value, record->value_length, network, &parsed);
    if (!error && strcmp(parsed.data.name, record->key) != 0) {
        error = error_new(REASON_INVALID_PARAMS, "it holds another's name");
    }
    if (!error) {
        *lp = lightpath_bind(&parsed.data, network->graph, parsed.broken);
        (*lp)->record = record_ref(record);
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
                          lightpath_data_broken(&lp->data, topology), &text);
    bool same = !strcmp(text.data, lp->record->value);
    buffer_free(&text);
    return same;
}
