#include "solver/exact/exact.h"

#include "solver/capacity/capacity.h"
#include "solver/exact/tree.h"
#include "solver/exact/tuning.h"

struct exact_tuning exact_tuning = {
    .first_bounds = 300,
    .improve_after = 600,
    .dijkstra_per_arc = 5,
    .colour_bound_per_slot = 2,
    .colour_bound_words = 1 << 20,
    .dense_degree = 16,
    .slow_after = 40000,
};

void
exact_solve(struct search *search)
{
    enum objective objective = search->problem->objective;
    struct prices prices = {.per_colour = objective == OBJECTIVE_SPECTRUM};

    if (objective == OBJECTIVE_CAPACITY) {
        capacity_solve(search);
        return;
    }
    if (objective == OBJECTIVE_WEIGHT || objective == OBJECTIVE_SPECTRUM) {
        prices.arc_cost = search->graph->weight;
    }
    exact_solve_priced(search, &prices);
}

void
exact_solve_priced(struct search *search, const struct prices *prices)
{
    tree_solve(search, prices, false);
}

void
exact_solve_any(struct search *search)
{
    struct prices prices = {.arc_cost = search->graph->weight};
    tree_solve(search, &prices, true);
}
