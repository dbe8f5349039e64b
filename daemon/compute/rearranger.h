/* What the searches of rearrange.h share: a budget, a second set of answers to
 * go back to, and the steps in the form that the joint engine takes. */
#ifndef DAEMON_COMPUTE_REARRANGER_H
#define DAEMON_COMPUTE_REARRANGER_H

#include "daemon/compute/moves.h"
#include "solver/joint/joint.h"

/* A step's answer, while another is being tried. */
struct saved_answer {
    struct answer answer;
    struct concessions concessions;
    void *answer_block, *refusal_block;
    struct moves *moves;
};

struct rearranger {
    struct step *steps;
    size_t n;
    struct occupancy *occupancy;
    struct solver *solver;
    struct saved_answer *saved; /* By step. */
    struct movables *movables;  /* Or NULL. */

    const struct solve_limits *limits;
    int64_t start_ns;
    uint64_t work;
    enum limit limit;
};

/* The steps, as the joint engine takes them. */
struct demands {
    struct joint_demand *items;
    size_t n;
    struct demand_source {
        struct step *step;
        struct diversity problem;
        struct path present[PATHS_MAX];
        uint32_t *diverse_from;
    } * sources;
    uint32_t *of_step; /* By step: its demand, or NO_ID. */
};

struct rearranger rearranger_create(struct step *steps, size_t n,
                                    struct occupancy *o, struct solver *solver,
                                    const struct solve_limits *limits);

/* Returns the limit that was met. */
enum limit rearranger_destroy(struct rearranger *r);

void rearranger_note_limit(struct rearranger *r, enum limit limit);

/* Sets 'left' to a share, 1 / 'divisor', of what is left.  Returns false if
 * nothing is. */
bool rearranger_limits_left(struct rearranger *r, unsigned divisor,
                            struct solve_limits *left);

/* Solves a step that has no paths, and books its answer in the occupancy. */
void rearranger_solve(struct rearranger *r, struct step *step);

void rearranger_swap_answer(struct step *step, struct saved_answer *saved);

/* Exchanges all the answers with the saved ones, in the occupancy too.  Answers
 * may use what any old lightpath gives up, so the order matters. */
void rearranger_swap_answers(struct rearranger *r);

/* Saves the answers, and starts again from none. */
void rearranger_start_afresh(struct rearranger *r);

/* Gives the steps the engine's paths, as far as the checker accepts them. */
void rearranger_adopt(struct rearranger *r, const struct demands *d,
                      const struct joint_result *result);

/* Lists the steps that have no paths and take part. */
struct demands demands_create(const struct rearranger *r);

void demands_destroy(struct demands *d);

#endif
