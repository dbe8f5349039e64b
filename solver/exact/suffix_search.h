/* A depth-first search back from the target, against the open labels of a
 * paused search from the source.
 *
 * Every path that is still in question starts with one of those labels, its
 * prefix.  A suffix is a path into the target.  Each suffix has a list of the
 * prefixes with which it has enough colours in common, and is cheap enough.
 * The list shrinks as the suffix grows, and the suffix is dropped when it is
 * empty.  A suffix that reaches the end of such a prefix completes a path.
 *
 * One step thus does the work of a step for every prefix on the list, with
 * vector instructions and without a queue.  This is perimeter search
 * (Dillenburg and Nelson, 1994) with the shrinking lists of BIDA* (Manzini,
 * 1995).  Its time can be exponential.  Its memory is mostly a list for each
 * arc into the nodes of one suffix. */
#ifndef SOLVER_EXACT_SUFFIX_SEARCH_H
#define SOLVER_EXACT_SUFFIX_SEARCH_H

#include "solver/exact/labels.h"
#include "solver/exact/route.h"

struct suffix_search;

/* One pass over the suffixes.  The caller sets the first three members and
 * zeroes the rest. */
struct suffix_pass {
    /* Dearer paths are ignored.  The caller may lower it between runs, and it
     * falls below the cost of each route that is found. */
    int64_t max_cost;

    /* The pass is abandoned at a suffix of more arcs than this or, with
     * 'any_will_do', at its first route. */
    uint32_t max_arcs;
    bool any_will_do;

    bool started, abandoned;

    /* The pairs of a prefix and a suffix that were kept, and about how many
     * more 'max_cost' ruled out.  'n_too_dear' is 0 only if it ruled out none,
     * so a pass that then finds no path proves that there is none at all. */
    uint64_t n_kept, n_too_dear;
};

/* Returns true if what the search keeps for each arc of 'graph' takes at most
 * 16 MiB in all, and no node has so many arcs in that their lists would
 * outweigh the labels. */
bool suffix_search_is_affordable(const struct graph *graph);

typedef void suffix_route_func(void *context, const struct route *);

/* 'forward' must outlive the search.  'on_route' gets each route that is found,
 * and may lower the forward query's 'max_cost'.  Returns NULL at a limit. */
struct suffix_search *suffix_search_create(const struct labels *forward,
                                           suffix_route_func *on_route,
                                           void *context);

/* Starts 'pass', or goes on with it, for about 'work'.  The forward search must
 * be paused in a plain query, and may have gone on since the last run.
 *
 * Returns PROGRESS_NONE once no path within 'max_cost' is left, PROGRESS_PAUSED
 * if the work is spent or the pass is abandoned, or PROGRESS_STOPPED. */
enum progress suffix_search_run(struct suffix_search *,
                                struct suffix_pass *pass, uint64_t work);

#endif
