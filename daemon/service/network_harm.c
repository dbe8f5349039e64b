#include "daemon/service/network_harm.h"

#include <stdlib.h>

#include "daemon/state/lightpath_json.h"
#include "daemon/state/lightpath_parse.h"
#include "proto/json/writer.h"
#include "proto/network/frequency.h"
#include "proto/util/xalloc.h"

/* How many lightpaths a sentence names.  A conflict's data names all. */
#define NAMES_IN_MESSAGE 5

enum harm {
    HARM_NONE,
    HARM_LINKS,
    HARM_FREQUENCIES,
    HARM_MODES,
    HARM_TRANSIT,
    HARM_REGENERATORS,
    N_HARMS
};

static const char *const harm_names[N_HARMS] = {
    [HARM_LINKS] = "links or colours",
    [HARM_FREQUENCIES] = "frequencies",
    [HARM_MODES] = "modes (or their rates, widths or bands)",
    [HARM_TRANSIT] = "transit at nodes",
    [HARM_REGENERATORS] = "regenerators",
};

struct comparison {
    const struct ledger *before, *after;
    const struct network *old, *next;
    uint32_t *arcs; /* For each old arc in use, the same of 'next', or NO_ID. */
    bool aligned;   /* The old colours are colours of the next grid... */
    int64_t shift;  /* ...with this added to their numbers. */
};

static uint32_t *
match_arcs(const struct ledger *ledger, const struct network *next)
{
    const struct network *network = ledger->topology.network;
    const struct graph *graph = network->graph;
    uint32_t *matches = xcalloc(graph->n_arcs, sizeof *matches);

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if (!LIST_EMPTY(&ledger->claims[arc])) {
            const char *link = network->links[graph->link[arc]].name;
            matches[arc] =
                lightpath_find_arc(next, network_find_link(next, link),
                                   network->nodes[graph->tail[arc]].name,
                                   network->nodes[graph->head[arc]].name);
        }
    }
    return matches;
}

static enum harm
harm_to_claim(const struct comparison *c, const struct claim *claim)
{
    const struct graph *old = c->old->graph, *next = c->next->graph;
    uint32_t arc = c->arcs[claim->arc];

    COLOURS_FOR_EACH (colour, claim->colours, old->n_words) {
        int64_t moved = colour + c->shift;
        if (!colours_has(graph_usable(old, claim->arc), (size_t) colour)) {
            continue;
        }
        if (!c->aligned
            || (c->shift && (moved < 0 || moved >= next->n_colours))) {
            return HARM_FREQUENCIES;
        }
        if (arc == NO_ID || moved >= next->n_colours
            || !colours_has(graph_usable(next, arc), (size_t) moved)) {
            return HARM_LINKS;
        }
    }
    return HARM_NONE;
}

static bool
passes_no_transit(const struct graph *graph, const struct path *path)
{
    for (uint32_t i = 1; graph->no_transit && i < path->n_arcs; i++) {
        if (graph->no_transit[graph->tail[path->arcs[i]]]) {
            return true;
        }
    }
    return false;
}

static bool
is_overdrawn(const struct occupancy *o, uint32_t node)
{
    uint32_t pool = o->graph->regenerators ? o->graph->regenerators[node] : 0;
    return o->regenerators_used[node] > pool;
}

static bool
takes_from_overdrawn(const struct occupancy *o, const struct path *path)
{
    for (unsigned i = 0; path->carriers && i < path->n_regenerations; i++) {
        if (is_overdrawn(o, path_site(o->graph, path, i))) {
            return true;
        }
    }
    return false;
}

/* Whether the next network's pool is less than what was in use at a site. */
static bool
loses_regenerators(const struct comparison *c, const struct path *path)
{
    for (unsigned i = 0; i < path->n_regenerations; i++) {
        uint32_t site = path_site(c->old->graph, path, i);
        uint32_t node = network_find_node(c->next, c->old->nodes[site].name);
        const uint32_t *pools = c->next->graph->regenerators;
        if (!pools
            || pools[node] < c->before->occupancy->regenerators_used[site]) {
            return true;
        }
    }
    return false;
}

static enum harm
harm_to_lightpath(const struct comparison *c, const struct lightpath *lp)
{
    const struct lightpath_data *was = &lp->data;
    const struct lightpath_data *now = &ledger_find(c->after, was->name)->data;

    for (size_t i = 0; i < lp->n_claims; i++) {
        bool off_grid = was->off_grid & (1U << lp->claims[i].path);
        enum harm harm =
            off_grid ? HARM_NONE : harm_to_claim(c, &lp->claims[i]);
        if (harm) {
            return harm;
        }
    }
    for (unsigned i = 0; i < was->n_paths; i++) {
        if (was->orphaned_paths[i]) {
            continue;
        }
        if (now->orphaned_paths[i]) {
            return was->mode ? HARM_MODES : HARM_NONE;
        }
        if (passes_no_transit(c->next->graph, &now->paths[i])
            && !passes_no_transit(c->old->graph, &was->paths[i])) {
            return HARM_TRANSIT;
        }
        if (loses_regenerators(c, &was->paths[i])) {
            return HARM_REGENERATORS;
        }
    }
    return HARM_NONE;
}

