#include "solver/exact/conflict.h"

enum {
    MARK_SHUNNED = 1,
    MARK_SHAREABLE,
};

struct scan {
    struct conflicts *conflicts;
    struct conflict *conflict;
    unsigned path;
    int64_t urgency, best_urgency;
    const struct share *shares;
};

static void
set_marks(struct conflicts *c, struct resources list, uint8_t mark)
{
    for (size_t i = 0; i < list.n; i++) {
        c->marks[c->first[list.items[i].kind] + list.items[i].id] = mark;
    }
}

static bool
prepare_marks(struct conflicts *c, size_t n)
{
    struct search *search = c->bounds->search;

    c->marks = search_alloc_filled(search, n, 1, 0);
    if (c->marks) {
        set_marks(c, search->problem->shunned, MARK_SHUNNED);
        set_marks(c, search->problem->shareable, MARK_SHAREABLE);
    }
    return c->marks;
}

static bool
prepare(struct conflicts *c)
{
    const struct graph *graph = c->bounds->graph;

    if (!c->users) {
        c->first[RESOURCE_LINK] = graph->n_arcs;
        c->first[RESOURCE_NODE] = c->first[RESOURCE_LINK] + graph->n_links;
        c->first[RESOURCE_SRLG] = c->first[RESOURCE_NODE] + graph->n_nodes;
        size_t n = c->first[RESOURCE_SRLG] + graph->n_srlgs;
        c->users = search_alloc_filled(c->bounds->search, n, 2, 0);
        c->conflict_count = c->users ? c->users + n : NULL;
        if (c->users && problem_may_share(c->bounds->search->problem)
            && !prepare_marks(c, n)) {
            c->users = NULL;
        }
    }
    return c->users;
}

/* Returns what of 'arc' two paths contend for colours on. */
static struct resource
fibre_of(const struct search *search, uint32_t arc)
{
    const struct problem *problem = search->problem;
    return problem->bidirectional
                   || (problem->disjoint & DISJOINT_LINK
                       && !problem_may_share(problem))
               ? (struct resource){RESOURCE_LINK, search->graph->link[arc]}
               : (struct resource){RESOURCE_ARC, arc};
}

/* Calls 'visit' for each resource of 'arc' that no two paths may share, the
 * widest first. */
static ALWAYS_INLINE void
each_exclusive(const struct search *search, uint32_t arc,
               void (*visit)(void *, struct resource), void *context)
{
    const struct graph *graph = search->graph;
    unsigned disjoint = search->problem->disjoint;

    if (disjoint & DISJOINT_SRLG) {
        const uint32_t *first = &graph->first_srlg[graph->link[arc]];
        for (uint32_t i = first[0]; i < first[1]; i++) {
            visit(context, (struct resource){RESOURCE_SRLG, graph->srlgs[i]});
        }
    }
    if (disjoint & DISJOINT_NODE
        && graph->head[arc] != search->problem->target) {
        visit(context, (struct resource){RESOURCE_NODE, graph->head[arc]});
    }
    if (disjoint & DISJOINT_LINK) {
        visit(context, (struct resource){RESOURCE_LINK, graph->link[arc]});
    } else if (disjoint & DISJOINT_ARC) {
        visit(context, (struct resource){RESOURCE_ARC, arc});
    }
}

/* Notes a use of 'resource', which the paths 'barred' may not share.  Returns
 * the other paths that use it. */
static inline path_set
note_use(struct scan *scan, struct resource resource, path_set barred,
         bool always)
{
    size_t at = scan->conflicts->first[resource.kind] + resource.id;
    path_set others = scan->conflicts->users[at] & ~(1U << scan->path);
    int64_t urgency =
        scan->urgency + scan->conflicts->conflict_count[at] * INT64_C(1024);

    scan->conflicts->users[at] |= 1U << scan->path;
    if (others & barred && urgency > scan->best_urgency) {
        struct conflict *conflict = scan->conflict;
        scan->best_urgency = urgency;
        conflict->found = true;
        conflict->shunned = false;
        conflict->always = always;
        conflict->resource = resource;
        conflict->a = (unsigned) __builtin_ctz(others & barred);
        conflict->b = scan->path;
    }
    return others;
}

static uint8_t
mark_of(const struct scan *scan, struct resource resource)
{
    const struct conflicts *c = scan->conflicts;

    for (const struct share *share = scan->shares; share; share = share->next) {
        if (share->resource.kind == resource.kind
            && share->resource.id == resource.id) {
            return MARK_SHAREABLE;
        }
    }
    return c->marks[c->first[resource.kind] + resource.id];
}

static inline void
note_exclusive(void *scan_, struct resource resource)
{
    struct scan *scan = scan_;

    if (!scan->conflicts->marks || mark_of(scan, resource) != MARK_SHAREABLE) {
        note_use(scan, resource, UINT8_MAX, true);
    }
}

static void
note_if_shunned(struct scan *scan, enum resource_kind kind, uint32_t id)
{
    struct resource resource = {kind, id};
    const struct conflicts *c = scan->conflicts;
    int64_t urgency =
        scan->urgency + c->conflict_count[c->first[kind] + id] * INT64_C(1024);

    if (urgency > scan->best_urgency
        && mark_of(scan, resource) == MARK_SHUNNED) {
        scan->best_urgency = urgency;
        scan->conflict->found = scan->conflict->shunned = true;
        scan->conflict->always = true;
        scan->conflict->resource = resource;
        scan->conflict->b = scan->path;
    }
}

