#include "solver/dispatch/objective.h"

#include "solver/capacity/capacity.h"
#include "solver/cost.h"
#include "solver/exact/exact.h"

void
objective_solve(struct search *search)
{
    enum objective objective = search->problem->objective;

    if (objective == OBJECTIVE_CAPACITY) {
        capacity_solve(search);
        return;
    }
    struct prices prices = {
        .arc_cost = objective == OBJECTIVE_HOPS ? NULL : search->graph->weight,
        .per_colour = objective == OBJECTIVE_SPECTRUM,
    };
    exact_solve_priced(search, &prices);
}

int64_t
objective_cost(const struct occupancy *occupancy, const struct problem *problem,
               const struct path *paths, unsigned n_paths)
{
    if (problem->objective == OBJECTIVE_CAPACITY) {
        const struct mode_choice *choice =
            n_paths ? problem_choice_of(problem, paths) : NULL;
        struct problem in_mode = *problem;

        in_mode.colours = choice ? choice->colours : problem->colours;
        return capacity_cost(occupancy, &in_mode, paths, n_paths);
    }
    return cost_of_paths(occupancy->graph, problem->objective, paths, n_paths);
}
