#include "solver/joint/engine.h"

#include <stdlib.h>
#include <string.h>

#include "solver/check.h"
#include "solver/diversity.h"
#include "solver/joint/router.h"

/* The work of one solve: about 1 s for a first try, and 10 ms otherwise. */
#define THOROUGH_WORK 100000000
#define BRIEF_WORK 1000000

void
joint_result_destroy(struct joint_result *result)
{
    if (!result) {
        return;
    }
    for (size_t i = 0; i < result->n_order; i++) {
        free(result->outcomes[result->order[i]].memory);
    }
    free(result->outcomes);
    free(result->order);
    free(result);
}

static struct joint_result *
create_result(const struct joint_demand *demands, size_t n)
{
    struct joint_result *result = calloc(1, sizeof *result);
    if (!result) {
        return NULL;
    }
    result->outcomes = calloc(n + 1, sizeof *result->outcomes);
    result->order = calloc(n + 1, sizeof *result->order);
    if (!result->outcomes || !result->order) {
        joint_result_destroy(result);
        return NULL;
    }

    for (size_t i = 0; i < n; i++) {
        struct joint_outcome *outcome = &result->outcomes[i];
        outcome->answer.outcome = OUTCOME_LIMIT;
        outcome->answer.lower_bound = -1;
        outcome->moved_for = NO_ID;
        if (demands[i].role == JOINT_PLACE) {
            outcome->refusal = JOINT_UNDECIDED;
            result->n_unplaced++;
        }
    }
    return result;
}

static bool
list_dependents(struct engine *e)
{
    for (uint32_t i = 0; i < e->n_members; i++) {
        struct ids references = e->members[i].demand->diverse_from;
        for (size_t j = 0; j < references.n; j++) {
            struct member *other = &e->members[references.ids[j]];
            uint32_t n = other->n_dependents;

            /* The list doubles whenever its length is a power of 2. */
            if (!(n & (n - 1))) {
                uint32_t *longer =
                    realloc(other->dependents, (2 * n + 1) * sizeof *longer);
                if (!longer) {
                    return false;
                }
                other->dependents = longer;
            }
            other->dependents[other->n_dependents++] = i;
            e->has_diversity = true;
        }
    }
    return true;
}

/* Tells the grid of the demands' ports.  Returns false at a limit. */
static bool
add_ports(struct engine *e, const struct joint_demand *demands, size_t n)
{
    uint64_t *ids = NULL;
    size_t n_ids = 0;

    for (size_t i = 0; i < n; i++) {
        if (demands[i].role == JOINT_FIXED
            || !ports_any(demands[i].problem->ports)) {
            continue;
        }
        ids = ids ? ids : search_alloc(&e->search, 2 * n, sizeof *ids);
        if (!ids) {
            return false;
        }
        for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
            if (demands[i].problem->ports.ids[end]) {
                ids[n_ids++] = demands[i].problem->ports.ids[end];
            }
        }
    }
    if (ids) {
        grid_add_ports(&e->grid, ids, n_ids);
    }
    return true;
}

static bool
add_members(struct engine *e, const struct joint_demand *demands, size_t n)
{
    bool by_link = true;
    for (size_t i = 0; i < n; i++) {
        const struct joint_demand *d = &demands[i];
        if (d->role != JOINT_FIXED
            && (!d->problem->bidirectional
                || (d->present.n_paths && !d->present.bidirectional))) {
            by_link = false;
        }
    }
    grid_init(&e->grid, &e->search, by_link);
    if (!add_ports(e, demands, n)) {
        return false;
    }

    for (; e->n_members < n; e->n_members++) {
        const struct joint_demand *d = &demands[e->n_members];
        struct member *m = &e->members[e->n_members];

        m->demand = d;
        m->plain = d->role != JOINT_FIXED && router_takes(d->problem);
        if (d->present.n_paths) {
            m->home = position_create(&e->grid, &d->present);
            m->at = position_ref(m->home);
            if (!m->home) {
                return false;
            }
        }
    }
    return list_dependents(e);
}

