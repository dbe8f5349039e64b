#include "solver/joint/in_order.h"

#include <stdlib.h>

static void
note_refusal(struct engine *e, uint32_t demand, enum joint_refusal refusal)
{
    struct joint_outcome *outcome = &e->result->outcomes[demand];

    outcome->refusal = refusal;
    outcome->answer = (struct answer){
        .outcome = refusal == JOINT_UNDECIDED ? OUTCOME_LIMIT : OUTCOME_BLOCKED,
        .proved = refusal == JOINT_IMPOSSIBLE,
        .cause = e->answer.cause,
        .lower_bound = -1,
    };
}

/* Finds out whether a demand that has just failed would fit alone. */
static void
diagnose(struct engine *e, uint32_t demand)
{
    bool blocked = e->answer.outcome == OUTCOME_BLOCKED;
    note_refusal(e, demand, blocked ? JOINT_CROWDED : JOINT_UNDECIDED);

    struct engine_query query = {.alone = true};
    position_unref(engine_solve(e, e->base, demand, query));
    if (e->answer.outcome == OUTCOME_BLOCKED && e->answer.proved) {
        query.thorough = true; /* For the cause. */
        position_unref(engine_solve(e, e->base, demand, query));
        if (e->answer.outcome == OUTCOME_BLOCKED) {
            note_refusal(e, demand, JOINT_IMPOSSIBLE);
        }
    }
}

static bool
place(struct engine *e, uint32_t demand)
{
    engine_move(e, demand, NULL);
    struct position *p = engine_solve(e, e->trial, demand,
                                      (struct engine_query){.thorough = true});
    engine_move(e, demand, p ? p : e->members[demand].home);
    if (!p && !e->search.limit) {
        diagnose(e, demand);
    }
    position_unref(p);
    return engine_is_placed(e, demand);
}

bool
in_order_is_possible(const struct engine *e, uint32_t demand)
{
    enum joint_refusal refusal = e->result->outcomes[demand].refusal;
    return refusal != JOINT_IMPOSSIBLE && refusal != JOINT_DEPENDENT;
}

/* Marks as JOINT_DEPENDENT the demands that wait, at any remove, for one that
 * can never have paths. */
static void
mark_hopeless_dependents(struct engine *e)
{
    for (bool changed = e->has_diversity; changed;) {
        changed = false;
        for (uint32_t i = 0; i < e->n_members; i++) {
            const struct member *m = &e->members[i];
            if (m->at || in_order_is_possible(e, i)) {
                continue;
            }
            for (uint32_t j = 0; j < m->n_dependents; j++) {
                uint32_t other = m->dependents[j];
                if (e->members[other].active
                    && in_order_is_possible(e, other)) {
                    e->answer.cause = CAUSE_CONSTRAINTS;
                    note_refusal(e, other, JOINT_DEPENDENT);
                    changed = true;
                }
            }
        }
    }
}

uint32_t
in_order_place(struct engine *e, bool all_or_none)
{
    uint32_t n_left = e->n_active;

    for (uint32_t i = 0; i < e->n_active; i++) {
        e->result->outcomes[e->active[i]].refusal = JOINT_UNDECIDED;
    }
    for (uint32_t i = 0; i < e->n_active && !e->search.limit; i++) {
        uint32_t demand = e->active[i];
        if (e->members[demand].demand->is_impossible) {
            e->answer.cause = CAUSE_CONSTRAINTS;
            note_refusal(e, demand, JOINT_IMPOSSIBLE);
        } else if (engine_has_references(e, demand) && place(e, demand)) {
            n_left--;
        }
        if (all_or_none && !in_order_is_possible(e, demand)) {
            break;
        }
    }
    mark_hopeless_dependents(e);
    return n_left;
}

struct sized_demand {
    unsigned priority;
    uint32_t n_cells; /* The fewest that it could take. */
    uint32_t demand;
};

static int
smallest_first(const void *a_, const void *b_)
{
    const struct sized_demand *a = a_, *b = b_;

    if (a->priority != b->priority) {
        return a->priority < b->priority ? -1 : 1;
    }
    if (a->n_cells != b->n_cells) {
        return a->n_cells < b->n_cells ? -1 : 1;
    }
    return a->demand < b->demand ? -1 : 1;
}

static void
place_if_short(struct engine *e, struct sized_demand sized, uint32_t most_cells)
{
    if (e->members[sized.demand].at
        || !engine_has_references(e, sized.demand)) {
        return;
    }

    struct position *p = engine_solve(e, e->trial, sized.demand,
                                      (struct engine_query){.by_hops = true});
    if (p && p->n_cells <= most_cells) {
        engine_move(e, sized.demand, p);
    }
    position_unref(p);
}

/* A detour takes the room of another demand, so those wait for a second pass.
 */
static void
place_class(struct engine *e, const struct sized_demand *sized, uint32_t n)
{
    for (uint32_t i = 0; i < n; i++) {
        place_if_short(e, sized[i], sized[i].n_cells);
    }
    for (uint32_t i = 0; i < n; i++) {
        place_if_short(e, sized[i], UINT32_MAX);
    }
}

bool
in_order_place_smallest(struct engine *e, const uint32_t *demands, uint32_t n)
{
    struct sized_demand *sized = search_alloc(&e->search, n, sizeof *sized);
    if (!sized || !engine_copy_to_trial(e, e->base)) {
        return false;
    }

    for (uint32_t i = 0; i < n; i++) {
        struct member *m = &e->members[demands[i]];
        struct engine_query query = {.alone = true, .by_hops = true};
        struct position *p = engine_solve(e, e->base, demands[i], query);

        sized[i] = (struct sized_demand){
            m->demand->priority, p ? p->n_cells : UINT32_MAX, demands[i]};
        position_unref(p);
        position_assign(&m->at, NULL);
    }
    qsort(sized, n, sizeof *sized, smallest_first);
    for (uint32_t first = 0, end = 0; first < n; first = end) {
        while (end < n && sized[end].priority == sized[first].priority) {
            end++;
        }
        place_class(e, sized + first, end - first);
    }

    int64_t gains[JOINT_PRIORITIES] = {0};
    for (uint32_t i = 0; i < n; i++) {
        const struct member *m = &e->members[demands[i]];
        gains[m->demand->priority] += (m->at ? 1 : 0) - (m->best ? 1 : 0);
    }
    for (unsigned priority = 0; priority < JOINT_PRIORITIES; priority++) {
        if (gains[priority]) {
            return gains[priority] > 0;
        }
    }
    return false;
}

void
in_order_explain(struct engine *e)
{
    for (uint32_t i = 0; i < e->n_members; i++) {
        const struct member *m = &e->members[i];
        struct joint_outcome *outcome = &e->result->outcomes[i];
        if (m->booked || m->demand->role != JOINT_PLACE
            || outcome->refusal == JOINT_IMPOSSIBLE) {
            continue;
        }

        if (!engine_has_references(e, i)) {
            e->answer.cause = CAUSE_CONSTRAINTS;
            note_refusal(e, i, JOINT_DEPENDENT);
        } else if (m->was_placed && outcome->refusal == JOINT_UNDECIDED) {
            /* It gave way to others. */
            e->answer.cause = CAUSE_NO_COLOURS;
            note_refusal(e, i, JOINT_CROWDED);
        }
    }
}
