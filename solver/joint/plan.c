/* Planning: the order in which the searches get their turns.
 *
 *   1. Place the demands in order.  Often that is all that was asked.
 *   2. Bound the colours that they need.
 *   3. If some are left out, and the bound allows it, pack them all.  If that
 *      fails, place as many as possible: the smallest first, and then by
 * ejection.
 *   4. For the fewest colours, pack them under ever lower ceilings.
 *
 * While it packs, the bound gets a share of the work, since meeting the bound
 * is what ends the search early. */
#include "solver/joint/booking.h"
#include "solver/joint/candidates.h"
#include "solver/joint/ejection.h"
#include "solver/joint/flow_bound.h"
#include "solver/joint/in_order.h"
#include "solver/joint/packing.h"

/* The bound's rounds before any search, and its shares of the limits then and
 * of the work later. */
#define FIRST_BOUND_ROUNDS 50
#define FIRST_BOUND_SHARE 0.2
#define BOUND_SHARE 0.06

/* Trying to fit all the demands may use this share of the limits, where a plan
 * for most of them is of use too. */
#define FIT_ALL_SHARE 0.6

#define STEPS_PER_TURN 2000

/* A search gives up after this many steps or chains for each demand. */
#define PACKING_PATIENCE 20000
#define LEAP_PATIENCE 20 /* If the ceiling fell by more than one colour. */
#define EJECTION_PATIENCE 500
#define REPAIR_PATIENCE 5

struct planner {
    struct engine *engine;
    const struct joint_options *options;

    uint32_t *demands; /* Those that may fit. */
    uint32_t n_demands;
    bool all_plain;      /* The grid knows all that can stand in their way. */
    bool has_priorities; /* They differ in that. */

    struct flow_bound *flow;
    uint64_t flow_work;
    bool flow_is_final;

    struct packing packing;
    struct ejection *ejection;
    bool rearranged;
    struct joint_progress best; /* With the lower bound. */
};

static void
report(const struct planner *p)
{
    if (p->options->progress) {
        p->options->progress(&p->best, p->options->aux);
    }
}

/* Takes the positions, which are a valid plan, as the best. */
static void
keep_plan(struct planner *p)
{
    struct engine *e = p->engine;

    engine_keep_best(e);
    p->best.n_placed = 0;
    p->best.highest_colour = 0;
    for (uint32_t i = 0; i < e->n_active; i++) {
        const struct position *at = e->members[e->active[i]].at;
        if (at) {
            p->best.n_placed++;
        }
        if (at && at->top > p->best.highest_colour) {
            p->best.highest_colour = at->top;
        }
    }
    report(p);
}

/* Returns to the best plan, ready for ejection.  Returns false at a limit. */
static bool
return_to_best(struct planner *p)
{
    struct engine *e = p->engine;

    if (e->search.limit || !engine_copy_to_trial(e, e->base)) {
        return false;
    }
    for (uint32_t i = 0; i < e->n_active; i++) {
        struct member *m = &e->members[e->active[i]];
        position_assign(&m->at, NULL);
        engine_move(e, e->active[i], m->best);
    }
    return ejection_start(p->ejection);
}

static void
raise_bound(struct planner *p, unsigned bound)
{
    if (bound > p->best.lower_bound) {
        p->best.lower_bound = bound;
        report(p);
    }
}

static void
improve_bound(struct planner *p)
{
    uint64_t before = p->engine->search.work;

    p->flow_is_final = !flow_bound_improve(p->flow);
    p->flow_work += p->engine->search.work - before;
    raise_bound(p, flow_bound_colours(p->flow));
}

static void
give_bound_its_share(struct planner *p)
{
    while (!p->flow_is_final
           && (double) p->flow_work
                  < BOUND_SHARE * (double) p->engine->search.work) {
        improve_bound(p);
    }
}

static bool
all_are_placed(const struct planner *p)
{
    return p->best.n_placed == p->n_demands;
}

static bool
meets_bound(const struct planner *p)
{
    return all_are_placed(p) && p->best.highest_colour <= p->best.lower_bound;
}

