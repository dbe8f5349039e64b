/* Arc prices for requests whose colours are chosen after their routes.
 *
 * Such requests are seldom refused because the network is out of colours.  They
 * are refused because a wide one finds the free colours spread over several
 * arcs.  So an arc is priced by its headroom: an estimate, from 0 to 1, of its
 * chance to carry one more path as wide as the widest recent one, W colours.
 *
 *   - Headroom rises linearly from 0 at W/2 free colours to 1 at 3W/2.
 *   - If this or a recent request splits over several paths, a few free colours
 *     are of use too.  It then rises from 0 at none to 1 at 2W.
 *   - That rise is concave, 1 - (1 - x)^3, unless this request's paths may
 * share arcs, since disjoint paths need a colour on every arc of a small cut.
 *
 * In hops, a colour costs
 *
 *     congestion + 0.8 W (headroom lost by each colour) (1 + need at both ends)
 *
 * The need is 20 / (H + 1/2)^2, where H is the headroom of all the arcs that
 * leave the tail, or enter the head.  So narrow requests fill the remnants, and
 * a node's last roomy arc is spared.  As W nears half of a fibre, the lasting
 * price takes over as the congestion: headroom tells the present load better.
 */
#ifndef SOLVER_CAPACITY_HEADROOM_H
#define SOLVER_CAPACITY_HEADROOM_H

#include "solver/search.h"

/* Returns the price of a colour on 'arc', in time with its nodes' degrees. */
int64_t headroom_price(const struct occupancy *, const struct problem *,
                       uint32_t arc);

/* Returns the same for every arc, or NULL at a limit. */
const int64_t *headroom_prices(struct search *);

#endif
