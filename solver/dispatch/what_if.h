/* Asks whether a request would fit if things were otherwise: if colours or
 * regenerators never ran out, say.  The cause of a refusal and its
 * explanation are found by such questions, which the exact search answers. */
#ifndef SOLVER_DISPATCH_WHAT_IF_H
#define SOLVER_DISPATCH_WHAT_IF_H

#include "solver/modes.h"
#include "solver/search.h"

/* Copies that the caller may change.  It points into itself, so never move
 * it. */
struct what_if {
    struct search *search;
    struct graph graph;
    struct occupancy occupancy;
    struct mode_table modes;
    struct problem problem;
    struct mode_choice *choices; /* The problem's. */
};

/* Each of these returns false at a limit. */

/* Starts from the search's own network and problem. */
bool what_if_init(struct what_if *, struct search *);

/* Asks for 'n_paths' paths of one colour, and gives every open link colours for
 * them all.  With 'reopen', closed links count as open. */
bool what_if_ample_colours(struct what_if *, unsigned n_paths, bool reopen);

/* Gives every node all the regenerators that could be wanted. */
bool what_if_ample_regenerators(struct what_if *);

/* Gives it modes of its own, which the caller may then change. */
bool what_if_own_modes(struct what_if *);

/* Takes the modes out of the problem, and with them the need for signal. */
void what_if_ignore_signal(struct what_if *);

/* Returns true, with some paths in 'answer', if the problem fits.  That can be
 * far harder to tell than the refusal was, so unless the problem asks to
 * explain, it says no after a fixed amount of work. */
bool what_if_fits(const struct what_if *, struct answer *answer);

#endif
