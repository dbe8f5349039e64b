#include "solver/algorithm.h"

#include <string.h>

#include "solver/additive.h"
#include "solver/compiler.h"
#include "solver/dispatch/objective.h"
#include "solver/ksp_ff.h"
#include "solver/thesis/thesis.h"

/* What a problem may ask beyond one path of some colours, by weight.  An
 * algorithm refuses each that its row does not list. */
enum feature {
    DISJOINT_PATHS = 1 << 0,
    SHARING_PATHS = 1 << 1,  /* Paths that may meet on an arc. */
    OPPOSING_PATHS = 1 << 2, /* Bidirectional ones that may meet on a link. */
    VIA = 1 << 3,
    CAPACITY = 1 << 4,
    CANDIDATES = 1 << 5,
    CONTIGUOUS = 1 << 6,
    BIDIRECTIONAL = 1 << 7,
    MASK = 1 << 8,     /* Arcs that mask.h rules out. */
    ADDITIVE = 1 << 9, /* Every row of additive_fields[]. */
    HOPS_OR_SPECTRUM = 1 << 10,
    ALLOWED_COLOURS = 1 << 11,
    MODES = 1 << 12,
    REGENERATORS = 1 << 13,
    PORTS = 1 << 14,
    SAME_COLOURS = 1 << 15,
    LEAST_SHARING = 1 << 16,

    ANY_PATHS = DISJOINT_PATHS | SHARING_PATHS | OPPOSING_PATHS,
    BASIC = CONTIGUOUS | BIDIRECTIONAL | MASK | ALLOWED_COLOURS | PORTS
            | ADDITIVE | HOPS_OR_SPECTRUM,
};

const struct algorithm algorithms[] = {
    {
        .name = "exact",
        .summary = "the best answer to any request, with proof",
        .honours = BASIC | ANY_PATHS | VIA | CAPACITY | MODES | REGENERATORS
                   | SAME_COLOURS | LEAST_SHARING,
        .exact = true,
        .solve = objective_solve,
    },
    {
        .name = "bnb",
        .summary = "branch and bound, for one path or disjoint paths",
        .honours = BASIC | DISJOINT_PATHS,
        .exact = true,
        .solve = bnb_solve,
    },
    {
        .name = "ilp",
        .summary = "an integer linear program, solved by cbc",
        .honours = BASIC | ANY_PATHS,
        .exact = true,
        .external = true,
        .solve = ilp_solve,
    },
    {
        .name = "ilp-original",
        .summary = "the earlier, slower program for one path",
        .honours = BASIC,
        .exact = true,
        .external = true,
        .solve = ilp_original_solve,
    },
    {
        .name = "dijkstra-q",
        .summary = "heuristic: a random node, near and rich in colours",
        .honours = BASIC,
        .solve = dijkstra_q_solve,
    },
    {
        .name = "dijkstra-t",
        .summary = "heuristic: the nearest node with colours to spare",
        .honours = BASIC,
        .solve = dijkstra_t_solve,
    },
    {
        .name = "dijkstra-x",
        .summary = "heuristic: the best score of distance and colours",
        .honours = BASIC,
        .solve = dijkstra_x_solve,
    },
    {
        .name = "intersection",
        .summary = "heuristic: the commonest colours that connect",
        .honours = BASIC,
        .solve = intersection_solve,
    },
    {
        .name = "intersection-fast",
        .summary = "heuristic: the commonest colours",
        .honours = BASIC,
        .solve = intersection_fast_solve,
    },
    {
        .name = "mmpmin",
        .summary = "heuristic: one shortest path after another",
        .honours = BASIC | ANY_PATHS,
        .solve = mmpmin_solve,
    },
    {
        .name = "ksp-ff",
        .summary = "first fit on the K shortest routes",
        .honours = BASIC | CANDIDATES | MODES,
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

/* Returns the name of a field that needs a feature not in 'honours'. */
static const char *
field_beyond(unsigned honours, const struct problem *problem)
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
        {problem->n_choices > 0, MODES, "mode"},
        {problem->max_regenerators > 0, REGENERATORS, "max_regenerators"},
        {problem->same_colours || problem->end_colours[END_SOURCE]
             || problem->end_colours[END_TARGET],
         SAME_COLOURS, "same_colours"},
        {problem->allow_shared, LEAST_SHARING, "allow_shared"},
        {problem->contiguous, CONTIGUOUS, "contiguous"},
        {problem->bidirectional, BIDIRECTIONAL, "bidirectional"},
        {problem_avoids(problem), MASK, "avoid"},
        {problem->route.n > 0, MASK, "route"},
        {problem->allowed_colours != NULL, ALLOWED_COLOURS, "allowed_colours"},
        {problem->ports.ids[END_SOURCE] != 0, PORTS, "source_port"},
        {problem->ports.ids[END_TARGET] != 0, PORTS, "target_port"},
        {problem->objective == OBJECTIVE_HOPS
             || problem->objective == OBJECTIVE_SPECTRUM,
         HOPS_OR_SPECTRUM, "objective"},
    };

    for (size_t i = 0; i < ARRAY_SIZE(needs); i++) {
        if (needs[i].asked && !(honours & needs[i].feature)) {
            return needs[i].field;
        }
    }
    for (size_t i = 0; i < n_additive_fields; i++) {
        if (!(honours & ADDITIVE)
            && additive_get(problem, &additive_fields[i])) {
            return additive_fields[i].name;
        }
    }
    return NULL;
}

const char *
algorithm_refuses(const struct algorithm *algorithm,
                  const struct problem *problem)
{
    return field_beyond(algorithm->honours, problem);
}

bool
algorithm_is_plain(const struct problem *problem)
{
    return !field_beyond(CONTIGUOUS | BIDIRECTIONAL | ALLOWED_COLOURS
                             | HOPS_OR_SPECTRUM | CAPACITY,
                         problem);
}
