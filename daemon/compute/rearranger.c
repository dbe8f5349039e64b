#include "daemon/compute/rearranger.h"

#include <stdlib.h>

#include "daemon/compute/step_solve.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

struct rearranger
rearranger_create(struct step *steps, size_t n, struct occupancy *o,
                  struct solver *solver, const struct solve_limits *limits)
{
    return (struct rearranger){
        .steps = steps,
        .n = n,
        .occupancy = o,
        .solver = solver,
        .saved = xcalloc(n, sizeof(struct saved_answer)),
        .limits = limits,
        .start_ns = clock_monotonic_ns(),
    };
}

static void
forget_saved(struct rearranger *r)
{
    for (size_t i = 0; i < r->n; i++) {
        free(r->saved[i].answer_block);
        free(r->saved[i].refusal_block);
        step_moves_destroy(r->saved[i].moves);
        r->saved[i] = (struct saved_answer){
            .answer = {.outcome = OUTCOME_LIMIT, .limit = LIMIT_TIME}};
    }
}

enum limit
rearranger_destroy(struct rearranger *r)
{
    forget_saved(r);
    free(r->saved);
    return r->limit;
}

void
rearranger_note_limit(struct rearranger *r, enum limit limit)
{
    if (r->limit == LIMIT_NONE) {
        r->limit = limit;
    }
}

bool
rearranger_limits_left(struct rearranger *r, unsigned divisor,
                       struct solve_limits *left)
{
    int64_t spent_us = (clock_monotonic_ns() - r->start_ns) / 1000;

    *left = *r->limits;
    if (left->work && r->work >= left->work) {
        rearranger_note_limit(r, LIMIT_WORK);
        return false;
    }
    if (left->time_us && spent_us >= left->time_us) {
        rearranger_note_limit(r, LIMIT_TIME);
        return false;
    }
    left->work = left->work ? (left->work - r->work) / divisor + 1 : 0;
    left->time_us =
        left->time_us ? (left->time_us - spent_us) / divisor + 1 : 0;
    return true;
}

void
rearranger_solve(struct rearranger *r, struct step *step)
{
    struct solve_limits left;

    if (rearranger_limits_left(r, 1, &left)) {
        step_solve(step, r->occupancy, r->solver, &left);
        r->work += step->answer.work + 1;
        rearranger_note_limit(r, step->answer.limit);
    }
    if (step_is_found(step)) {
        step_occupy(step, r->occupancy);
    }
}

void
rearranger_swap_answer(struct step *step, struct saved_answer *saved)
{
    struct saved_answer own = {step->answer, step->concessions,
                               step->answer_block, step->refusal_block,
                               step->moves};

    step->answer = saved->answer;
    step->concessions = saved->concessions;
    step->answer_block = saved->answer_block;
    step->refusal_block = saved->refusal_block;
    step->moves = saved->moves;
    *saved = own;
}

void
rearranger_swap_answers(struct rearranger *r)
{
    struct step *end = r->steps + r->n;

    for (struct step *step = r->steps; step < end; step++) {
        if (step_is_found(step)) {
            step_release_answer(step, r->occupancy);
        } else {
            step_release_old(step, r->occupancy);
        }
        step_moves_occupy(step->moves, r->occupancy, false);
    }
    for (struct step *step = r->steps; step < end; step++) {
        step_moves_vacate(step->moves, r->occupancy, false);
    }
    for (struct step *step = r->steps; step < end; step++) {
        rearranger_swap_answer(step, &r->saved[step - r->steps]);
        step_moves_vacate(step->moves, r->occupancy, true);
    }
    for (struct step *step = r->steps; step < end; step++) {
        step_moves_occupy(step->moves, r->occupancy, true);
        if (step_is_found(step)) {
            step_hold_answer(step, r->occupancy);
        } else {
            step_hold_old(step, r->occupancy);
        }
    }
}

void
rearranger_start_afresh(struct rearranger *r)
{
    forget_saved(r);
    rearranger_swap_answers(r);
}

static void
add_demand(struct demands *d, const struct rearranger *r, struct step *step)
{
    struct demand_source *source = &d->sources[d->n];
    struct joint_demand *demand = &d->items[d->n];

    d->of_step[step - r->steps] = (uint32_t) d->n++;
    source->step = step;
    step_rest_problem(step, r->occupancy->graph, &source->problem);
    *demand = (struct joint_demand){
        .role = JOINT_PLACE,
        .problem = &source->problem.problem,
        .present = {.paths = source->present},
        .diversity = step->request.diversity,
        .priority = step->request.priority,
        .max_moves = step->request.max_moves,
    };

    for (unsigned i = 0; step->old && i < step->old->data.n_paths; i++) {
        const struct lightpath_data *old = &step->old->data;
        bool is_kept = step->n_kept && !(step->broken & (1U << i));
        if (!is_kept && !(old->off_grid & (1U << i)) && old->paths[i].n_arcs) {
            source->present[demand->present.n_paths++] = old->paths[i];
            demand->present.bidirectional = old->asks.bidirectional;
            demand->present.ports = lightpath_data_ports(old);
        }
    }
}

/* Ties each demand to those in its own diverse_from. */
static void
link_demands(struct demands *d, const struct rearranger *r)
{
    for (size_t i = 0; i < d->n; i++) {
        struct demand_source *source = &d->sources[i];
        const struct step *step = source->step;
        struct ids *list = &d->items[i].diverse_from;

        list->ids = source->diverse_from =
            xcalloc(step->n_refs, sizeof(uint32_t));
        for (size_t j = 0; j < step->n_refs; j++) {
            const struct diversity_ref *ref = &step->refs[j];
            uint32_t other = ref->step && !ref->is_dependent
                                 ? d->of_step[ref->step - r->steps]
                                 : NO_ID;
            if (other != NO_ID) {
                source->diverse_from[list->n++] = other;
            }
        }
    }
}

struct demands
demands_create(const struct rearranger *r)
{
    struct demands d = {
        .items = xcalloc(r->n, sizeof *d.items),
        .sources = xcalloc(r->n, sizeof *d.sources),
        .of_step = xcalloc(r->n, sizeof *d.of_step),
    };

    for (size_t i = 0; i < r->n; i++) {
        d.of_step[i] = NO_ID;
        if (!step_is_found(&r->steps[i]) && !r->steps[i].tried_before) {
            add_demand(&d, r, &r->steps[i]);
        }
    }
    link_demands(&d, r);
    return d;
}

void
demands_destroy(struct demands *d)
{
    for (size_t i = 0; i < d->n; i++) {
        diversity_clear(&d->sources[i].problem);
        free(d->sources[i].diverse_from);
    }
    free(d->items);
    free(d->sources);
    free(d->of_step);
}

void
rearranger_adopt(struct rearranger *r, const struct demands *d,
                 const struct joint_result *result)
{
    for (size_t i = 0; i < result->n_order; i++) {
        uint32_t demand = result->order[i];

        /* Later moves may count on the room that this one leaves. */
        if (demand < d->n
            && !moves_adopt(r->movables, result, i, d->sources[demand].step,
                            r->occupancy)
            && r->movables) {
            break;
        }
    }
    rearranger_note_limit(r, result->limit);
}
