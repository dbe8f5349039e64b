#include "solver/dispatch/mode_choice.h"

#include "solver/additive.h"
#include "solver/dispatch/objective.h"
#include "solver/exact/exact.h"
#include "solver/modes.h"
#include "solver/sharing.h"

/* While several modes are open, each gets this much work, and then eight times
 * as much in each further round.  So a hard proof that one mode fails does not
 * keep the next from giving an answer in time. */
#define FIRST_ROUND_WORK 1000000

struct candidate {
    const struct mode_choice *choice;
    struct rank least; /* No answer in this mode ranks before it. */
};

struct chooser {
    struct search *search;
    solve_func *solve;
    bool any_will_do;
    bool proved;           /* Of each mode that is finished. */
    struct rank incumbent; /* Of the search's answer, once it has paths. */
};

static int64_t
segment_cost(const struct graph *graph, const struct mode_choice *choice)
{
    return graph->modes->modes[choice->mode].cost * choice->carriers;
}

/* Within one search every answer shares as much, so that is left out. */
static struct rank
rank_but_for_sharing(const struct occupancy *occupancy,
                     const struct problem *problem, const struct path *paths,
                     unsigned n_paths)
{
    const struct mode_choice *choice = problem_choice_of(problem, paths);
    struct rank rank = {.cost =
                            objective_cost(occupancy, problem, paths, n_paths)};

    for (unsigned i = 0; choice && i < n_paths; i++) {
        rank.equipment +=
            segment_cost(occupancy->graph, choice) * path_n_segments(&paths[i]);
        rank.colours = choice->colours;
        rank.mode = choice->mode;
    }
    return rank;
}

struct rank
rank_of(const struct occupancy *occupancy, const struct problem *problem,
        const struct path *paths, unsigned n_paths)
{
    struct rank rank = rank_but_for_sharing(occupancy, problem, paths, n_paths);

    rank.n_shared = sharing_count(occupancy->graph, problem, paths, n_paths);
    return rank;
}

bool
rank_before(const struct rank *a, const struct rank *b)
{
    if (a->n_shared != b->n_shared) {
        return a->n_shared < b->n_shared;
    }
    if (a->equipment != b->equipment) {
        return a->equipment < b->equipment;
    }
    if (a->colours != b->colours) {
        return a->colours < b->colours;
    }
    if (a->cost != b->cost) {
        return a->cost < b->cost;
    }
    return a->mode < b->mode;
}

/* Returns a lower bound on the segments of a path in the problem's chosen
 * mode, which is more than the problem allows if there is no hope. */
static int64_t
fewest_segments(const struct graph *graph, const struct problem *problem)
{
    size_t ends = (size_t) problem->target * graph->n_nodes + problem->source;
    struct additive_bounds bounds;
    int64_t fewest = 1;

    additive_list(&bounds, graph, problem);
    for (unsigned i = 0; i < bounds.n; i++) {
        const struct additive_bound *bound = &bounds.rows[i];
        int64_t least = bound->table ? bound->table[ends] : 0;
        if (!bound->per_segment || least <= bound->max) {
            continue;
        }
        if (bound->max <= 0) {
            return UNREACHED;
        }
        int64_t needed = (least - 1) / bound->max + 1;
        fewest = needed > fewest ? needed : fewest;
    }
    return fewest;
}

/* Stores the choices that have hope, best first, and returns how many. */
static unsigned
list_candidates(struct search *search, struct candidate *candidates)
{
    struct problem problem = *search->problem;
    unsigned n = 0;

    for (unsigned i = 0; i < problem.n_choices; i++) {
        const struct mode_choice *choice = problem.chosen = &problem.choices[i];
        int64_t n_segments = fewest_segments(search->graph, &problem);
        if (n_segments > problem.max_regenerators + 1
            || choice->colours > search->graph->n_colours) {
            continue;
        }

        struct rank least = {
            .equipment = segment_cost(search->graph, choice) * n_segments
                         * problem.min_paths,
            .colours = choice->colours,
            .mode = choice->mode,
        };
        unsigned at = n++;
        for (; at && rank_before(&least, &candidates[at - 1].least); at--) {
            candidates[at] = candidates[at - 1];
        }
        candidates[at] = (struct candidate){choice, least};
    }
    search->work += 8 * (uint64_t) problem.n_choices;
    return n;
}

static bool
has_answer(const struct chooser *c)
{
    return c->search->answer->outcome == OUTCOME_FOUND;
}

