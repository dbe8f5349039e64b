/* rearrange_list(): new lightpaths that are of use only together. */
#include "daemon/compute/rearrange.h"
#include "daemon/compute/rearranger.h"
#include "daemon/compute/step_solve.h"
#include "proto/util/xalloc.h"

/* Books the steps whose paths the client chose.  Returns false if one does not
 * fit, or if a step asks for an algorithm, which the engine would not use. */
static bool
book_placements(struct rearranger *r)
{
    for (struct step *step = r->steps; step < r->steps + r->n; step++) {
        if (step->request.placement) {
            rearranger_solve(r, step);
            if (!step_is_found(step)) {
                return false;
            }
        } else if (step->request.algorithm != &algorithms[0]) {
            return false;
        }
    }
    return true;
}

/* A step whose paths the client chose may be diverse from one that the engine
 * placed after it. */
static bool
all_fit(struct rearranger *r)
{
    bool fit = true;

    for (struct step *step = r->steps; fit && step < r->steps + r->n; step++) {
        fit = step_is_found(step);
        if (fit && step->request.placement && step->n_refs) {
            step_release_answer(step, r->occupancy);
            fit = step_fits(step, r->occupancy);
            step_hold_answer(step, r->occupancy);
        }
    }
    return fit;
}

/* Returns true if the list fits.  If not, sets whether that is 'proved'. */
static bool
place_list(struct rearranger *r, bool *proved)
{
    static const struct joint_options options = {.all_or_none = true};
    struct solve_limits left;

    if (!book_placements(r) || !rearranger_limits_left(r, 1, &left)) {
        return false;
    }

    struct demands d = demands_create(r);
    struct joint_result *result = xcheck(
        joint_plan(r->solver, r->occupancy, d.items, d.n, &options, &left));
    *proved = result->cannot_all_fit;
    rearranger_adopt(r, &d, result);
    joint_result_destroy(result);
    demands_destroy(&d);
    return all_fit(r);
}

/* Whether nothing that came before the step could have been placed otherwise.
 */
static bool
follows_only_placements(const struct rearranger *r, size_t step)
{
    for (size_t i = 0; i < step; i++) {
        if (!r->steps[i].request.placement) {
            return false;
        }
    }
    return true;
}

enum limit
rearrange_list(struct step *steps, size_t n, size_t blocked,
               struct occupancy *o, struct solver *solver,
               const struct solve_limits *limits)
{
    struct rearranger r = rearranger_create(steps, n, o, solver, limits);
    struct step *step = &steps[blocked];
    bool proved = false;

    if (follows_only_placements(&r, blocked)) {
        step->refused_only_in_order = false;
        return rearranger_destroy(&r);
    }

    rearranger_start_afresh(&r);
    rearranger_solve(&r, step);
    if (step->answer.outcome == OUTCOME_BLOCKED) {
        /* It does not fit even alone, and that refusal is the one to give. */
        rearranger_swap_answer(step, &r.saved[blocked]);
        rearranger_swap_answers(&r);
        step->refused_only_in_order = false;
        return rearranger_destroy(&r);
    }
    if (step_is_found(step)) {
        step_release_answer(step, o);
        step->answer = (struct answer){.outcome = OUTCOME_LIMIT};
    }

    if (place_list(&r, &proved)) {
        r.limit = LIMIT_NONE;
    } else {
        rearranger_swap_answers(&r);
        step->refused_only_in_order = !proved;
        r.limit = proved ? LIMIT_NONE : r.limit;
    }
    return rearranger_destroy(&r);
}