/* Lists the demands that may fit.  Returns false at a limit. */
static bool
prepare(struct planner *p)
{
    struct engine *e = p->engine;
    const struct problem **problems =
        search_alloc(&e->search, e->n_active + 1, sizeof(struct problem *));

    p->demands = search_alloc(&e->search, e->n_active + 1, sizeof *p->demands);
    p->ejection = ejection_create(e);
    if (e->search.limit) {
        return false;
    }

    p->all_plain = !e->has_diversity;
    for (uint32_t i = 0, n = 0; i < e->n_active; i++) {
        const struct member *m = &e->members[e->active[i]];
        if (in_order_is_possible(e, e->active[i])) {
            problems[n] = m->demand->problem;
            p->demands[n++] = e->active[i];
            p->all_plain &= m->plain;
        }
    }
    p->flow = flow_bound_create(&e->search, e->base, problems, p->n_demands);
    return p->flow != NULL;
}

static void
find_first_bound(struct planner *p)
{
    double end = engine_share_used(p->engine) + FIRST_BOUND_SHARE;

    for (unsigned round = 0; round < FIRST_BOUND_ROUNDS; round++) {
        if (p->flow_is_final || meets_bound(p)
            || engine_share_used(p->engine) > end) {
            break;
        }
        improve_bound(p);
    }
}

static bool
start_packing(struct planner *p)
{
    return packing_start(&p->packing, p->engine, p->demands, p->n_demands,
                         flow_bound_scarcity(p->flow));
}

/* Turns packed positions into a valid plan.  They share no cell, but may break
 * rules that the grid does not know; ejection then gets a try at those demands.
 * Returns false, and packing goes on, if some are still left out. */
static bool
validate_packing(struct planner *p)
{
    struct engine *e = p->engine;
    bool valid = true;

    if (!engine_copy_to_trial(e, e->base)) {
        return false;
    }
    for (uint32_t i = 0; i < e->n_members; i++) {
        struct member *m = &e->members[i];
        struct position *at = m->at;
        if (m->active && at) {
            m->at = NULL;
            if (engine_has_references(e, i)
                && engine_check(e, e->trial, i, at)) {
                engine_move(e, i, at);
            } else {
                valid = false;
            }
            position_unref(at);
        }
    }
    if (valid || !ejection_start(p->ejection)) {
        return valid;
    }

    while (ejection_improve(p->ejection,
                            (uint64_t) REPAIR_PATIENCE * p->n_demands + 100)) {
    }
    valid = !ejection_n_left_out(p->ejection);
    return start_packing(p) && valid;
}

/* Gives every demand a place below 'ceiling'.  If one has none even alone, that
 * raises the bound. */
static bool
seat_all(struct planner *p, unsigned ceiling)
{
    struct engine *e = p->engine;
    uint32_t demand = packing_set_ceiling(&p->packing, ceiling);

    if (demand != NO_ID) {
        struct engine_query query = {.alone = true};
        position_unref(engine_solve(e, e->base, demand, query));
        if (e->answer.outcome == OUTCOME_BLOCKED && e->answer.proved) {
            raise_bound(p, ceiling + 1);
        }
    }
    return demand == NO_ID;
}

/* Tries to fit all the demands below 'ceiling', for 'patience' steps for each
 * demand, and until 'end_share' of the limits is used. */
static bool
pack(struct planner *p, unsigned ceiling, uint64_t patience, double end_share)
{
    struct engine *e = p->engine;
    uint64_t n_turns = 1 + patience * p->n_demands / STEPS_PER_TURN;

    for (bool seated = false; n_turns; n_turns--) {
        if (e->search.limit || ceiling < p->best.lower_bound
            || engine_share_used(e) > end_share
            || (!seated && !seat_all(p, ceiling))) {
            break;
        }
        seated = true;
        if (packing_run(&p->packing, STEPS_PER_TURN)) {
            if (p->all_plain || validate_packing(p)) {
                p->rearranged = true;
                keep_plan(p);
                return true;
            }
            seated = false;
        }
        give_bound_its_share(p);
    }
    return false;
}

