#include "solver/exact/exact.h"

#include "solver/exact/tree.h"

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