static void
note_shunned_on(struct scan *scan, uint32_t arc)
{
    const struct graph *graph = scan->conflicts->bounds->graph;
    uint32_t link = graph->link[arc];

    for (uint32_t i = graph->first_srlg[link]; i < graph->first_srlg[link + 1];
         i++) {
        note_if_shunned(scan, RESOURCE_SRLG, graph->srlgs[i]);
    }
    note_if_shunned(scan, RESOURCE_NODE, graph->head[arc]);
    note_if_shunned(scan, RESOURCE_LINK, link);
    note_if_shunned(scan, RESOURCE_ARC, arc);
}

static inline void
forget(void *conflicts_, struct resource resource)
{
    struct conflicts *conflicts = conflicts_;
    conflicts->users[conflicts->first[resource.kind] + resource.id] = 0;
}

bool
conflict_find(struct conflicts *c, const struct route *const *routes,
              unsigned n_routes, const path_set *apart,
              struct conflict *conflict)
{
    return conflict_find_beyond(c, routes, n_routes, apart, NULL, conflict);
}

bool
conflict_find_beyond(struct conflicts *c, const struct route *const *routes,
                     unsigned n_routes, const path_set *apart,
                     const struct share *shares, struct conflict *conflict)
{
    struct search *search = c->bounds->search;
    struct scan scan = {c, conflict, 0, 0, INT64_MIN, shares};
    bool shuns = search->problem->shunned.n && search->problem->n_more_shares;
    bool may_meet = !conflict_keeps_apart(search->problem);

    *conflict = (struct conflict){0};
    if (n_routes == 1 && !shuns) {
        return true;
    }
    if (!prepare(c)) {
        return false;
    }

    for (unsigned i = 0; i < n_routes; i++) {
        path_set barred = search->problem->same_colours ? UINT8_MAX : apart[i];

        scan.path = i;
        for (uint32_t j = 0, n = routes[i]->n_arcs; j < n; j++) {
            uint32_t arc = routes[i]->arcs[j];

            /* Near the ends there are fewest ways round. */
            scan.urgency = -(int64_t) (j < n - 1 - j ? j : n - 1 - j);
            each_exclusive(search, arc, note_exclusive, &scan);
            if (shuns) {
                note_shunned_on(&scan, arc);
            }
            if (may_meet) {
                conflict->overlapping[i] |=
                    note_use(&scan, fibre_of(search, arc), barred, false);
            }
        }
        for (unsigned other = 0; other < i; other++) {
            conflict->overlapping[other] |=
                (conflict->overlapping[i] >> other & 1) << i;
        }
    }

    for (unsigned i = 0; i < n_routes; i++) {
        for (uint32_t j = 0; j < routes[i]->n_arcs; j++) {
            each_exclusive(search, routes[i]->arcs[j], forget, c);
            forget(c, fibre_of(search, routes[i]->arcs[j]));
        }
        search->work += 2 + routes[i]->n_arcs / 2;
    }
    return true;
}

void
conflict_count_add(struct conflicts *c, struct resource resource)
{
    uint8_t *conflict_count =
        &c->conflict_count[c->first[resource.kind] + resource.id];
    *conflict_count += *conflict_count < UINT8_MAX;
}

uint32_t
conflict_find_loop(struct conflicts *c, const struct route *route,
                   uint32_t *stage)
{
    const struct bounds *bounds = c->bounds;
    const uint32_t *head = bounds->graph->head;
    uint32_t twice = NO_ID;

    if (!prepare(c)) {
        return NO_ID;
    }
    path_set *seen = c->users + c->first[RESOURCE_NODE];
    const uint8_t *conflict_count = c->conflict_count + c->first[RESOURCE_NODE];
    for (uint32_t i = 0; i < route->n_arcs; i++) {
        uint32_t node = head[route->arcs[i]];
        if (seen[node]
            && (twice == NO_ID
                || conflict_count[node] > conflict_count[twice])) {
            twice = node;
        }
        seen[node] = 1;
    }
    for (uint32_t i = 0; i < route->n_arcs; i++) {
        seen[head[route->arcs[i]]] = 0;
    }
    bounds->search->work += route->n_arcs / 2;

    *stage = 0;
    for (uint32_t i = 0; twice != NO_ID && head[route->arcs[i]] != twice; i++) {
        *stage += bounds->stage_at[head[route->arcs[i]]] != NO_ID;
    }
    return twice;
}

static bool
arc_uses(const struct graph *graph, uint32_t arc, struct resource resource)
{
    uint32_t link = graph->link[arc];

    switch (resource.kind) {
    case RESOURCE_ARC:
        return arc == resource.id;
    case RESOURCE_LINK:
        return link == resource.id;
    case RESOURCE_NODE:
        return graph->head[arc] == resource.id;
    case RESOURCE_SRLG:
        for (uint32_t i = graph->first_srlg[link];
             i < graph->first_srlg[link + 1]; i++) {
            if (graph->srlgs[i] == resource.id) {
                return true;
            }
        }
        break;
    }
    return false;
}

bool
conflict_route_uses(const struct graph *graph, const struct route *route,
                    struct resource resource)
{
    for (uint32_t i = 0; i < route->n_arcs; i++) {
        if (arc_uses(graph, route->arcs[i], resource)) {
            return true;
        }
    }
    return false;
}

struct marking {
    struct search *search;
    uint64_t *map;
};

static inline void
mark(void *marking_, struct resource resource)
{
    struct marking *marking = marking_;
    if (!resources_have(marking->search->problem->shareable, resource)) {
        mask_mark(marking->search, marking->map, resource);
    }
}

void
conflict_mark(struct search *search, uint64_t *map, const struct route *route,
              bool apart)
{
    struct marking marking = {search, map};

    for (uint32_t i = 0; i < route->n_arcs && search_spend(search, 1); i++) {
        each_exclusive(search, route->arcs[i], mark, &marking);
        if (apart) {
            mask_mark(search, map, fibre_of(search, route->arcs[i]));
        }
    }
}
