#include "daemon/state/ledger.h"

#include <assert.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"

struct owner {
    RB_ENTRY(owner) entry;
    char *name;
    size_t n_lightpaths;
};

struct ledger_index {
    RB_HEAD(name_tree, lightpath) by_name;
    RB_HEAD(expiry_tree, lightpath) by_expiry; /* Those that have a lease. */
    RB_HEAD(owner_tree, owner) owners;
    RB_HEAD(diversity_tree, diversity_entry) diversity;
    LIST_HEAD(, lightpath) waiting; /* To be restored. */
    size_t n_waiting;
};

static int
compare_names(const struct lightpath *a, const struct lightpath *b)
{
    return strcmp(a->data.name, b->data.name);
}

static int
compare_expiries(const struct lightpath *a, const struct lightpath *b)
{
    if (a->data.expires_ms == b->data.expires_ms) {
        return compare_names(a, b);
    }
    return a->data.expires_ms < b->data.expires_ms ? -1 : 1;
}

static int
compare_owners(const struct owner *a, const struct owner *b)
{
    return strcmp(a->name, b->name);
}

/* By the name that is given, and then by the lightpath that gives it.  A key
 * without a lightpath comes first. */
static int
compare_diversity(const struct diversity_entry *a,
                  const struct diversity_entry *b)
{
    int order = strcmp(a->other, b->other);
    if (order || a == b) {
        return order;
    }
    if (!a->lightpath || !b->lightpath) {
        return a->lightpath ? 1 : -1;
    }
    if (a->lightpath == b->lightpath) {
        return a < b ? -1 : 1;
    }
    return compare_names(a->lightpath, b->lightpath);
}

/* NOLINTBEGIN: libbsd's code. */
RB_GENERATE_INTERNAL(name_tree, lightpath, by_name, compare_names,
                     UNUSED static)
RB_GENERATE_INTERNAL(expiry_tree, lightpath, by_expiry, compare_expiries,
                     UNUSED static)
RB_GENERATE_INTERNAL(owner_tree, owner, entry, compare_owners, UNUSED static)
RB_GENERATE_INTERNAL(diversity_tree, diversity_entry, by_name,
                     compare_diversity, UNUSED static)
/* NOLINTEND */

struct ledger *
ledger_create(struct network *network, struct record *record)
{
    const struct graph *graph = network->graph;
    struct ledger *ledger = xmalloc(sizeof *ledger);
    *ledger = (struct ledger){
        .topology = {network_ref(network), xcalloc(graph->n_links, 1)},
        .network_record = record ? record_ref(record) : NULL,
        .occupancy = xcheck(occupancy_create(graph)),
        .claims = xcalloc(graph->n_arcs, sizeof(struct claims)),
        .index = xcalloc(1, sizeof(struct ledger_index)),
    };
    return ledger;
}

void
ledger_destroy(struct ledger *ledger)
{
    if (!ledger) {
        return;
    }
    for (struct lightpath *lp; (lp = RB_ROOT(&ledger->index->by_name));) {
        ledger_remove(ledger, lp);
        lightpath_unref(lp);
    }
    free(ledger->index);
    free(ledger->claims);
    occupancy_destroy(ledger->occupancy);
    record_unref(ledger->network_record);
    free(ledger->topology.link_states);
    network_unref(ledger->topology.network);
    free(ledger);
}

static struct owner *
find_owner(const struct ledger *ledger, const char *name)
{
    struct owner key = {.name = (char *) name};
    return RB_FIND(owner_tree, &ledger->index->owners, &key);
}

static void
count_owned(struct ledger *ledger, const char *name, bool more)
{
    struct owner *owner = find_owner(ledger, name);
    if (!owner) {
        owner = xcalloc(1, sizeof *owner);
        owner->name = xstrdup(name);
        RB_INSERT(owner_tree, &ledger->index->owners, owner);
    }
    if (more) {
        owner->n_lightpaths++;
    } else if (!--owner->n_lightpaths) {
        RB_REMOVE(owner_tree, &ledger->index->owners, owner);
        free(owner->name);
        free(owner);
    }
}

size_t
ledger_count_owned(const struct ledger *ledger, const char *name)
{
    const struct owner *owner = find_owner(ledger, name);
    return owner ? owner->n_lightpaths : 0;
}

static bool
is_waiting(const struct lightpath *lp)
{
    return lp->state != LIGHTPATH_UP && lp->data.asks.restore;
}

static bool
is_free(const struct ledger *ledger, const struct claim *claim)
{
    size_t n_words = ledger->occupancy->graph->n_words;
    const struct claim *other;

    if (!claim_is_off_grid(claim)) {
        return !colours_overlap(occupancy_held(ledger->occupancy, claim->arc),
                                claim->colours, n_words);
    }
    LIST_FOREACH (other, &ledger->claims[claim->arc], on_arc) {
        if (!claim_is_off_grid(other)
            && colours_overlap(other->colours, claim->colours, n_words)) {
            return false;
        }
    }
    return true;
}

