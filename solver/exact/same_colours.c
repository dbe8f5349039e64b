#include "solver/exact/same_colours.h"

#include "solver/first_fit.h"

bool
same_colours_common(const struct search *search,
                    const struct route *const *routes, unsigned n_routes,
                    enum path_end end, uint64_t *common)
{
    size_t n_words = search->graph->n_words;

    colours_fill(common, search->graph->n_colours);
    for (unsigned i = 0; i < n_routes; i++) {
        struct path path = route_path(routes[i], routes[i]->colours);
        colours_and(common, common, path_colours_at_end(&path, end, n_words),
                    n_words);
    }
    return mask_width(search, common) >= search->problem->colours;
}

bool
same_colours_assign(const struct search *search,
                    const struct route *const *routes, unsigned n_routes,
                    uint64_t *chosen, size_t stride)
{
    const struct problem *problem = search->problem;
    size_t n_words = search->graph->n_words;
    bool ties_last = problem_ties_colours_at(problem, END_TARGET);
    uint64_t first[COLOURS_MAX_WORDS] = {0}, last[COLOURS_MAX_WORDS] = {0};

    same_colours_common(search, routes, n_routes, END_SOURCE, first);
    same_colours_common(search, routes, n_routes, END_TARGET, last);

    /* A route of one segment ties the two ends together. */
    for (unsigned i = 0; ties_last && i < n_routes; i++) {
        if (!routes[i]->n_regenerations) {
            colours_and(first, first, last, n_words);
            colours_copy(last, first, n_words);
        }
    }

    for (unsigned i = 0; i < n_routes; i++) {
        unsigned n_sites = routes[i]->n_regenerations;
        for (unsigned j = 0; j <= n_sites; j++) {
            uint64_t *colours = chosen + i * stride + j * n_words;
            const uint64_t *among = routes[i]->colours + j * n_words;
            if (!j) {
                among = first;
            } else if (j == n_sites && ties_last) {
                among = last;
            }
            colours_copy(colours, among, n_words);
            if (!first_fit(colours, n_words, problem->colours,
                           problem->contiguous)) {
                return false;
            }
        }
    }
    return true;
}
