#include "solver/dispatch/subproblem.h"

bool
subproblem_solve(struct search *search, solve_func *solve,
                 const struct occupancy *occupancy,
                 const struct problem *problem, struct answer *answer)
{
    struct search saved = *search;
    struct arena_mark mark = search->arena->top;

    *answer = (struct answer){.outcome = OUTCOME_BLOCKED, .lower_bound = -1};
    search->graph = occupancy->graph;
    search->occupancy = occupancy;
    search->problem = problem;
    search->answer = answer;
    solve(search);
    search->graph = saved.graph;
    search->occupancy = saved.occupancy;
    search->problem = saved.problem;
    search->answer = saved.answer;

    if (answer->outcome != OUTCOME_FOUND) {
        arena_release(search->arena, mark);
    }
    return answer->outcome == OUTCOME_FOUND;
}