struct engine *
engine_create(struct solver *solver, const struct occupancy *occupancy,
              const struct joint_demand *demands, size_t n,
              const struct solve_limits *limits)
{
    struct engine *e = malloc(sizeof *e);
    if (!e) {
        return NULL;
    }

    *e = (struct engine){
        .search = {.graph = occupancy->graph},
        .limits = limits ? *limits : (struct solve_limits){0},
        .solver = solver,
        .graph = occupancy->graph,
        .members = calloc(n + 1, sizeof *e->members),
        .active = calloc(n + 1, sizeof *e->active),
        .booked = occupancy_clone(occupancy),
        .ceiling = occupancy->graph->n_colours,
        .result = create_result(demands, n),
    };
    search_start(&e->search, &e->arena, &e->limits);
    if (!e->members || !e->active || !e->booked || !e->result
        || !add_members(e, demands, n)) {
        joint_result_destroy(engine_finish(e));
        return NULL;
    }
    return e;
}

struct joint_result *
engine_finish(struct engine *e)
{
    struct joint_result *result = e->result;

    for (uint32_t i = 0; i < e->n_members; i++) {
        struct member *m = &e->members[i];
        if (result->outcomes[i].answer.outcome == OUTCOME_LIMIT) {
            result->outcomes[i].answer.limit =
                e->search.limit ? e->search.limit : LIMIT_WORK;
        }
        position_unref(m->home);
        position_unref(m->at);
        position_unref(m->best);
        free(m->dependents);
    }
    if (result) {
        result->limit = e->search.limit;
    }
    occupancy_destroy(e->booked);
    occupancy_destroy(e->base);
    occupancy_destroy(e->trial);
    arena_trim(&e->arena, 0);
    free(e->members);
    free(e->active);
    free(e);
    return result;
}

double
engine_share_used(const struct engine *e)
{
    double of_work = 0, of_time = 0;

    if (e->limits.work) {
        of_work = (double) e->search.work / (double) e->limits.work;
    }
    if (e->limits.time_us) {
        double left_us = (double) search_time_left_us(&e->search);
        of_time = 1 - left_us / (double) e->limits.time_us;
    }
    return of_work > of_time ? of_work : of_time;
}

static bool
replace_occupancy(struct engine *e, struct occupancy **slot,
                  const struct occupancy *from)
{
    occupancy_destroy(*slot);
    *slot = occupancy_clone(from);
    if (!*slot) {
        search_stop(&e->search, LIMIT_MEMORY);
    }
    e->search.work +=
        (uint64_t) e->graph->n_arcs * (e->graph->n_words + 2) / 16;
    return *slot != NULL;
}

bool
engine_activate(struct engine *e, enum joint_role role, unsigned last_priority,
                uint32_t also)
{
    e->n_active = 0;
    if (!replace_occupancy(e, &e->base, e->booked)
        || !replace_occupancy(e, &e->trial, e->booked)) {
        return false;
    }

    for (uint32_t i = 0; i < e->n_members; i++) {
        struct member *m = &e->members[i];
        m->active = i == also
                    || (!m->booked && m->demand->role == role
                        && m->demand->priority <= last_priority);
        m->candidates = NULL;
        if (m->active && m->home) {
            occupancy_release(e->base, &m->home->holding);
            e->search.work += 4 * (uint64_t) m->home->n_arcs;
        }
    }
    for (unsigned priority = 0; priority < JOINT_PRIORITIES; priority++) {
        for (uint32_t i = 0; i < e->n_members; i++) {
            const struct member *m = &e->members[i];
            if (m->active && m->demand->priority == priority) {
                e->active[e->n_active++] = i;
            }
        }
    }
    return search_spend(&e->search, e->n_members);
}

bool
engine_has_references(const struct engine *e, uint32_t demand)
{
    struct ids references = e->members[demand].demand->diverse_from;

    for (size_t i = 0; i < references.n; i++) {
        if (!e->members[references.ids[i]].at) {
            return false;
        }
    }
    return true;
}

/* Returns true if the others must respect the diversity that 'demand' asks for.
 * They need not while it is down. */
static bool
is_working(const struct engine *e, uint32_t demand)
{
    const struct member *m = &e->members[demand];
    return m->at
           && (m->booked || m->demand->role != JOINT_PLACE || m->at != m->home);
}

