#include "solver/exact/segments.h"

#include <assert.h>

static bool
is_regenerated_at(const struct graph *graph, const struct route *route,
                  uint32_t node)
{
    struct path path = route_path(route, NULL);

    for (unsigned i = 0; i < path.n_regenerations; i++) {
        if (path_site(graph, &path, i) == node) {
            return true;
        }
    }
    return false;
}

uint32_t
segments_find_overdraft(const struct search *search,
                        const struct route *const *routes, unsigned n_routes,
                        path_set *users)
{
    for (unsigned i = 0; i + 1 < n_routes; i++) {
        struct path path = route_path(routes[i], NULL);

        for (unsigned j = 0; j < path.n_regenerations; j++) {
            uint32_t site = path_site(search->graph, &path, j);
            uint32_t needed = 0;

            *users = 0;
            for (unsigned k = i; k < n_routes; k++) {
                if (is_regenerated_at(search->graph, routes[k], site)) {
                    *users |= 1U << k;
                    needed += search->problem->chosen->carriers;
                }
            }
            if (needed > occupancy_free_regenerators(search->occupancy, site)) {
                return site;
            }
        }
    }
    return NO_ID;
}

/* Returns the colours of 'path' that are in the way on 'arc', or NULL. */
static const uint64_t *
colours_in_the_way(const struct search *search, const struct path *path,
                   uint32_t arc)
{
    const struct graph *graph = search->graph;
    uint32_t back = search->problem->bidirectional ? graph->reverse[arc] : arc;

    for (uint32_t hop = 0; hop < path->n_arcs; hop++) {
        if (path->arcs[hop] == arc || path->arcs[hop] == back) {
            return path_colours_at(path, hop, graph->n_words);
        }
    }
    return NULL;
}

void
segments_room(const struct search *search, const struct route *route,
              unsigned i, const struct path *paths, path_set others,
              uint64_t *room)
{
    size_t n_words = search->graph->n_words;
    struct path own = route_path(route, route->colours);
    struct segment segment = path_segment(&own, i, n_words);

    colours_copy(room, segment.colours, n_words);
    for (unsigned rest = others; rest; rest &= rest - 1) {
        for (uint32_t hop = 0; hop < segment.n_arcs; hop++) {
            const uint64_t *taken = colours_in_the_way(
                search, &paths[__builtin_ctz(rest)], segment.arcs[hop]);
            if (taken) {
                colours_minus(room, room, taken, n_words);
            }
        }
    }
}

/* Gives each segment its lowest run, clear of the earlier paths that overlap
 * it, or of none if 'overlapping' is NULL.  Returns false if one has none. */
static bool
first_fit_all(struct search *search, const struct route *const *routes,
              unsigned n_routes, const path_set *overlapping, uint64_t *chosen,
              struct path *paths)
{
    size_t n_words = search->graph->n_words;

    for (unsigned i = 0; i < n_routes; i++) {
        uint64_t *colours = chosen + i * n_words * SEGMENTS_MAX;
        path_set earlier = overlapping ? overlapping[i] & ((1U << i) - 1) : 0;

        paths[i] = route_path(routes[i], colours);
        search->work += 2 + routes[i]->n_arcs;
        for (unsigned j = 0; j < path_n_segments(&paths[i]); j++) {
            uint64_t *room = colours + j * n_words;
            segments_room(search, routes[i], j, paths, earlier, room);
            if (colours_keep_first_run(room, n_words, search->problem->colours,
                                       0)
                < 0) {
                return false;
            }
        }
    }
    return true;
}

/* Looks for a colour that 'a' and 'b' both have on an arc.  It takes the
 * highest, as a ban on that one rules out the most runs that would collide. */
static bool
find_collision(const struct search *search, const struct path *a,
               const struct path *b, struct colour_conflict *conflict)
{
    size_t n_words = search->graph->n_words;

    for (uint32_t hop = 0; hop < a->n_arcs; hop++) {
        const uint64_t *own = path_colours_at(a, hop, n_words);
        const uint64_t *other = colours_in_the_way(search, b, a->arcs[hop]);
        if (!other || !colours_overlap(own, other, n_words)) {
            continue;
        }
        conflict->arc = a->arcs[hop];
        COLOURS_FOR_EACH (colour, own, n_words) {
            if (colours_has(other, (size_t) colour)) {
                conflict->colour = (unsigned) colour;
            }
        }
        return true;
    }
    return false;
}

bool
segments_assign(struct search *search, const struct route *const *routes,
                unsigned n_routes, const path_set *overlapping,
                uint64_t *chosen, struct colour_conflict *conflict)
{
    struct path paths[PATHS_MAX];

    if (first_fit_all(search, routes, n_routes, overlapping, chosen, paths)) {
        return true;
    }
    first_fit_all(search, routes, n_routes, NULL, chosen, paths);
    for (conflict->b = 1; conflict->b < n_routes; conflict->b++) {
        for (conflict->a = 0; conflict->a < conflict->b; conflict->a++) {
            if (find_collision(search, &paths[conflict->a], &paths[conflict->b],
                               conflict)) {
                return false;
            }
        }
    }
    assert(!"runs that do not collide are what first fit takes");
    return false;
}
