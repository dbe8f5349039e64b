/* The rules that all foreign formats share, in the order of their use.  Each
 * notes in the draft what it assumed. */
#ifndef PROTO_IMPORT_RULES_H
#define PROTO_IMPORT_RULES_H

#include "proto/import/draft.h"

/* Forgets the positions that are not degrees on the globe. */
struct error *rules_check_positions(struct draft *) MUST_CHECK;

/* Decides each link's direction, and joins opposite arcs into one link.
 * O(n log n) in the links. */
void rules_pair_arcs(struct draft *);

/* Gives every link a length: the file's, else the great circle, else the median
 * of the others.  If no link has one, none gets one. */
struct error *rules_fill_lengths(struct draft *) MUST_CHECK;

/* Names the nodes and links, and makes the network. */
struct error *rules_build(struct draft *, struct network **) MUST_CHECK;

#endif
