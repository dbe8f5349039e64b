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
    LIST_HEAD(, lightpath) waiting; /* To be restored. */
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

/* NOLINTBEGIN: libbsd's code. */
RB_GENERATE_INTERNAL(name_tree, lightpath, by_name, compare_names,
                     UNUSED static)
RB_GENERATE_INTERNAL(expiry_tree, lightpath, by_expiry, compare_expiries,
                     UNUSED static)
RB_GENERATE_INTERNAL(owner_tree, owner, entry, compare_owners, UNUSED static)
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

static void
drop_claims(struct ledger *ledger, struct lightpath *lp, size_t n)
{
    for (struct claim *claim = lp->claims; claim < lp->claims + n; claim++) {
        occupancy_give(ledger->occupancy, claim->arc,
                       lp->data.paths[claim->path].colours);
        LIST_REMOVE(claim, on_arc);
    }
}

static bool
is_waiting(const struct lightpath *lp)
{
    return lp->broken && lp->data.restore;
}

bool
ledger_add(struct ledger *ledger, struct lightpath *lp)
{
    struct occupancy *o = ledger->occupancy;
    for (size_t i = 0; i < lp->n_claims; i++) {
        struct claim *claim = &lp->claims[i];
        const uint64_t *colours = lp->data.paths[claim->path].colours;
        if (colours_overlap(occupancy_held(o, claim->arc), colours,
                            o->graph->n_words)) {
            drop_claims(ledger, lp, i);
            return false;
        }
        occupancy_take(o, claim->arc, colours);
        LIST_INSERT_HEAD(&ledger->claims[claim->arc], claim, on_arc);
    }

    UNUSED const struct lightpath *namesake =
        RB_INSERT(name_tree, &ledger->index->by_name, lightpath_ref(lp));
    assert(!namesake);
    if (lp->data.expires_ms) {
        RB_INSERT(expiry_tree, &ledger->index->by_expiry, lp);
    }
    if (is_waiting(lp)) {
        LIST_INSERT_HEAD(&ledger->index->waiting, lp, waiting);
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
    occupancy_admitted(o, b->n_paths, width, b->contiguous);
}

void
ledger_remove(struct ledger *ledger, struct lightpath *lp)
{
    drop_claims(ledger, lp, lp->n_claims);
    RB_REMOVE(name_tree, &ledger->index->by_name, lp);
    if (lp->data.expires_ms) {
        RB_REMOVE(expiry_tree, &ledger->index->by_expiry, lp);
    }
    if (is_waiting(lp)) {
        LIST_REMOVE(lp, waiting);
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

bool
ledger_has_waiting(const struct ledger *ledger)
{
    return !LIST_EMPTY(&ledger->index->waiting);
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
    struct selection distinct = {0};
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

    if (all.n) {
        qsort(all.items, all.n, sizeof(struct lightpath *), compare_selected);
    }
    for (size_t i = 0; i < all.n; i++) {
        if (!i || all.items[i] != all.items[i - 1]) {
            selection_add(&distinct, all.items[i]);
        }
    }
    selection_clear(&all);
    return distinct;
}
