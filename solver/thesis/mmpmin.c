/* MMPMin: Algorithm 9, with the bound of the prose of section 6.2.
 *
 * Each path in turn is the shortest that keeps a colour.  It takes all the
 * colours that it can while leaving one for each later path, and what it uses
 * then leaves the graph.  Nothing is ever undone. */
#include <string.h>

#include "solver/cost.h"
#include "solver/thesis/dijkstra_qtx.h"
#include "solver/thesis/thesis.h"

struct mmpmin {
    struct instance in;
    uint64_t *colours; /* The instance's, which are ours to change. */
};

static void
remove_colours(struct mmpmin *m, uint32_t arc, const uint64_t *colours)
{
    if (arc != NO_ID) {
        uint64_t *own = m->colours + (size_t) arc * m->in.n_words;
        colours_minus(own, own, colours, m->in.n_words);
    }
}

static void
remove_arc(struct mmpmin *m, uint32_t arc)
{
    if (arc != NO_ID) {
        remove_colours(m, arc, instance_colours(&m->in, arc));
    }
}

/* Removes every link that shares an SRLG with 'path'. */
static void
remove_srlgs(struct mmpmin *m, const struct path *path)
{
    const struct graph *graph = m->in.graph;
    bool *used =
        search_alloc_filled(m->in.search, graph->n_srlgs + 1, sizeof *used, 0);
    if (!used || !search_spend(m->in.search, graph->n_links / 4)) {
        return;
    }

    for (uint32_t i = 0; i < path->n_arcs; i++) {
        const uint32_t *first = &graph->first_srlg[graph->link[path->arcs[i]]];
        for (uint32_t j = first[0]; j < first[1]; j++) {
            used[graph->srlgs[j]] = true;
        }
    }
    for (uint32_t link = 0; link < graph->n_links; link++) {
        const uint32_t *first = &graph->first_srlg[link];
        for (uint32_t j = first[0]; j < first[1]; j++) {
            if (used[graph->srlgs[j]]) {
                remove_arc(m, graph->forward[link]);
                remove_arc(m, graph->reverse[graph->forward[link]]);
            }
        }
    }
}

static void
remove_path(struct mmpmin *m, const struct path *path)
{
    const struct graph *graph = m->in.graph;
    const struct problem *problem = m->in.problem;

    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t arc = path->arcs[i];
        if (problem->disjoint & DISJOINT_ARC) {
            remove_arc(m, arc);
        } else {
            remove_colours(m, arc, path->colours);
        }
        if (problem->disjoint & DISJOINT_LINK) {
            remove_arc(m, graph->reverse[arc]);
        } else if (problem->bidirectional) {
            remove_colours(m, graph->reverse[arc], path->colours);
        }
        if (i && problem->disjoint & DISJOINT_NODE) {
            const uint32_t *first = &graph->first_out[graph->tail[arc]];
            for (uint32_t out = first[0]; out < first[1]; out++) {
                remove_arc(m, out);
            }
        }
    }
    if (problem->disjoint & DISJOINT_SRLG) {
        remove_srlgs(m, path);
    }
}

/* Returns true if it found 'n_paths' paths that carry all the colours. */
static bool
place_paths(const struct instance *whole, unsigned n_paths, struct path *paths)
{
    const struct problem *problem = whole->problem;
    struct mmpmin m = {.in = *whole};
    unsigned left = problem->colours;

    if (n_paths > 1) {
        size_t n = whole->graph->n_arcs * whole->n_words;
        m.colours = search_alloc(whole->search, n + 1, sizeof *m.colours);
        if (!m.colours || !search_spend(whole->search, n / 16)) {
            return false;
        }
        m.in.colours = memcpy(m.colours, whole->colours, n * sizeof *m.colours);
    }

    for (unsigned i = 0; i < n_paths; i++) {
        unsigned n_later = n_paths - 1 - i;
        const struct partial *end = dijkstra_qtx_nearest(&m.in, NULL);
        if (!end) {
            return false;
        }

        unsigned n = problem->protect ? problem->colours : left - n_later;
        n = n < end->room ? n : end->room;
        left = problem->protect ? 0 : left - n;
        if (!partial_arcs(&m.in, end, &paths[i])
            || !instance_assign(&m.in, end->colours, n, &paths[i])) {
            return false;
        }
        if (n_later) {
            remove_path(&m, &paths[i]);
        }
    }
    return !left && !whole->search->limit;
}

void
mmpmin_solve(struct search *search)
{
    const struct problem *problem = search->problem;
    struct answer *answer = search->answer;
    struct instance in;
    int64_t least = 0;

    if (!instance_init(&in, search)) {
        return;
    }
    for (unsigned n = problem->min_paths;
         n <= problem->max_paths && (problem->protect || n <= problem->colours);
         n++) {
        struct path paths[PATHS_MAX] = {0};
        if (!place_paths(&in, n, paths)) {
            continue;
        }
        int64_t cost =
            cost_of_paths(search->graph, problem->objective, paths, n);
        if (answer->outcome != OUTCOME_FOUND || cost < least) {
            least = cost;
            answer->outcome = OUTCOME_FOUND;
            answer->n_paths = n;
            memcpy(answer->paths, paths, n * sizeof *paths);
        }
    }
}
