/* The rules that all foreign formats share, in the order of their use.  Each
 * notes in the draft what it assumed. */
#ifndef PROTO_IMPORT_RULES_H
#define PROTO_IMPORT_RULES_H

#include "proto/import/draft.h"

/* Visits the links that are not dropped. */
#define FOR_EACH_LINK(link, draft)                                             \
    for (struct draft_link * (link) = (draft)->links;                          \
         (link) < (draft)->links + (draft)->n_links; (link)++)                 \
        if (!(link)->dropped)

/* Forgets the positions that are not degrees on the globe. */
struct error *rules_check_positions(struct draft *) MUST_CHECK;

/* Decides each link's direction, and joins opposite arcs into one link.
 * O(n log n) in the links. */
void rules_pair_arcs(struct draft *);

/* Gives every link a length: the file's, else the great circle, else the median
 * of the others.  If no link has one, none gets one. */
struct error *rules_fill_lengths(struct draft *) MUST_CHECK;

/* Scales the weights by a power of ten if rounding them to thousandths, as a
 * network keeps them, would distort them.  Fails if no scale suits them all. */
struct error *rules_scale_weights(struct draft *) MUST_CHECK;

/* Names the nodes and links, and makes the network. */
struct error *rules_build(struct draft *, struct network **) MUST_CHECK;

#endif
