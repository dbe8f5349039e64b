/* Places a plan's steps jointly, where solving them in order left some without
 * paths.
 *
 * Both functions take steps that were solved in order, and an 'occupancy' that
 * has their answers booked.  They leave the steps with answers that are no
 * worse, and the occupancy with those.  Each returns the limit that cut it
 * short, if any, and can then be called again. */
#ifndef DAEMON_COMPUTE_REARRANGE_H
#define DAEMON_COMPUTE_REARRANGE_H

#include "daemon/compute/moves.h"

/* For new lightpaths that are of use only together.  The last step that was
 * solved is steps['blocked'].  If they still do not all fit, that step keeps
 * the refusal, which is 'proved' only if no placement of the list exists. */
enum limit rearrange_list(struct step *steps, size_t n, size_t blocked,
                          struct occupancy *occupancy, struct solver *,
                          const struct solve_limits *);

/* For steps that restore lightpaths, in the order of their priorities.  A more
 * urgent lightpath outweighs any number of less urgent ones.  The answers may
 * exchange the colours of broken paths, and then fit only if booked together.
 * With movables, which may be NULL, a step may have moves too. */
enum limit rearrange_restoration(struct step *steps, size_t n,
                                 struct movables *, struct occupancy *occupancy,
                                 struct solver *, const struct solve_limits *);

/* Whether a step that restores has fewer paths than it should, and might do
 * better if other steps chose otherwise. */
bool rearrange_may_help(const struct step *);

#endif
