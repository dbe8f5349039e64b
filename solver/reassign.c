#include "solver/reassign.h"

#include <string.h>

#include "solver/check.h"
#include "solver/modes.h"

/* Whether 'a' and 'b' would take colours on the same arc. */
static bool
contend(const struct graph *graph, bool bidirectional, struct segment a,
        struct segment b)
{
    for (uint32_t i = 0; i < a.n_arcs; i++) {
        for (uint32_t j = 0; j < b.n_arcs; j++) {
            if (a.arcs[i] == b.arcs[j]
                || (bidirectional && graph->reverse[a.arcs[i]] == b.arcs[j])) {
                return true;
            }
        }
    }
    return false;
}

static void
keep_free(const struct occupancy *o, const struct problem *problem,
          struct segment segment, uint64_t *room)
{
    size_t n_words = o->graph->n_words;

    for (uint32_t i = 0; i < segment.n_arcs; i++) {
        uint32_t reverse = o->graph->reverse[segment.arcs[i]];
        colours_and(room, room, occupancy_free(o, segment.arcs[i]), n_words);
        if (problem->bidirectional && reverse != NO_ID) {
            colours_and(room, room, occupancy_free(o, reverse), n_words);
        }
    }
}

/* Finds the colours open to a segment of paths[which], given those that the
 * other paths have. */
static void
find_room(const struct occupancy *o, const struct problem *problem,
          const struct path *paths, unsigned n_paths, unsigned which,
          struct segment segment, uint64_t *room)
{
    const struct graph *graph = o->graph;
    size_t n_words = graph->n_words;

    colours_fill(room, graph->n_colours);
    if (problem->allowed_colours) {
        colours_and(room, room, problem->allowed_colours, n_words);
    }
    keep_free(o, problem, segment, room);
    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        if (!segment_is_at_end(&paths[which], segment, end)) {
            continue;
        }
        port_table_keep_free(&o->ports, problem->ports, problem->bidirectional,
                             end, room, n_words);
        if (problem->end_colours[end]) {
            colours_and(room, room, problem->end_colours[end], n_words);
        }
        for (unsigned i = 0;
             problem_ties_colours_at(problem, end) && i < n_paths; i++) {
            unsigned at_end = end == END_SOURCE ? 0 : paths[i].n_regenerations;
            struct segment other = path_segment(&paths[i], at_end, n_words);
            keep_free(o, problem, other, room);
            if (i < which) {
                colours_and(room, room, other.colours, n_words);
            }
        }
    }
    for (unsigned i = 0; i < n_paths; i++) {
        for (unsigned j = 0; i != which && j < path_n_segments(&paths[i]);
             j++) {
            struct segment other = path_segment(&paths[i], j, n_words);
            if (contend(graph, problem->bidirectional, segment, other)) {
                colours_minus(room, room, other.colours, n_words);
            }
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

static bool
try_choice(const struct occupancy *o, const struct problem *problem,
           const struct mode_choice *choice, const struct path *paths,
           unsigned n_paths, struct reassignment *result)
{
    const struct graph *graph = o->graph;
    const uint64_t *band = graph->modes->modes[choice->mode].band;
    size_t n_words = graph->n_words;

    memcpy(result->paths, paths, n_paths * sizeof *paths);
    for (unsigned i = 0; i < n_paths; i++) {
        for (unsigned j = 0; j < path_n_segments(&paths[i]); j++) {
            struct segment segment = path_segment(&paths[i], j, n_words);
            uint64_t *set = result->colours[i] + j * n_words;
            uint64_t room[COLOURS_MAX_WORDS] = {0};

            find_room(o, problem, result->paths, n_paths, i, segment, room);
            if (band) {
                colours_and(room, room, band, n_words);
            }
            memset(set, 0, n_words * sizeof *set);
            pick_run(room, segment.colours, graph->n_colours, choice->colours,
                     set);
        }
        result->paths[i].colours = result->colours[i];
        result->paths[i].mode = (uint16_t) choice->mode;
        result->paths[i].carriers = (uint16_t) choice->carriers;
    }
    return !check_paths(o, problem, result->paths, n_paths);
}

static bool
is_cheaper(const struct graph *graph, const struct mode_choice *a,
           const struct mode_choice *b)
{
    int64_t a_cost = graph->modes->modes[a->mode].cost * a->carriers;
    int64_t b_cost = graph->modes->modes[b->mode].cost * b->carriers;
    return a_cost != b_cost ? a_cost < b_cost : a->colours < b->colours;
}

static bool
reassign_mode(const struct occupancy *o, const struct problem *problem,
              const struct path *paths, unsigned n_paths,
              struct reassignment *result)
{
    const struct mode_choice *own = problem_choice_of(problem, &paths[0]);
    const struct mode_choice *best = NULL;

    if (own && try_choice(o, problem, own, paths, n_paths, result)) {
        return true;
    }
    for (unsigned i = 0; i < problem->n_choices; i++) {
        const struct mode_choice *choice = &problem->choices[i];
        if ((!best || is_cheaper(o->graph, choice, best))
            && try_choice(o, problem, choice, paths, n_paths, result)) {
            best = choice;
        }
    }
    return best && try_choice(o, problem, best, paths, n_paths, result);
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
    if (problem->n_choices) {
        return reassign_mode(o, problem, paths, n_paths, result);
    }

    int later = 0; /* What the paths after this one have now. */
    for (unsigned i = 0; i < n_paths; i++) {
        result->paths[i] = paths[i];
        result->paths[i].n_regenerations = result->paths[i].carriers = 0;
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
        find_room(o, problem, result->paths, n_paths, i,
                  path_segment(&result->paths[i], 0, n_words), room);
        left -= (int) (problem->contiguous
                           ? pick_run(room, paths[i].colours, graph->n_colours,
                                      (unsigned) wanted, set)
                           : pick_scattered(room, paths[i].colours, n_words,
                                            (unsigned) wanted, set));
        result->paths[i].colours = set;
    }
    return !check_paths(o, problem, result->paths, n_paths);
}
