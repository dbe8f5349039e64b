/* Solves a step, and checks an answer that was found earlier or elsewhere.
 *
 * A step that is blocked tries again with each concession that it may make, the
 * least harmful first:
 *
 *   1. It stays on a draining link, in the colours that it has there.
 *   2. It waives optional refs, though no more than it finds that it must.
 *   3. It replaces the kept paths too.
 *   4. It goes without one path, then without two, and so on.
 *
 * Every function leaves the occupancy as it found it. */
#ifndef DAEMON_COMPUTE_STEP_SOLVE_H
#define DAEMON_COMPUTE_STEP_SOLVE_H

#include "daemon/compute/step.h"

/* What the event loop may spend on one solve: about 200 us. */
#define STEP_INLINE_WORK 20000

/* Sets the answer and the concessions.  A limit on work is for each try, and
 * one on time is shared. */
void step_solve(struct step *, struct occupancy *, struct solver *,
                const struct solve_limits *);

/* Makes the answer the kept paths and the 'rest', with no concessions, if the
 * checker accepts that. */
bool step_adopt(struct step *, struct occupancy *, const struct path *rest,
                unsigned n_rest) MUST_CHECK;

/* Whether the checker accepts the answer, which has paths. */
bool step_fits(const struct step *, struct occupancy *) MUST_CHECK;

/* Whether it accepts the answers of 'n' steps if all give up their old paths at
 * once.  They were solved together, so their refs are not checked again. */
bool steps_fit_together(struct step **, size_t n, const struct occupancy *)
    MUST_CHECK;

/* Checks paths that were found on a snapshot against the live 'ledger', in
 * which 'old' must still stand, and changes their colours if it has to.
 * Returns false if they no longer fit. */
bool step_confirm(struct step *, const struct ledger *) MUST_CHECK;

/* Solves on the live 'ledger' within STEP_INLINE_WORK.  Returns false if that
 * was too little. */
bool step_solve_live(struct step *, const struct ledger *, struct solver *)
    MUST_CHECK;

/* Opens the step's draining links in 'occupancy', with no colour free.  Once
 * the old lightpath is released, its own colours are the only free ones there.
 * Returns what step_close_draining() needs to undo it. */
struct opened_links *step_open_draining(const struct step *,
                                        struct occupancy *occupancy);
void step_close_draining(struct opened_links *, struct occupancy *);

#endif
