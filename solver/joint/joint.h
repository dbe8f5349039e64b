/* Many lightpaths at once: planning a whole demand matrix, making room by
 * moving lightpaths, and restoring those that a cut has broken.
 *
 * The three calls take the same input, an occupancy and a list of demands, and
 * change neither.  They give the same result: new paths for some demands, and
 * an order in which to book them.  Booked one by one in that order, each in
 * place of what it held, every one has passed check_paths().
 *
 * A call that reaches a limit returns the best that it had found.  It may run
 * on any thread.  docs/planning.md describes the methods. */
#ifndef SOLVER_JOINT_JOINT_H
#define SOLVER_JOINT_JOINT_H

#include "solver/holding.h"
#include "solver/solver.h"

#define JOINT_MAX_MOVES 4
#define JOINT_PRIORITIES 8

enum joint_role {
    JOINT_PLACE,   /* Needs new paths. */
    JOINT_MOVABLE, /* Works, and may be moved to make room for another. */
    JOINT_FIXED,   /* Stays.  It is listed only for 'diverse_from'. */
};

/* All pointers are borrowed for the call. */
struct joint_demand {
    enum joint_role role;
    const struct problem *problem;

    /* For the first try, in order; NULL for the default.  Whatever has to be
     * rearranged after that is searched by the default algorithm. */
    const struct algorithm *algorithm;

    /* What it holds in the occupancy now; no paths if it is new.  A demand that
     * gets no new paths keeps this.  One of JOINT_PLACE may reuse these colours
     * itself, and one of JOINT_MOVABLE may not. */
    struct holding present;

    /* Indexes of the demands with which it may not share what 'diversity'
     * (enum disjoint bits) names.  It is not placed while one of them has no
     * paths, and none of them is put where it would break this rule. */
    struct ids diverse_from;
    unsigned diversity;

    unsigned priority;  /* Below JOINT_PRIORITIES; 0 is the most urgent. */
    unsigned max_moves; /* Up to JOINT_MAX_MOVES; not for joint_plan(). */
    bool is_impossible; /* The caller knows that it is JOINT_IMPOSSIBLE. */
};

/* Why a demand of JOINT_PLACE got no paths. */
enum joint_refusal {
    JOINT_NOT_REFUSED,
    JOINT_IMPOSSIBLE, /* It does not fit even if no other is placed. */
    JOINT_CROWDED,    /* It fits alone, but not beside those placed. */
    JOINT_DEPENDENT,  /* One of its 'diverse_from' has no paths. */
    JOINT_UNDECIDED,  /* A limit came first. */
};

struct joint_outcome {
    /* OUTCOME_FOUND if the demand has new paths.  Otherwise, for one of
     * JOINT_PLACE, OUTCOME_BLOCKED with a cause, or OUTCOME_LIMIT. */
    struct answer answer;
    enum joint_refusal refusal;
    uint32_t moved_for; /* The demand that it made room for, or NO_ID. */
    void *memory;       /* What the paths point into; the result owns it. */
};

struct joint_result {
    struct joint_outcome *outcomes; /* By demand. */

    /* The demands that have new paths, in the order to book them.  The moves
     * for a demand come just before it.  None is listed twice.  A plan for new
     * demands keeps their order. */
    uint32_t *order;
    size_t n_order;
    size_t n_unplaced; /* Of JOINT_PLACE. */
    enum limit limit;  /* What cut the search short, if anything. */

    /* From joint_plan() only.  Colours count from 1 here.  Demands that are
     * JOINT_IMPOSSIBLE, or depend on such, are left out of the bound. */
    unsigned highest_colour; /* Of the new paths; 0 if there are none. */
    unsigned lower_bound;    /* No plan for all has a lower highest colour.  One
                                more than the network has, if all cannot fit. */
    bool cannot_all_fit;     /* Proved. */

    /* Proved: no plan places more and, with 'fewest_colours', none that places
     * as many has a lower highest colour. */
    bool optimal;
};

struct joint_progress {
    size_t n_placed;
    unsigned highest_colour, lower_bound;
};

/* All zero places as many demands as it can. */
struct joint_options {
    bool fewest_colours; /* If all fit, lower the highest colour. */
    bool all_or_none;    /* Spend nothing on a plan that leaves some out. */
    uint64_t seed;

    /* If not NULL, is called whenever the best plan or the bound improves. */
    void (*progress)(const struct joint_progress *, void *aux);
    void *aux;
};

/* Each of these returns NULL if memory runs out before it can start.  They stop
 * by themselves when they no longer make progress, so 'limits' may be NULL. */

/* Places new demands, all of JOINT_PLACE or JOINT_FIXED: in order if they fit
 * so, and else jointly.  If some must be left out, the less urgent are. */
struct joint_result *joint_plan(struct solver *, const struct occupancy *,
                                const struct joint_demand *, size_t n,
                                const struct joint_options *,
                                const struct solve_limits *);

/* Places the first demand, the only one of JOINT_PLACE, after as few moves as
 * it can find, and at most its 'max_moves'.  Each move is make-before-break: it
 * lands on colours that are free while its old ones are still lit. */
struct joint_result *joint_make_room(struct solver *, const struct occupancy *,
                                     const struct joint_demand *, size_t n,
                                     const struct solve_limits *);

/* Finds new paths for as many demands of JOINT_PLACE as it can, where one that
 * is more urgent outweighs any number that are less so.  It starts from placing
 * them by priority and then in order, and never does worse.  For those that
 * stay down it then makes room, as far as their 'max_moves' allow. */
struct joint_result *joint_restore(struct solver *, const struct occupancy *,
                                   const struct joint_demand *, size_t n,
                                   const struct solve_limits *);

void joint_result_destroy(struct joint_result *);

#endif