/* Gives back what the paths in the mask 'which' hold. */
static void
release_paths(struct ledger *ledger, struct lightpath *lp, unsigned which)
{
    struct claim *end = lp->claims + lp->n_claims;
    const struct claim *other;

    lightpath_data_release(&lp->data, which, ledger->occupancy);
    for (struct claim *claim = lp->claims; claim < end; claim++) {
        if (which & (1U << claim->path)) {
            LIST_REMOVE(claim, on_arc);
        }
    }

    /* An off-grid path may have shared colours with its neighbours. */
    for (struct claim *claim = lp->claims; lp->data.off_grid && claim < end;
         claim++) {
        LIST_FOREACH (other, &ledger->claims[claim->arc], on_arc) {
            occupancy_take(ledger->occupancy, other->arc, other->colours);
        }
    }
}

/* Takes one path after another, so that each is checked against the last. */
static bool
hold_paths(struct ledger *ledger, struct lightpath *lp)
{
    struct claim *first = lp->claims, *end = lp->claims + lp->n_claims;

    /* Its own paths may share a colour at a port, so that is checked first. */
    if (!lightpath_data_ports_are_free(&lp->data, ALL_PATHS,
                                       ledger->occupancy)) {
        return false;
    }
    for (unsigned path = 0; path < lp->data.n_paths; path++) {
        struct claim *next = first;
        for (; next < end && next->path == path; next++) {
            if (!is_free(ledger, next)) {
                release_paths(ledger, lp, (1U << path) - 1);
                return false;
            }
        }
        for (; first < next; first++) {
            LIST_INSERT_HEAD(&ledger->claims[first->arc], first, on_arc);
        }
        lightpath_data_hold(&lp->data, 1U << path, ledger->occupancy);
    }
    return true;
}

bool
ledger_overdraws(const struct ledger *ledger, const struct lightpath *lp,
                 const struct lightpath *before)
{
    const struct graph *graph = ledger->occupancy->graph;

    for (unsigned i = 0; i < lp->data.n_paths; i++) {
        const struct path *path = &lp->data.paths[i];
        for (unsigned j = 0; j < path->n_regenerations; j++) {
            uint32_t node = path_site(graph, path, j);
            uint32_t pool = graph->regenerators ? graph->regenerators[node] : 0;
            unsigned had =
                before ? lightpath_data_regenerators(&before->data, graph, node)
                       : 0;
            if (ledger->occupancy->regenerators_used[node] > pool
                && lightpath_data_regenerators(&lp->data, graph, node) > had) {
                return true;
            }
        }
    }
    return false;
}

bool
ledger_add(struct ledger *ledger, struct lightpath *lp)
{
    if (!hold_paths(ledger, lp)) {
        return false;
    }

    UNUSED const struct lightpath *namesake =
        RB_INSERT(name_tree, &ledger->index->by_name, lightpath_ref(lp));
    assert(!namesake);
    if (lp->data.expires_ms) {
        RB_INSERT(expiry_tree, &ledger->index->by_expiry, lp);
    }
    if (is_waiting(lp)) {
        LIST_INSERT_HEAD(&ledger->index->waiting, lp, waiting);
        ledger->index->n_waiting++;
    }
    for (size_t i = 0; i < lp->n_diverse_from; i++) {
        RB_INSERT(diversity_tree, &ledger->index->diversity,
                  &lp->diverse_from[i]);
    }
    if (lp->short_of_margin) {
        ledger->n_short_of_margin++;
    }
    count_owned(ledger, lp->data.owner, true);
    ledger->n_lightpaths++;
    ledger->n_in_state[lp->state]++;
    return true;
}

void
ledger_admitted(struct ledger *ledger, const struct lightpath *lp)
{
    const struct lightpath_data *b = &lp->data;
    struct occupancy *o = ledger->occupancy;
    unsigned width = colours_count(b->paths[0].colours, o->graph->n_words);
    bool contiguous = b->asks.contiguous || b->mode; /* A mode implies it. */
    occupancy_admitted(o, b->n_paths, width, contiguous);
}

