#include "solver/sharing.h"

#include <stdlib.h>

/* Stands among the users of a resource for the problem's 'shunned'. */
#define SHUNNED (1U << PATHS_MAX)

struct use {
    struct resource resource;
    unsigned users; /* A bit for each path. */
};

static int
compare_uses(const void *a_, const void *b_)
{
    const struct resource *a = a_, *b = b_;
    if (a->kind != b->kind) {
        return a->kind < b->kind ? -1 : 1;
    }
    return (a->id > b->id) - (a->id < b->id);
}

/* Stores the uses of 'path', unless 'uses' is NULL, and returns how many. */
static size_t
list_uses(const struct graph *graph, const struct path *path, unsigned user,
          struct use *uses)
{
    size_t n = 0;

    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t arc = path->arcs[i], link = graph->link[arc];
        const uint32_t *first = &graph->first_srlg[link];
        if (!uses) {
            n += 3 + first[1] - first[0];
            continue;
        }
        uses[n++] = (struct use){{RESOURCE_ARC, arc}, user};
        uses[n++] = (struct use){{RESOURCE_LINK, link}, user};
        if (i) {
            uses[n++] = (struct use){{RESOURCE_NODE, graph->tail[arc]}, user};
        }
        for (uint32_t j = first[0]; j < first[1]; j++) {
            uses[n++] = (struct use){{RESOURCE_SRLG, graph->srlgs[j]}, user};
        }
    }
    return n;
}

static bool
is_shared(struct use use, unsigned disjoint)
{
    static const unsigned covered_by[] = {
        [RESOURCE_ARC] = DISJOINT_ARC,
        [RESOURCE_LINK] = DISJOINT_LINK,
        [RESOURCE_NODE] = DISJOINT_NODE,
        [RESOURCE_SRLG] = DISJOINT_SRLG,
    };

    if (disjoint & DISJOINT_LINK) {
        disjoint &=
            ~(unsigned) DISJOINT_ARC; /* The link counts for its arcs. */
    }
    return __builtin_popcount(use.users) > 1
           && (use.users & SHUNNED || disjoint & covered_by[use.resource.kind]);
}

bool
sharing_list(const struct graph *graph, const struct problem *problem,
             const struct path *paths, unsigned n_paths,
             struct resource **shared, size_t *n_shared)
{
    size_t room = problem->shunned.n + 1, n = 0;

    for (unsigned i = 0; i < n_paths; i++) {
        room += list_uses(graph, &paths[i], 0, NULL);
    }
    struct use *uses = calloc(room, sizeof *uses);
    *shared = uses ? calloc(room, sizeof **shared) : NULL;
    *n_shared = 0;
    if (!*shared) {
        free(uses);
        return false;
    }

    for (size_t i = 0; i < problem->shunned.n; i++) {
        uses[n++] = (struct use){problem->shunned.items[i], SHUNNED};
    }
    for (unsigned i = 0; i < n_paths; i++) {
        n += list_uses(graph, &paths[i], 1U << i, uses + n);
    }
    qsort(uses, n, sizeof *uses, compare_uses);
    for (size_t i = 0; i < n; i++) {
        if (i + 1 < n && !compare_uses(&uses[i], &uses[i + 1])) {
            uses[i + 1].users |= uses[i].users;
        } else if (is_shared(uses[i], problem->disjoint)) {
            (*shared)[(*n_shared)++] = uses[i].resource;
        }
    }
    free(uses);
    return true;
}

size_t
sharing_count(const struct graph *graph, const struct problem *problem,
              const struct path *paths, unsigned n_paths)
{
    struct resource *shared;
    size_t n;

    if (!problem->allow_shared) {
        return 0;
    }
    if (!sharing_list(graph, problem, paths, n_paths, &shared, &n)) {
        return SIZE_MAX;
    }
    free(shared);
    return n;
}
