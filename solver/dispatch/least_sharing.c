#include "solver/dispatch/least_sharing.h"

#include <stdlib.h>

#include "solver/dispatch/mode_choice.h"
#include "solver/sharing.h"

struct problem
least_sharing_loosen(const struct problem *problem)
{
    struct problem loose = *problem;

    loose.disjoint = 0;
    loose.shunned.n = 0;
    return loose;
}

/* Solves 'problem' in place of the search's own. */
static void
solve_instead(struct search *search, solve_func *solve,
              const struct problem *problem)
{
    const struct problem *own = search->problem;

    *search->answer =
        (struct answer){.outcome = OUTCOME_BLOCKED, .lower_bound = -1};
    search->problem = problem;
    mode_choice_solve(search, solve);
    search->problem = own;
}

/* Returns true if every answer shares 'resource', as no path can avoid it. */
static bool
is_unavoidable(struct search *search, struct resource resource)
{
    struct problem one = *search->problem;
    struct arena_mark mark = search->arena->top;
    struct answer answer;

    if (one.min_paths == 1 && !resources_have(one.shunned, resource)) {
        return false;
    }
    if (!one.protect && one.max_paths > 1) {
        one.colours = 1;
    }
    one.min_paths = one.max_paths = 1;
    one.shunned = (struct resources){&resource, 1};
    bool avoidable = subproblem_solve(search, mode_choice_solve_any,
                                      search->occupancy, &one, &answer);
    arena_release(search->arena, mark);
    return !avoidable && !search->limit;
}

/* Allows ever more sharing, up to the 'n' resources that one answer shares. */
static void
share_more_and_more(struct search *search, solve_func *solve,
                    struct resource *shared, size_t n)
{
    struct problem problem = *search->problem;
    size_t n_unavoidable = 0;

    for (size_t i = 0; i < n && !search->limit; i++) {
        if (is_unavoidable(search, shared[i])) {
            shared[n_unavoidable++] = shared[i];
        }
    }
    problem.shareable = (struct resources){shared, n_unavoidable};
    problem.n_more_shares = n_unavoidable ? 0 : 1;

    do {
        struct arena_mark mark = search->arena->top;
        solve_instead(search, solve, &problem);
        if (search->answer->outcome != OUTCOME_BLOCKED) {
            return;
        }
        arena_release(search->arena, mark);
    } while (!search->limit && n_unavoidable + ++problem.n_more_shares <= n);
}

void
least_sharing_solve(struct search *search, solve_func *solve)
{
    const struct problem *problem = search->problem;
    struct answer *answer = search->answer;
    struct arena_mark mark = search->arena->top;

    mode_choice_solve(search, solve);
    if (!problem->allow_shared || answer->outcome != OUTCOME_BLOCKED
        || (!problem->disjoint && !problem->shunned.n)) {
        return;
    }
    if (search->limit) {
        *answer =
            (struct answer){.outcome = OUTCOME_BLOCKED, .lower_bound = -1};
        return;
    }
    arena_release(search->arena, mark);

    struct problem loose = least_sharing_loosen(problem);
    solve_instead(search, solve, &loose);
    if (answer->outcome != OUTCOME_FOUND) {
        answer->lower_bound = -1;
        return;
    }

    struct answer fallback = *answer;
    struct resource *shared;
    size_t n_shared;
    if (sharing_list(search->graph, problem, answer->paths, answer->n_paths,
                     &shared, &n_shared)) {
        share_more_and_more(search, solve, shared, n_shared);
        free(shared);
    } else {
        search_stop(search, LIMIT_MEMORY);
    }
    if (answer->outcome == OUTCOME_BLOCKED) {
        *answer = fallback;
    }

    /* An answer that shares less may have any cost. */
    answer->proved = answer->proved && !search->limit;
    answer->lower_bound = -1;
}