void
ledger_remove(struct ledger *ledger, struct lightpath *lp)
{
    release_paths(ledger, lp, ALL_PATHS);
    RB_REMOVE(name_tree, &ledger->index->by_name, lp);
    if (lp->data.expires_ms) {
        RB_REMOVE(expiry_tree, &ledger->index->by_expiry, lp);
    }
    if (is_waiting(lp)) {
        LIST_REMOVE(lp, waiting);
        ledger->index->n_waiting--;
    }
    for (size_t i = 0; i < lp->n_diverse_from; i++) {
        RB_REMOVE(diversity_tree, &ledger->index->diversity,
                  &lp->diverse_from[i]);
    }
    if (lp->short_of_margin) {
        ledger->n_short_of_margin--;
    }
    count_owned(ledger, lp->data.owner, false);
    ledger->n_lightpaths--;
    ledger->n_in_state[lp->state]--;
}

void
ledger_set_link(struct ledger *ledger, uint32_t link, enum link_state state)
{
    ledger->topology.link_states[link] = (uint8_t) state;
    occupancy_close(ledger->occupancy, link, state != LINK_UP);
}

struct lightpath *
ledger_find(const struct ledger *ledger, const char *name)
{
    struct lightpath key;
    key.data.name = name;
    return RB_FIND(name_tree, &ledger->index->by_name, &key);
}

struct lightpath *
ledger_first(const struct ledger *ledger, const char *after)
{
    struct lightpath key;
    key.data.name = after ? after : "";
    struct lightpath *lp = RB_NFIND(name_tree, &ledger->index->by_name, &key);
    return lp && after && !compare_names(lp, &key) ? ledger_next(lp) : lp;
}

struct lightpath *
ledger_next(const struct lightpath *lp)
{
    return RB_NEXT(name_tree, NULL, (struct lightpath *) lp);
}

struct lightpath *
ledger_first_lease(const struct ledger *ledger)
{
    return RB_MIN(expiry_tree, &ledger->index->by_expiry);
}

size_t
ledger_count_waiting(const struct ledger *ledger)
{
    return ledger->index->n_waiting;
}

void
selection_add(struct selection *s, struct lightpath *lp)
{
    s->items = xgrow(s->items, s->n, &s->allocated, sizeof(struct lightpath *));
    s->items[s->n++] = lightpath_ref(lp);
}

void
selection_clear(struct selection *s)
{
    for (size_t i = 0; i < s->n; i++) {
        lightpath_unref(s->items[i]);
    }
    free(s->items);
    *s = (struct selection){0};
}

static int
compare_selected(const void *a, const void *b)
{
    return compare_names(*(struct lightpath *const *) a,
                         *(struct lightpath *const *) b);
}

void
selection_sort(struct selection *s)
{
    size_t n = 0;

    if (s->n) {
        qsort(s->items, s->n, sizeof(struct lightpath *), compare_selected);
    }
    for (size_t i = 0; i < s->n; i++) {
        if (n && !compare_names(s->items[i], s->items[n - 1])) {
            lightpath_unref(s->items[i]);
        } else {
            s->items[n++] = s->items[i];
        }
    }
    s->n = n;
}

static void
select_on_arc(const struct ledger *ledger, uint32_t arc, struct selection *s)
{
    struct claim *claim;
    if (arc != NO_ID) {
        LIST_FOREACH (claim, &ledger->claims[arc], on_arc) {
            selection_add(s, claim->lightpath);
        }
    }
}

struct selection
ledger_select(const struct ledger *ledger, uint32_t link, bool waiting)
{
    const struct graph *graph = ledger->topology.network->graph;
    struct selection all = {0};
    struct lightpath *lp;

    if (link != NO_ID) {
        select_on_arc(ledger, graph->forward[link], &all);
        select_on_arc(ledger, graph->reverse[graph->forward[link]], &all);
    }
    if (waiting) {
        LIST_FOREACH (lp, &ledger->index->waiting, waiting) {
            selection_add(&all, lp);
        }
    }

    selection_sort(&all);
    return all;
}

struct selection
ledger_select_dependents(const struct ledger *ledger, const char *name)
{
    struct diversity_entry key = {.other = (char *) (name ? name : "")};
    struct selection all = {0};

    for (struct diversity_entry *entry =
             RB_NFIND(diversity_tree, &ledger->index->diversity, &key);
         entry && (!name || !strcmp(entry->other, name));
         entry = RB_NEXT(diversity_tree, NULL, entry)) {
        selection_add(&all, entry->lightpath);
    }
    selection_sort(&all);
    return all;
}

struct lightpath *
ledger_find_again(const struct ledger *ledger, const struct lightpath *lp)
{
    struct lightpath *now = ledger_find(ledger, lp->data.name);
    return now && now->serial == lp->serial ? now : NULL;
}

void
selection_add_again(struct selection *to, const struct ledger *ledger,
                    const struct selection *from)
{
    for (size_t i = 0; from && i < from->n; i++) {
        struct lightpath *lp = ledger_find_again(ledger, from->items[i]);
        if (lp) {
            selection_add(to, lp);
        }
    }
}