/* Whether 'demand' must keep clear of a dependent.  One that allows sharing
 * still keeps others from being moved onto it. */
static bool
must_avoid_dependent(const struct engine *e, uint32_t demand,
                     uint32_t dependent)
{
    /* A fixed demand need not have a problem. */
    const struct problem *problem = e->members[dependent].demand->problem;
    bool may_share = problem && problem->allow_shared
                     && e->members[demand].demand->role == JOINT_PLACE;

    return is_working(e, dependent) && !may_share;
}

uint32_t
engine_find_not_diverse(const struct engine *e, uint32_t demand,
                        const struct position *position)
{
    const struct member *m = &e->members[demand];
    struct ids references = m->demand->diverse_from;

    for (size_t i = 0; i < references.n; i++) {
        const struct position *other = e->members[references.ids[i]].at;
        if (other && !m->demand->problem->allow_shared
            && !position_is_diverse(e->graph, position, other,
                                    m->demand->diversity)) {
            return references.ids[i];
        }
    }
    for (uint32_t i = 0; i < m->n_dependents; i++) {
        const struct member *other = &e->members[m->dependents[i]];
        if (must_avoid_dependent(e, demand, m->dependents[i])
            && !position_is_diverse(e->graph, other->at, position,
                                    other->demand->diversity)) {
            return m->dependents[i];
        }
    }
    return NO_ID;
}

static bool
avoid(struct engine *e, struct diversity *d, const struct position *other,
      unsigned disjoint, bool outright)
{
    if (other
        && !(outright ? diversity_forbid : diversity_avoid)(
            d, e->graph, other->holding.paths, other->holding.n_paths,
            other->holding.bidirectional, disjoint)) {
        search_stop(&e->search, LIMIT_MEMORY);
        return false;
    }
    return true;
}

static bool
avoid_references(struct engine *e, struct diversity *d, uint32_t demand)
{
    const struct joint_demand *own = e->members[demand].demand;
    bool done = true;

    for (size_t i = 0; done && i < own->diverse_from.n; i++) {
        const struct member *other = &e->members[own->diverse_from.ids[i]];
        done = avoid(e, d, other->at, own->diversity, false);
    }
    return done;
}

static bool
avoid_dependents(struct engine *e, struct diversity *d, uint32_t demand)
{
    const struct member *m = &e->members[demand];
    bool done = true;

    for (uint32_t i = 0; done && i < m->n_dependents; i++) {
        const struct member *other = &e->members[m->dependents[i]];
        if (must_avoid_dependent(e, demand, m->dependents[i])) {
            done = avoid(e, d, other->at, other->demand->diversity, true);
        }
    }
    return done;
}

bool
engine_check(struct engine *e, const struct occupancy *occupancy,
             uint32_t demand, const struct position *position)
{
    struct diversity d;

    diversity_init(&d, e->members[demand].demand->problem);
    bool passes =
        avoid_references(e, &d, demand)
        && !check_paths(occupancy, &d.problem, position->holding.paths,
                        position->holding.n_paths)
        && engine_find_not_diverse(e, demand, position) == NO_ID;
    diversity_clear(&d);
    e->search.work += 10 + 2 * (uint64_t) position->n_arcs;
    return passes;
}

struct position *
engine_position(struct engine *e, uint32_t demand, const struct path *paths,
                unsigned n_paths)
{
    const struct problem *problem = e->members[demand].demand->problem;
    struct holding holding = {paths, n_paths, problem->bidirectional,
                              problem->ports};

    return position_create(&e->grid, &holding);
}

/* One hard demand must leave time for the others. */
static struct solve_limits
limits_of_a_solve(const struct engine *e, bool thorough)
{
    struct solve_limits limits = e->limits;

    limits.work = thorough ? THOROUGH_WORK : BRIEF_WORK;
    if (e->limits.work && e->limits.work - e->search.work < 2 * limits.work) {
        limits.work = (e->limits.work - e->search.work) / 2 + 1;
    }
    if (e->limits.time_us) {
        limits.time_us = search_time_left_us(&e->search) / 2 + 1;
    }
    return limits;
}

