#include "solver/solver.h"

#include <stdlib.h>

#include "solver/check.h"
#include "solver/dispatch/explain.h"
#include "solver/dispatch/least_sharing.h"
#include "solver/dispatch/objective.h"

/* What solver_trim() leaves for the next ordinary solve. */
#define KEEP_BYTES ((size_t) 4 * 1024 * 1024)

struct solver {
    struct arena arena;
};

struct solver *
solver_create(void)
{
    return calloc(1, sizeof(struct solver));
}

void
solver_destroy(struct solver *solver)
{
    if (solver) {
        arena_trim(&solver->arena, 0);
        free(solver);
    }
}

void
solver_trim(struct solver *solver)
{
    arena_trim(&solver->arena, KEEP_BYTES);
}

int64_t
solver_cost(const struct occupancy *occupancy, const struct problem *problem,
            const struct path *paths, unsigned n_paths)
{
    return objective_cost(occupancy, problem, paths, n_paths);
}

static void
finish_found(const struct search *search)
{
    struct answer *answer = search->answer;

    answer->failure = check_paths(search->occupancy, search->problem,
                                  answer->paths, answer->n_paths);
    if (answer->failure) {
        answer->outcome = OUTCOME_FAILED;
        answer->proved = false;
        return;
    }
    answer->cost = objective_cost(search->occupancy, search->problem,
                                  answer->paths, answer->n_paths);
    if (answer->cost == INT64_MAX) {
        answer->outcome = OUTCOME_FAILED;
        answer->failure = "the cost of the paths is too large to count";
        answer->proved = false;
    } else if (answer->proved) {
        answer->lower_bound = answer->cost;
    }
}

static void
explain(struct search *search)
{
    const struct problem *asked = search->problem;
    struct problem loose;

    if (asked->allow_shared) {
        loose = least_sharing_loosen(asked);
        search->problem = &loose;
    }
    explain_refusal(search);
    search->problem = asked;
}

void
solver_solve(struct solver *solver, const struct algorithm *algorithm,
             const struct occupancy *occupancy, const struct problem *problem,
             const struct solve_limits *limits, struct answer *answer)
{
    static const struct solve_limits no_limits;
    struct search search = {
        .graph = occupancy->graph,
        .occupancy = occupancy,
        .problem = problem,
        .answer = answer,
    };

    *answer = (struct answer){.outcome = OUTCOME_BLOCKED, .lower_bound = -1};
    search_start(&search, &solver->arena, limits ? limits : &no_limits);
    least_sharing_solve(&search, algorithm->solve);

    if (answer->outcome == OUTCOME_FOUND) {
        finish_found(&search);
    } else if (answer->outcome == OUTCOME_BLOCKED) {
        if (search.limit && !answer->proved) {
            answer->outcome = OUTCOME_LIMIT;
        } else if (!problem->skip_cause) {
            /* A refusal points at nothing that the algorithm allocated. */
            arena_release(&solver->arena, (struct arena_mark){0});
            explain(&search);
        }
    }
    answer->limit = search.limit;
    answer->work = search.work;
}
