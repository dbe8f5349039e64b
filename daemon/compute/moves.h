/* Moving lightpaths to make room for a step: request field max_moves.
 *
 * A plan that may need moves takes the ledger's movable lightpaths along with
 * its snapshot.  A worker decodes their requests, and solver/joint/ finds the
 * moves, which then belong to the step.  Back on the event loop they are
 * checked against the live ledger and booked, in one change with the step. */
#ifndef DAEMON_COMPUTE_MOVES_H
#define DAEMON_COMPUTE_MOVES_H

#include "daemon/compute/step.h"
#include "daemon/state/journal.h"
#include "solver/joint/joint.h"

/* Whether a step that has been solved asks for moves, and lacks what they might
 * bring. */
bool moves_may_help(const struct step *);

/* Whether its owner lets the daemon move it, and all its paths work. */
bool moves_allowed(const struct lightpath *, const struct ledger *);

/* The lightpaths that a plan may move, and those that they are diverse from. */
struct movables;

/* Takes those of 'ledger', but for any that one of the 'n' steps replaces or is
 * tied to by diversity.  Returns NULL if there is none.  'rules' are for their
 * requests.  Event-loop thread only, as is destroying.  O(lightpaths). */
struct movables *movables_create(const struct ledger *, const struct step *,
                                 size_t n, struct request_rules rules);
void movables_destroy(struct movables *);

/* Decodes their requests, within half of the time in 'limits', which it
 * reduces. Those that it does not get to are not moved, unless it is called
 * again. Returns false if there are such. */
bool movables_prepare(struct movables *, struct solve_limits *limits);

/* Adds them to the 'n' demands at '*demands', which it reallocates, and returns
 * the new number.  Those that one of the 'n_steps' steps moves already stay. */
size_t movables_add_demands(struct movables *, const struct step *,
                            size_t n_steps, struct joint_demand **demands,
                            size_t n);

/* Gives 'step' the moves that 'result' makes for its demand, which is at
 * result->order[turn], and the paths of that; and books all in 'occupancy'.
 * Returns false, changing nothing, if the checker refuses any.  'movables' may
 * be NULL if the demands had none. */
bool moves_adopt(const struct movables *, const struct joint_result *,
                 size_t turn, struct step *, struct occupancy *) MUST_CHECK;

/* Searches for moves for a step that is blocked in 'occupancy', in which its
 * 'n_earlier' steps are booked.  If it finds some, it gives the step its paths
 * and books all in 'occupancy'.  Returns the limit that cut it short. */
enum limit moves_search(struct movables *, struct step *, size_t n_earlier,
                        struct occupancy *, struct solver *,
                        struct solve_limits);

/* Adds the step's moves to the journal's open change, if they and then the step
 * still fit; otherwise returns false and changes nothing.  Adds the lightpaths
 * to 'moved', unless that is NULL. */
bool moves_book(struct step *, struct journal *, struct request_rules,
                const char *by, struct selection *moved) MUST_CHECK;

/* Sets up 'step' to move 'lp' within its own constraints.  Returns false, with
 * nothing to clear, if its request no longer suits the network. */
bool moves_init_step(struct step *, struct lightpath *lp,
                     const struct network *, struct request_rules) MUST_CHECK;

/* Adds to the journal's open change such a step, which fits. */
bool moves_put(const struct step *, struct journal *, const char *by,
               struct selection *moved) MUST_CHECK;

#endif