static bool
could_win(const struct chooser *c, const struct candidate *candidate)
{
    return !has_answer(c)
           || (!c->any_will_do
               && rank_before(&candidate->least, &c->incumbent));
}

/* Returns the fewest regenerations with which 'choice' loses to the incumbent,
 * or 0 if no number does. */
static unsigned
regenerations_that_lose(const struct chooser *c,
                        const struct mode_choice *choice)
{
    int64_t each = segment_cost(c->search->graph, choice);
    if (!has_answer(c) || !each) {
        return 0;
    }

    bool loses_a_tie = choice->colours > c->incumbent.colours;
    int64_t most_segments =
        (c->incumbent.equipment - (loses_a_tie ? 1 : 0)) / each;
    int64_t losing = most_segments + 1 - c->search->problem->min_paths;
    return losing <= (int64_t) PATHS_MAX * REGENERATIONS_MAX ? (unsigned) losing
                                                             : 0;
}

/* Solves the problem in one mode, and keeps the answer if it is better. */
static void
try_choice(struct chooser *c, const struct mode_choice *choice)
{
    struct search *search = c->search;
    const struct graph *graph = search->graph;
    const uint64_t *band = graph->modes->modes[choice->mode].band;
    struct problem problem = *search->problem;
    struct arena_mark mark = search->arena->top;
    uint64_t allowed[COLOURS_MAX_WORDS];
    struct answer answer;

    problem.chosen = choice;
    problem.colours = choice->colours;
    problem.regenerations_below = regenerations_that_lose(c, choice);
    if (band && problem.allowed_colours) {
        colours_and(allowed, band, problem.allowed_colours, graph->n_words);
        problem.allowed_colours = allowed;
    } else if (band) {
        problem.allowed_colours = band;
    }

    bool found = subproblem_solve(search, c->solve, search->occupancy, &problem,
                                  &answer);
    if (!answer.proved && !search->limit) {
        c->proved = false;
    }
    if (answer.outcome == OUTCOME_FAILED) {
        *search->answer = answer;
    }
    if (!found) {
        return;
    }

    for (unsigned i = 0; i < answer.n_paths; i++) {
        answer.paths[i].mode = (uint16_t) choice->mode;
        answer.paths[i].carriers = (uint16_t) choice->carriers;
    }
    struct rank rank = {0};
    if (!c->any_will_do) {
        rank = rank_but_for_sharing(search->occupancy, &problem, answer.paths,
                                    answer.n_paths);
    }
    if (!has_answer(c) || rank_before(&rank, &c->incumbent)) {
        *search->answer = answer;
        c->incumbent = rank;
    } else {
        arena_release(search->arena, mark);
    }
}

/* Gives each candidate 'work', and returns how many it left unfinished, which
 * it moves to the front. */
static unsigned
run_round(struct chooser *c, struct candidate *candidates, unsigned n,
          uint64_t work)
{
    struct search *search = c->search;
    unsigned n_unfinished = 0;

    for (unsigned i = 0; i < n && could_win(c, &candidates[i]); i++) {
        bool alone =
            !n_unfinished && (i + 1 == n || !could_win(c, &candidates[i + 1]));
        struct solve_limits capped;
        const struct solve_limits *limits =
            alone ? search->limits : search_cap(search, work, &capped);

        try_choice(c, candidates[i].choice);
        if (search->limit) {
            candidates[n_unfinished++] = candidates[i];
        }
        search_uncap(search, limits);
        if (search->answer->outcome == OUTCOME_FAILED) {
            return 0;
        }
        if (search->limit) {
            break;
        }
    }
    return n_unfinished;
}

static void
choose(struct search *search, solve_func *solve, bool any_will_do)
{
    const struct problem *problem = search->problem;
    struct answer *answer = search->answer;

    if (!problem->n_choices) {
        solve(search);
        return;
    }

    struct chooser c = {search, solve, any_will_do, .proved = true};
    struct candidate *candidates =
        search_alloc(search, problem->n_choices, sizeof *candidates);
    unsigned n = candidates ? list_candidates(search, candidates) : 0;
    for (uint64_t work = FIRST_ROUND_WORK; n && !search->limit; work *= 8) {
        n = run_round(&c, candidates, n, work);
    }

    answer->proved = c.proved && !search->limit;
    if (problem->n_choices > 1 || problem->max_regenerators) {
        /* An answer with less equipment may have any cost. */
        answer->lower_bound = -1;
    }
}

void
mode_choice_solve(struct search *search, solve_func *solve)
{
    choose(search, solve, false);
}

void
mode_choice_solve_any(struct search *search)
{
    choose(search, exact_solve_any, true);
}
