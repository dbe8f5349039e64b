/* The rules that all foreign formats share, in the order of their use.  Each
 * notes in the draft what it assumed. */
#ifndef PROTO_IMPORT_RULES_H
#define PROTO_IMPORT_RULES_H

#include "proto/import/draft.h"

/* Forgets the positions that are not degrees on the globe. */
struct error *rules_settle_positions(struct draft *) MUST_CHECK;

/* Settles each link's direction, and joins opposite arcs into one link. */
void rules_pair_arcs(struct draft *);

/* Gives every link a length, or else none. */
struct error *rules_settle_lengths(struct draft *) MUST_CHECK;

/* Names the nodes and links, and makes the network. */
struct error *rules_build(struct draft *, struct network **) MUST_CHECK;

#endif
