#include "solver/reassign.h"

#include <string.h>

#include "solver/check.h"

/* Whether 'a' and 'b' would take colours on the same arc. */
static bool
contend(const struct graph *graph, bool bidirectional, const struct path *a,
        const struct path *b)
{
    for (uint32_t i = 0; i < a->n_arcs; i++) {
        for (uint32_t j = 0; j < b->n_arcs; j++) {
            if (a->arcs[i] == b->arcs[j]
                || (bidirectional
                    && graph->reverse[a->arcs[i]] == b->arcs[j])) {
                return true;
            }
        }
    }
    return false;
}

/* Finds the colours open to paths[which], given those that the others have. */
static void
find_room(const struct occupancy *o, const struct problem *problem,
          const struct path *paths, unsigned n_paths, unsigned which,
          uint64_t *room)
{
    const struct graph *graph = o->graph;
    const struct path *path = &paths[which];
    size_t n_words = graph->n_words;

    colours_fill(room, graph->n_colours);
    if (problem->allowed_colours) {
        colours_and(room, room, problem->allowed_colours, n_words);
    }
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t reverse = graph->reverse[path->arcs[i]];
        colours_and(room, room, occupancy_free(o, path->arcs[i]), n_words);
        if (problem->bidirectional && reverse != NO_ID) {
            colours_and(room, room, occupancy_free(o, reverse), n_words);
        }
    }
    for (unsigned i = 0; i < n_paths; i++) {
        if (i != which
            && contend(graph, problem->bidirectional, path, &paths[i])) {
            colours_minus(room, room, paths[i].colours, n_words);
        }
    }
}

/* The two pickers add to 'set' up to 'wanted' colours of 'room', those in 'had'
 * first and then the lowest, and return how many. */
static unsigned
pick_scattered(const uint64_t *room, const uint64_t *had, size_t n_words,
               unsigned wanted, uint64_t *set)
{
    unsigned n = 0;
    for (int pass = 0; pass < 2; pass++) {
        COLOURS_FOR_EACH (colour, room, n_words) {
            if (n < wanted && colours_has(had, (size_t) colour) == !pass) {
                colours_add(set, (size_t) colour);
                n++;
            }
        }
    }
    return n;
}

static unsigned
pick_run(const uint64_t *room, const uint64_t *had, size_t n_colours,
         unsigned wanted, uint64_t *set)
{
    unsigned width = 0, kept = 0;
    unsigned best_width = 0, best_kept = 0;
    size_t best_end = 0;

    for (size_t colour = 0; colour < n_colours; colour++) {
        if (!colours_has(room, colour)) {
            width = kept = 0;
            continue;
        }
        kept += colours_has(had, colour);
        if (width < wanted) {
            width++;
        } else {
            kept -= colours_has(had, colour - width);
        }
        if (width > best_width || (width == best_width && kept > best_kept)) {
            best_width = width;
            best_kept = kept;
            best_end = colour;
        }
    }
    for (unsigned i = 0; i < best_width; i++) {
        colours_add(set, best_end - i);
    }
    return best_width;
}

bool
reassign_colours(const struct occupancy *o, const struct problem *problem,
                 const struct path *paths, unsigned n_paths,
                 struct reassignment *result)
{
    const struct graph *graph = o->graph;
    size_t n_words = graph->n_words;
    if (n_paths < problem->min_paths || n_paths > problem->max_paths) {
        return false;
    }

    int later = 0; /* What the paths after this one have now. */
    for (unsigned i = 0; i < n_paths; i++) {
        result->paths[i] = paths[i];
        later += (int) colours_count(paths[i].colours, n_words);
    }

    int left = (int) problem->colours;
    for (unsigned i = 0; i < n_paths; i++) {
        /* Growth goes to the first paths, and shrinking falls on the last. */
        int has = (int) colours_count(paths[i].colours, n_words);
        int most = left - (int) (n_paths - 1 - i);
        later -= has;
        int wanted = left - later > has ? left - later : has;
        wanted = wanted < most ? wanted : most;
        wanted = problem->protect ? (int) problem->colours : wanted;
        if (wanted < 1) {
            return false;
        }

        uint64_t room[COLOURS_MAX_WORDS] = {0};
        uint64_t *set = memset(result->colours[i], 0, n_words * sizeof *set);
        find_room(o, problem, result->paths, n_paths, i, room);
        left -= (int) (problem->contiguous
                           ? pick_run(room, paths[i].colours, graph->n_colours,
                                      (unsigned) wanted, set)
                           : pick_scattered(room, paths[i].colours, n_words,
                                            (unsigned) wanted, set));
        result->paths[i].colours = set;
    }
    return !check_paths(o, problem, result->paths, n_paths);
}
