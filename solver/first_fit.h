/* First-fit wavelength assignment: a path takes the lowest colours that are
 * free on all its arcs. */
#ifndef SOLVER_FIRST_FIT_H
#define SOLVER_FIRST_FIT_H

#include "solver/colours.h"

/* Cuts 'set' down to its lowest 'k' colours, or its lowest run of 'k'.  Returns
 * false, leaving it of no use, if it has none. */
static inline bool
first_fit(uint64_t *set, size_t n_words, unsigned k, bool contiguous)
{
    if (!contiguous) {
        colours_keep_lowest(set, n_words, k);
        return colours_count(set, n_words) == k;
    }

    return colours_keep_first_run(set, n_words, k, 0) >= 0;
}

#endif
