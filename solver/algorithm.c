#include "solver/algorithm.h"

#include <string.h>

#include "solver/compiler.h"
#include "solver/exact/exact.h"
#include "solver/thesis/thesis.h"

/* What not every algorithm can do.  All honour the other fields. */
enum feature {
    DISJOINT_PATHS = 1 << 0,
    SHARING_PATHS = 1 << 1,  /* Paths that may meet on an arc. */
    OPPOSING_PATHS = 1 << 2, /* Bidirectional ones that may meet on a link. */
    VIA = 1 << 3,
    CAPACITY = 1 << 4,
    CANDIDATES = 1 << 5,

    ANY_PATHS = DISJOINT_PATHS | SHARING_PATHS | OPPOSING_PATHS,
};

const struct algorithm algorithms[] = {
    {
        .name = "exact",
        .summary = "the best answer to any request, with proof",
        .supports = ANY_PATHS | VIA | CAPACITY,
        .exact = true,
        .solve = exact_solve,
    },
    {
        .name = "bnb",
        .summary = "branch and bound, for one path or disjoint paths",
        .supports = DISJOINT_PATHS,
        .exact = true,
        .solve = bnb_solve,
    },
    {
        .name = "ilp",
        .summary = "an integer linear program, solved by cbc",
        .supports = ANY_PATHS,
        .exact = true,
        .external = true,
        .solve = ilp_solve,
    },
    {
        .name = "ilp-original",
        .summary = "the earlier, slower program for one path",
        .exact = true,
        .external = true,
        .solve = ilp_original_solve,
    },
    {
        .name = "dijkstra-q",
        .summary = "heuristic: a random node, near and rich in colours",
        .solve = dijkstra_q_solve,
    },
    {
        .name = "dijkstra-t",
        .summary = "heuristic: the nearest node with colours to spare",
        .solve = dijkstra_t_solve,
    },
    {
        .name = "dijkstra-x",
        .summary = "heuristic: the best score of distance and colours",
        .solve = dijkstra_x_solve,
    },
    {
        .name = "intersection",
        .summary = "heuristic: the commonest colours that connect",
        .solve = intersection_solve,
    },
    {
        .name = "intersection-fast",
        .summary = "heuristic: the commonest colours",
        .solve = intersection_fast_solve,
    },
    {
        .name = "mmpmin",
        .summary = "heuristic: one shortest path after another",
        .supports = ANY_PATHS,
        .solve = mmpmin_solve,
    },
    {
        .name = "ksp-ff",
        .summary = "first fit on the K shortest routes",
        .supports = CANDIDATES,
        .solve = ksp_ff_solve,
    },
};
const size_t n_algorithms = ARRAY_SIZE(algorithms);

const struct algorithm *
algorithm_find(const char *name)
{
    for (size_t i = 0; i < n_algorithms; i++) {
        if (!strcmp(algorithms[i].name, name)) {
            return &algorithms[i];
        }
    }
    return NULL;
}

/* Returns the field by which the request asked for several paths. */
static const char *
paths_field(const struct problem *problem)
{
    if (problem->min_paths < problem->max_paths) {
        return "max_paths";
    }
    return problem->protect ? "protect" : "paths";
}

const char *
algorithm_refuses(const struct algorithm *algorithm,
                  const struct problem *problem)
{
    bool several = problem->max_paths > 1;
    const struct {
        bool asked;
        enum feature feature;
        const char *field;
    } needs[] = {
        {several, problem->disjoint ? DISJOINT_PATHS : SHARING_PATHS,
         paths_field(problem)},
        {several && problem->bidirectional
             && !(problem->disjoint & DISJOINT_LINK),
         OPPOSING_PATHS, "bidirectional"},
        {problem->via.n > 0, VIA, "via"},
        {problem->objective == OBJECTIVE_CAPACITY, CAPACITY, "objective"},
        {problem->candidates > 0, CANDIDATES, "ksp_k"},
        {problem->candidates_by_hops, CANDIDATES, "ksp_order"},
    };

    for (size_t i = 0; i < ARRAY_SIZE(needs); i++) {
        if (needs[i].asked && !(algorithm->supports & needs[i].feature)) {
            return needs[i].field;
        }
    }
    return NULL;
}