static void
place_most(struct planner *p)
{
    struct engine *e = p->engine;
    uint64_t patience = (uint64_t) EJECTION_PATIENCE * p->n_demands;
    uint64_t in_vain = 0;

    if (!p->options->all_or_none
        && in_order_place_smallest(e, p->demands, p->n_demands)) {
        p->rearranged = true;
        keep_plan(p);
    }
    if (!return_to_best(p)) {
        return;
    }
    while (in_vain < patience && ejection_n_left_out(p->ejection)
           && !e->search.limit) {
        size_t n_placed = p->n_demands - ejection_n_left_out(p->ejection);
        if (p->options->all_or_none
                ? p->best.lower_bound > e->ceiling
                : n_placed >= flow_bound_most_placed(p->flow)
                      && !p->has_priorities) {
            break;
        }
        if (ejection_improve(p->ejection, STEPS_PER_TURN / 10)) {
            in_vain = 0;
            p->rearranged = true;
            p->best.n_placed = p->n_demands - ejection_n_left_out(p->ejection);
            report(p);
        } else {
            in_vain += STEPS_PER_TURN / 10;
        }
        give_bound_its_share(p);
    }
    if (p->rearranged) {
        keep_plan(p);
    }
}

static void
fit_the_rest(struct planner *p)
{
    unsigned n_colours = p->engine->graph->n_colours;
    bool packing_may_do_all = p->options->all_or_none && p->all_plain;

    if (p->best.lower_bound <= n_colours && start_packing(p)
        && pack(p, n_colours, PACKING_PATIENCE,
                packing_may_do_all ? 1 : FIT_ALL_SHARE)) {
        return;
    }
    place_most(p);
}

/* The ceiling falls by a sixth of the way to the bound while that comes easily,
 * and then by one colour at a time. */
static void
lower_the_ceiling(struct planner *p)
{
    unsigned max_leap = UINT32_MAX;

    if (meets_bound(p) || !start_packing(p)) {
        return;
    }
    while (!meets_bound(p) && !p->engine->search.limit) {
        unsigned highest = p->best.highest_colour, bound = p->best.lower_bound;
        unsigned leap = 1 + (highest - bound - 1) / 6;
        leap = leap < max_leap ? leap : max_leap;

        if (!pack(p, highest - leap,
                  leap > 1 ? LEAP_PATIENCE : PACKING_PATIENCE, 1)
            && p->best.lower_bound <= highest - leap) {
            if (leap == 1) {
                return;
            }
            max_leap = leap / 2;
        }
    }
}

static void
search_jointly(struct planner *p)
{
    struct engine *e = p->engine;

    find_first_bound(p);
    if (!all_are_placed(p)) {
        fit_the_rest(p);
    }
    if (all_are_placed(p) && p->options->fewest_colours) {
        lower_the_ceiling(p);
        e->ceiling = p->best.highest_colour;
    }
    if (p->rearranged && return_to_best(p)) {
        ejection_polish(p->ejection);
        keep_plan(p);
    }
}

static void
conclude(struct planner *p)
{
    struct engine *e = p->engine;
    struct joint_result *result = e->result;

    for (size_t i = 0; i < result->n_order; i++) {
        unsigned top = e->members[result->order[i]].home->top;
        if (top > result->highest_colour) {
            result->highest_colour = top;
        }
    }
    result->lower_bound = p->best.lower_bound;
    result->cannot_all_fit =
        p->n_demands < e->n_active || result->lower_bound > e->graph->n_colours;

    if (result->n_order == p->n_demands) {
        result->optimal = !p->options->fewest_colours
                          || result->highest_colour <= result->lower_bound;
    } else if (p->flow && !p->has_priorities && !p->options->fewest_colours) {
        result->optimal = result->n_order >= flow_bound_most_placed(p->flow);
    }
}

struct joint_result *
joint_plan(struct solver *solver, const struct occupancy *occupancy,
           const struct joint_demand *demands, size_t n,
           const struct joint_options *options,
           const struct solve_limits *limits)
{
    struct engine *e = engine_create(solver, occupancy, demands, n, limits);
    if (!e) {
        return NULL;
    }
    struct planner p = {.engine = e, .options = options};

    e->random.state = options->seed;
    if (!engine_activate(e, JOINT_PLACE, JOINT_PRIORITIES, NO_ID)) {
        return engine_finish(e);
    }
    in_order_place(e, options->all_or_none);
    keep_plan(&p);
    for (uint32_t i = 0; i < e->n_active; i++) {
        p.n_demands += in_order_is_possible(e, e->active[i]);
        p.has_priorities |=
            demands[e->active[i]].priority != demands[e->active[0]].priority;
    }

    bool hopeless = options->all_or_none && p.n_demands < e->n_active;
    if (!hopeless && prepare(&p)) {
        search_jointly(&p);
    }
    candidates_clear(e);
    booking_add_best(e);
    in_order_explain(e);
    conclude(&p);
    return engine_finish(e);
}
