/* Restoration, and making room for one request: the order of their stages. */
#include "solver/joint/booking.h"
#include "solver/joint/candidates.h"
#include "solver/joint/ejection.h"
#include "solver/joint/in_order.h"
#include "solver/joint/moves.h"

/* Ejection gives up after this many chains for each demand, or at this share of
 * the limits, so that there is time for moves. */
#define EJECTION_PATIENCE 40
#define EJECTION_SHARE 0.5

/* What making room for one of many may take: about 100 ms. */
#define ROOM_WORK 10000000

static void
eject(struct engine *e, double end_share)
{
    enum {
        CHAINS_PER_TURN = 50
    };
    uint64_t patience = (uint64_t) EJECTION_PATIENCE * e->n_active;
    struct ejection *x = ejection_create(e);
    bool improved = false;

    if (!x || !ejection_start(x)) {
        return;
    }
    for (uint64_t in_vain = 0; in_vain < patience;) {
        if (!ejection_n_left_out(x) || e->search.limit
            || engine_share_used(e) > end_share) {
            break;
        }
        if (ejection_improve(x, CHAINS_PER_TURN)) {
            improved = true;
            in_vain = 0;
        } else {
            in_vain += CHAINS_PER_TURN;
        }
    }
    if (improved) {
        ejection_polish(x);
        engine_keep_best(e);
    }
}

/* Runs a stage for the demands up to 'last_priority' that are still down. */
static void
place_jointly(struct engine *e, unsigned last_priority)
{
    double used = engine_share_used(e);

    if (!engine_activate(e, JOINT_PLACE, last_priority, NO_ID)) {
        return;
    }
    uint32_t n_left = in_order_place(e, false);
    engine_keep_best(e);
    if (n_left && e->n_active > 1) {
        eject(e, used + (1 - used) * EJECTION_SHARE);
    }
    candidates_clear(e);
    booking_add_best(e);
}

/* Books 'demand' if it fits as things are, which earlier moves may have brought
 * about, and else after moves of its own. */
static void
make_room(struct engine *e, uint32_t demand, uint64_t work)
{
    if (!engine_has_references(e, demand)
        || !engine_copy_to_trial(e, e->booked)) {
        return;
    }
    if (e->members[demand].home) {
        occupancy_release(e->trial, &e->members[demand].home->holding);
    }

    struct position *p =
        engine_solve(e, e->trial, demand, (struct engine_query){0});
    if (!p || !booking_add(e, demand, p, NO_ID)) {
        moves_make_room(e, demand, work);
    }
    position_unref(p);
}

static bool
wants_moves(const struct member *m, unsigned priority)
{
    return m->demand->role == JOINT_PLACE && !m->booked && m->demand->max_moves
           && m->demand->priority == priority;
}

static bool
class_wants_moves(const struct engine *e, unsigned priority)
{
    bool wanted = false, possible = false;

    for (uint32_t i = 0; i < e->n_members; i++) {
        wanted |= wants_moves(&e->members[i], priority);
        possible |= e->members[i].demand->role == JOINT_MOVABLE;
    }
    return wanted && possible;
}

/* A class that may make room does so before the less urgent take any. */
struct joint_result *
joint_restore(struct solver *solver, const struct occupancy *occupancy,
              const struct joint_demand *demands, size_t n,
              const struct solve_limits *limits)
{
    struct engine *e = engine_create(solver, occupancy, demands, n, limits);
    if (!e) {
        return NULL;
    }

    for (unsigned priority = 0; priority < JOINT_PRIORITIES; priority++) {
        if (!class_wants_moves(e, priority)) {
            continue;
        }
        place_jointly(e, priority);
        for (uint32_t i = 0; i < e->n_members; i++) {
            if (wants_moves(&e->members[i], priority)) {
                make_room(e, i, ROOM_WORK);
            }
        }
    }
    if (e->result->n_unplaced) {
        place_jointly(e, JOINT_PRIORITIES);
    }
    in_order_explain(e);
    return engine_finish(e);
}

struct joint_result *
joint_make_room(struct solver *solver, const struct occupancy *occupancy,
                const struct joint_demand *demands, size_t n,
                const struct solve_limits *limits)
{
    struct engine *e = engine_create(solver, occupancy, demands, n, limits);
    if (!e) {
        return NULL;
    }

    place_jointly(e, JOINT_PRIORITIES);
    if (!e->members[0].booked) {
        moves_make_room(e, 0, 0);
    }
    in_order_explain(e);
    return engine_finish(e);
}
