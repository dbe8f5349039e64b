#include "solver/diversity.h"

#include <stdlib.h>
#include <string.h>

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
avoid_arc(struct diversity *d, const struct graph *graph, uint32_t arc,
          unsigned disjoint)
{
    struct problem *p = &d->problem;
    uint32_t link = graph->link[arc];
    uint32_t ends[] = {graph->tail[arc], graph->head[arc]};

    if (disjoint & DISJOINT_LINK) {
        d->links[p->avoid_links.n++] = link;
    } else {
        d->arcs[p->avoid_arcs.n++] = arc;
    }
    for (int i = 0; disjoint & DISJOINT_NODE && i < 2; i++) {
        if (ends[i] != p->source && ends[i] != p->target) {
            d->nodes[p->avoid_nodes.n++] = ends[i];
        }
    }
    for (uint32_t i = graph->first_srlg[link];
         disjoint & DISJOINT_SRLG && i < graph->first_srlg[link + 1]; i++) {
        d->srlgs[p->avoid_srlgs.n++] = graph->srlgs[i];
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
    if (!make_room(&p->avoid_nodes, &d->nodes, 2 * n_arcs)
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