static void
run_solver(struct engine *e, const struct occupancy *occupancy,
           const struct algorithm *algorithm, struct problem problem,
           struct engine_query query)
{
    struct solve_limits limits = limits_of_a_solve(e, query.thorough);
    uint64_t allowed[COLOURS_MAX_WORDS];

    if (!query.any_colour && e->ceiling < e->graph->n_colours) {
        memset(allowed, 0, e->graph->n_words * sizeof *allowed);
        colours_fill(allowed, e->ceiling);
        if (problem.allowed_colours) {
            colours_and(allowed, allowed, problem.allowed_colours,
                        e->graph->n_words);
        }
        problem.allowed_colours = allowed;
    }
    if (query.by_hops) {
        problem.objective = OBJECTIVE_HOPS;
    }
    problem.explain = false;
    problem.skip_cause = !query.thorough;
    if (!algorithm || !query.thorough
        || algorithm_refuses(algorithm, &problem)) {
        algorithm = &algorithms[0];
    }
    solver_solve(e->solver, algorithm, occupancy, &problem, &limits,
                 &e->answer);
    e->search.work += 40 + e->answer.work;
}

struct position *
engine_solve(struct engine *e, const struct occupancy *occupancy,
             uint32_t demand, struct engine_query query)
{
    const struct joint_demand *own = e->members[demand].demand;
    struct position *position = NULL;
    struct diversity d;

    e->answer.outcome = OUTCOME_LIMIT;
    e->answer.proved = false;
    if (!search_poll(&e->search)) {
        return NULL;
    }

    /* Avoiding a path's links is being link-diverse from it. */
    struct path avoided = {.arcs = query.avoid_links_of.ids,
                           .n_arcs = (uint32_t) query.avoid_links_of.n};
    diversity_init(&d, own->problem);
    if ((!avoided.n_arcs
         || diversity_forbid(&d, e->graph, &avoided, 1, false, DISJOINT_LINK))
        && (query.alone
            || (avoid_references(e, &d, demand)
                && avoid_dependents(e, &d, demand)))) {
        run_solver(e, occupancy, own->algorithm, d.problem, query);
    }
    diversity_clear(&d);

    if (e->answer.outcome == OUTCOME_FOUND) {
        position =
            engine_position(e, demand, e->answer.paths, e->answer.n_paths);
    }
    if (position && !query.alone
        && engine_find_not_diverse(e, demand, position) != NO_ID) {
        /* A dependent passes through one of this demand's ends. */
        position_unref(position);
        e->answer = (struct answer){.outcome = OUTCOME_BLOCKED,
                                    .cause = CAUSE_CONSTRAINTS};
        return NULL;
    }
    return position;
}

void
engine_move(struct engine *e, uint32_t demand, struct position *position)
{
    struct member *m = &e->members[demand];

    if (m->at) {
        occupancy_release(e->trial, &m->at->holding);
        e->search.work += 3 * (uint64_t) m->at->n_arcs;
    }
    if (position) {
        occupancy_hold(e->trial, &position->holding);
        e->search.work += 3 * (uint64_t) position->n_arcs;
        m->was_placed |= position != m->home;
    }
    position_assign(&m->at, position);
}

bool
engine_fill_grid(struct engine *e)
{
    if (!grid_reset(&e->grid, e->base)) {
        return false;
    }
    if (e->router) {
        router_reprice(e->router);
    }
    for (uint32_t i = 0; i < e->n_active; i++) {
        const struct position *at = e->members[e->active[i]].at;
        if (at) {
            grid_add(&e->grid, e->active[i], at->cells, at->n_cells);
        }
    }
    return search_poll(&e->search);
}

bool
engine_copy_to_trial(struct engine *e, const struct occupancy *occupancy)
{
    return replace_occupancy(e, &e->trial, occupancy);
}

void
engine_keep_best(struct engine *e)
{
    for (uint32_t i = 0; i < e->n_active; i++) {
        struct member *m = &e->members[e->active[i]];
        position_assign(&m->best, m->at);
    }
    e->search.work += e->n_active;
}