/* Adds 'name', which is number 'index', to a list in a sentence. */
static void
add_name(struct buffer *list, size_t index, const char *name)
{
    if (index < NAMES_IN_MESSAGE) {
        buffer_printf(list, "%s%s", index ? ", " : "", name);
    }
}

static void
end_names(struct buffer *list, size_t n)
{
    if (n > NAMES_IN_MESSAGE) {
        buffer_printf(list, " and %zu more", n - NAMES_IN_MESSAGE);
    }
}

struct error *
network_harm_find(const struct ledger *before, const struct ledger *after)
{
    struct comparison c = {.before = before,
                           .after = after,
                           .old = before->topology.network,
                           .next = after->topology.network};
    json_t *names = xcheck(json_array());
    struct buffer some = {0}, kinds = {0};
    bool seen[N_HARMS] = {false};

    c.arcs = match_arcs(before, c.next);
    c.aligned = frequency_shift(c.old, c.next, &c.shift);
    for (const struct lightpath *lp = ledger_first(before, NULL); lp;
         lp = ledger_next(lp)) {
        enum harm harm = harm_to_lightpath(&c, lp);
        if (!harm) {
            continue;
        }
        if (!seen[harm]) {
            buffer_printf(&kinds, "%s%s", kinds.length ? ", and " : "",
                          harm_names[harm]);
            seen[harm] = true;
        }
        add_name(&some, json_array_size(names), lp->data.name);
        json_array_append_new(names, json_string(lp->data.name));
    }
    free(c.arcs);

    struct error *error = NULL;
    if (json_array_size(names)) {
        end_names(&some, json_array_size(names));
        error = error_new(REASON_CONFLICT,
                          "the network file lacks %s in use by %s; move or "
                          "release them, or reload with force",
                          kinds.data, some.data);
        error = error_with(error, "lightpaths", json_incref(names));
    }
    json_decref(names);
    buffer_free(&some);
    buffer_free(&kinds);
    return error;
}

/* Those that were broken already come first, and then the least urgent. */
static int
compare_expendable(const void *a_, const void *b_)
{
    const struct lightpath *a = *(struct lightpath *const *) a_;
    const struct lightpath *b = *(struct lightpath *const *) b_;

    if (a->state != b->state) {
        return a->state > b->state ? -1 : 1;
    }
    if (a->data.asks.priority != b->data.asks.priority) {
        return a->data.asks.priority > b->data.asks.priority ? -1 : 1;
    }
    return strcmp(b->data.name, a->data.name);
}

/* Replaces 'lp' by one whose path number 'which' is broken and holds no
 * regenerators. */
static void
break_path(struct journal *journal, const struct lightpath *lp, unsigned which,
           const char *by)
{
    const struct topology_state *topology = &journal->ledger->topology;
    struct parsed_lightpath parsed;
    struct buffer text = {0};

    lightpath_json_format(&lp->data, topology->network, 0, false, &text);
    json_t *json = xcheck(json_loads(text.data, 0, NULL));
    json_object_set_new(json_array_get(json_object_get(json, "paths"), which),
                        "lacks_regenerators", json_true());
    text.length = 0;
    json_add_tree(&text, json);
    json_decref(json);

    struct error *error = lightpath_parse_text(
        text.data, text.length, topology->network, NULL, &parsed);
    parsed.data.revision = 0;
    if (!error) {
        journal_put(journal, &parsed.data, "lightpath.changed", by);
    }
    error_destroy(error);
    parsed_lightpath_clear(&parsed);
    buffer_free(&text);
}

void
network_harm_free_pools(struct journal *journal, const struct ledger *before,
                        const char *by)
{
    const struct ledger *ledger = journal->ledger;
    struct selection users = {0};

    for (struct lightpath *lp = ledger_first(ledger, NULL); lp;
         lp = ledger_next(lp)) {
        if (ledger_overdraws(ledger, lp, NULL)) {
            selection_add(&users, lp);
        }
    }
    if (users.n) {
        qsort(users.items, users.n, sizeof(struct lightpath *),
              compare_expendable);
    }
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < users.n; i++) {
            const char *name = users.items[i]->data.name;
            const struct lightpath_data *was = &ledger_find(before, name)->data;

            /* An orphaned path held none, so it is the first to go without. */
            for (unsigned path = was->n_paths; path-- > 0;) {
                const struct lightpath *lp = ledger_find(ledger, name);
                if ((pass || was->orphaned_paths[path])
                    && takes_from_overdrawn(ledger->occupancy,
                                            &lp->data.paths[path])) {
                    break_path(journal, lp, path, by);
                }
            }
        }
    }
    selection_clear(&users);
}

char *
network_harm_margin_warning(const struct ledger *ledger)
{
    struct buffer text = {0};
    size_t n = 0;

    if (!ledger->n_short_of_margin) {
        return NULL;
    }
    buffer_puts(&text, "short of margin on the network as it is now: ");
    for (const struct lightpath *lp = ledger_first(ledger, NULL);
         lp && n < NAMES_IN_MESSAGE; lp = ledger_next(lp)) {
        if (lp->short_of_margin) {
            add_name(&text, n++, lp->data.name);
        }
    }
    end_names(&text, ledger->n_short_of_margin);
    buffer_puts(&text, "; modify them with reroute, or give them another mode");
    return buffer_steal(&text);
}
