#include "solver/joint/booking.h"

#include <stdlib.h>
#include <string.h>

/* Adds the demand to the result.  Its own colours are free in 'booked'. */
static bool
record(struct engine *e, uint32_t demand, const struct holding *holding,
       uint32_t moved_for)
{
    const struct joint_demand *own = e->members[demand].demand;
    struct joint_outcome outcome = {
        .answer = {.outcome = OUTCOME_FOUND,
                   .n_paths = holding->n_paths,
                   .cost = solver_cost(e->booked, own->problem, holding->paths,
                                       holding->n_paths),
                   .lower_bound = -1},
        .moved_for = moved_for,
    };

    memcpy(outcome.answer.paths, holding->paths,
           holding->n_paths * sizeof *holding->paths);
    outcome.memory = malloc(
        paths_block_size(holding->paths, holding->n_paths, e->graph->n_words));
    if (!outcome.memory) {
        search_stop(&e->search, LIMIT_MEMORY);
        return false;
    }
    paths_move(outcome.answer.paths, holding->n_paths, e->graph->n_words,
               outcome.memory);
    e->result->outcomes[demand] = outcome;
    e->result->order[e->result->n_order++] = demand;
    if (own->role == JOINT_PLACE) {
        e->result->n_unplaced--;
    }
    return true;
}

bool
booking_add(struct engine *e, uint32_t demand, struct position *position,
            uint32_t moved_for)
{
    struct member *m = &e->members[demand];
    bool is_move = m->demand->role == JOINT_MOVABLE;

    if (!engine_has_references(e, demand)
        || (is_move && !engine_check(e, e->booked, demand, position))) {
        return false;
    }

    if (m->home) {
        occupancy_release(e->booked, &m->home->holding);
    }
    m->booked = (is_move || engine_check(e, e->booked, demand, position))
                && record(e, demand, &position->holding, moved_for);
    if (m->booked) {
        position_assign(&m->home, position);
        position_assign(&m->at, position);
    }
    if (m->home) {
        occupancy_hold(e->booked, &m->home->holding);
    }
    return m->booked;
}

void
booking_add_best(struct engine *e)
{
    for (uint32_t i = 0; i < e->n_active; i++) {
        struct member *m = &e->members[e->active[i]];
        position_assign(&m->at, m->home);
    }

    /* One that takes another's old colours has to wait for a later pass. */
    for (bool progress = true; progress;) {
        progress = false;
        for (uint32_t demand = 0; demand < e->n_members; demand++) {
            struct member *m = &e->members[demand];
            if (m->best && m->best != m->home
                && booking_add(e, demand, m->best, NO_ID)) {
                progress = true;
            }
        }
    }
    for (uint32_t i = 0; i < e->n_active; i++) {
        position_assign(&e->members[e->active[i]].best, NULL);
    }
}
