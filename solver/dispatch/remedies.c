#include "solver/dispatch/remedies.h"

#include "solver/dispatch/what_if.h"

/* Shortfalls are found by bisection, in thousandths of a dB and in metres. */
#define MARGIN_MOST_MDB 100000
#define REACH_MOST_M (1000 * LENGTH_MAX_M)

/* Makes the what-if easier than the request by 'amount'. */
typedef void ease_func(struct what_if *, int64_t amount);

static void
ease_margin(struct what_if *w, int64_t mdb)
{
    w->problem.margin_db = w->search->problem->margin_db - (double) mdb / 1000;
}

static void
ease_reach(struct what_if *w, int64_t metres)
{
    const struct mode *real = w->search->graph->modes->modes;

    for (unsigned i = 0; i < w->modes.n_modes; i++) {
        w->modes.modes[i].reach_m =
            real[i].reach_m ? real[i].reach_m + metres : 0;
    }
}

static void
ease_regenerators(struct what_if *w, int64_t n)
{
    w->problem.max_regenerators = (unsigned) n;
}

static bool
fits_eased(struct what_if *w, ease_func *ease, int64_t amount)
{
    struct arena_mark mark = w->search->arena->top;
    struct answer answer;

    ease(w, amount);
    bool fits = what_if_fits(w, &answer);
    arena_release(w->search->arena, mark);
    return fits;
}

/* Returns the least amount, up to 'most', with which it fits; or 0. */
static int64_t
least_easing(struct what_if *w, ease_func *ease, int64_t most)
{
    int64_t too_little = -1, enough = most;

    if (!fits_eased(w, ease, most)) {
        return 0;
    }
    while (enough - too_little > 1 && !w->search->limit) {
        int64_t middle = (too_little + enough) / 2;
        if (fits_eased(w, ease, middle)) {
            enough = middle;
        } else {
            too_little = middle;
        }
    }
    return enough;
}

/* Starts a what-if in which only the signal can stand in the way. */
static bool
init_signal_only(struct what_if *w, struct search *search)
{
    const struct problem *problem = search->problem;

    return what_if_init(w, search)
           && what_if_ample_colours(
               w,
               problem_needs_several_routes(problem) ? problem->min_paths : 1,
               false)
           && what_if_ample_regenerators(w);
}

static void
find_shortfalls(struct what_if *w, struct remedies *remedies)
{
    int64_t mdb = least_easing(w, ease_margin, MARGIN_MOST_MDB);
    ease_margin(w, 0);
    remedies->shortfall_m = least_easing(w, ease_reach, REACH_MOST_M);

    /* If neither is enough alone, each is given with the other waived. */
    if (!mdb && !remedies->shortfall_m) {
        ease_reach(w, REACH_MOST_M);
        mdb = least_easing(w, ease_margin, MARGIN_MOST_MDB);
        ease_margin(w, MARGIN_MOST_MDB);
        remedies->shortfall_m = least_easing(w, ease_reach, REACH_MOST_M);
    }
    remedies->shortfall_db = (double) mdb / 1000;
    ease_margin(w, 0);
    ease_reach(w, 0);
}

static void
find_best_mode(struct what_if *w, struct remedies *remedies)
{
    const struct problem *problem = w->search->problem;
    const struct mode *modes = w->graph.modes->modes;
    struct answer answer;

    for (unsigned i = 0; i < problem->n_fallbacks; i++) {
        const struct mode_choice *choice = &problem->fallbacks[i];
        if (remedies->has_best_mode
            && modes[choice->mode].mbps <= modes[remedies->best_mode].mbps) {
            continue;
        }
        w->problem.choices = choice;
        w->problem.n_choices = 1;
        if (what_if_fits(w, &answer)) {
            remedies->has_best_mode = true;
            remedies->best_mode = choice->mode;
        }
    }
    w->problem = *problem;
}

void
remedies_find(struct search *search)
{
    struct remedies *remedies = &search->answer->remedies;
    struct what_if real, signal_only;
    int64_t needed = 0;

    if (!what_if_init(&real, search)
        || !init_signal_only(&signal_only, search)) {
        return;
    }
    if (search->answer->cause == CAUSE_NO_SIGNAL) {
        find_shortfalls(&signal_only, remedies);
        find_best_mode(&real, remedies);

        /* A number that works with the pools as they are is of most use. */
        needed = least_easing(&real, ease_regenerators, REGENERATIONS_MAX);
        if (!needed) {
            needed = least_easing(&signal_only, ease_regenerators,
                                  REGENERATIONS_MAX);
        }
    } else if (what_if_ample_regenerators(&real)) {
        needed = least_easing(&real, ease_regenerators,
                              search->problem->max_regenerators);
    }
    remedies->regenerators_needed = (unsigned) needed;
}
