#include "solver/diversity.h"

#include <stdlib.h>
#include <string.h>

#include "solver/resource.h"

void
diversity_init(struct diversity *diversity, const struct problem *problem)
{
    *diversity = (struct diversity){.problem = *problem};
}

void
diversity_clear(struct diversity *diversity)
{
    free(diversity->nodes);
    free(diversity->links);
    free(diversity->arcs);
    free(diversity->srlgs);
    free(diversity->shunned);
}

/* Moves 'list' to '*storage', with room for 'more'. */
static bool
make_room(struct ids *list, uint32_t **storage, size_t more)
{
    uint32_t *ids = calloc(list->n + more + 1, sizeof *ids);
    if (!ids) {
        return false;
    }
    if (list->n) {
        memcpy(ids, list->ids, list->n * sizeof *ids);
    }
    free(*storage);
    list->ids = *storage = ids;
    return true;
}

static void
add(struct diversity *d, enum resource_kind kind, uint32_t id)
{
    struct problem *p = &d->problem;

    if (p->allow_shared) {
        d->shunned[p->shunned.n++] = (struct resource){kind, id};
    } else if (kind == RESOURCE_ARC) {
        d->arcs[p->avoid_arcs.n++] = id;
    } else if (kind == RESOURCE_LINK) {
        d->links[p->avoid_links.n++] = id;
    } else if (kind == RESOURCE_NODE) {
        d->nodes[p->avoid_nodes.n++] = id;
    } else {
        d->srlgs[p->avoid_srlgs.n++] = id;
    }
}

static void
avoid_arc(struct diversity *d, const struct graph *graph, uint32_t arc,
          unsigned disjoint)
{
    struct problem *p = &d->problem;
    uint32_t link = graph->link[arc];
    uint32_t ends[] = {graph->tail[arc], graph->head[arc]};

    if (disjoint & DISJOINT_LINK || (p->allow_shared && p->bidirectional)) {
        add(d, RESOURCE_LINK, link);
    } else {
        add(d, RESOURCE_ARC, arc);
    }
    for (int i = 0; disjoint & DISJOINT_NODE && i < 2; i++) {
        if (ends[i] != p->source && ends[i] != p->target) {
            add(d, RESOURCE_NODE, ends[i]);
        }
    }
    for (uint32_t i = graph->first_srlg[link];
         disjoint & DISJOINT_SRLG && i < graph->first_srlg[link + 1]; i++) {
        add(d, RESOURCE_SRLG, graph->srlgs[i]);
    }
}

bool
diversity_avoid(struct diversity *d, const struct graph *graph,
                const struct path *paths, unsigned n_paths, bool bidirectional,
                unsigned disjoint)
{
    if (!disjoint) {
        return true;
    }

    size_t n_arcs = 0, n_srlgs = 0;
    for (const struct path *path = paths; path < paths + n_paths; path++) {
        n_arcs += path->n_arcs;
        for (uint32_t i = 0; i < path->n_arcs; i++) {
            uint32_t link = graph->link[path->arcs[i]];
            n_srlgs += graph->first_srlg[link + 1] - graph->first_srlg[link];
        }
    }

    struct problem *p = &d->problem;
    if (p->allow_shared) {
        struct resource *items =
            calloc(p->shunned.n + 3 * n_arcs + n_srlgs + 1, sizeof *items);
        if (!items) {
            return false;
        }
        if (p->shunned.n) {
            memcpy(items, p->shunned.items, p->shunned.n * sizeof *items);
        }
        free(d->shunned);
        p->shunned.items = d->shunned = items;
    } else if (!make_room(&p->avoid_nodes, &d->nodes, 2 * n_arcs)
               || !make_room(&p->avoid_links, &d->links, n_arcs)
               || !make_room(&p->avoid_arcs, &d->arcs, n_arcs)
               || !make_room(&p->avoid_srlgs, &d->srlgs, n_srlgs)) {
        return false;
    }

    disjoint |= bidirectional ? DISJOINT_LINK : 0;
    for (const struct path *path = paths; path < paths + n_paths; path++) {
        for (uint32_t i = 0; i < path->n_arcs; i++) {
            avoid_arc(d, graph, path->arcs[i], disjoint);
        }
    }
    return true;
}

bool
diversity_forbid(struct diversity *d, const struct graph *graph,
                 const struct path *paths, unsigned n_paths, bool bidirectional,
                 unsigned disjoint)
{
    bool allow_shared = d->problem.allow_shared;

    d->problem.allow_shared = false;
    bool done =
        diversity_avoid(d, graph, paths, n_paths, bidirectional, disjoint);
    d->problem.allow_shared = allow_shared;
    return done;
}
