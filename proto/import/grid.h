/* Chooses the grid of an imported network: how many colours it has, and their
 * frequencies.  Each of these comes from a flag, else from the file, else from
 * the network file's defaults.  The grid that --equipment asks for takes the
 * place of the file's, unless that is a flexible grid already. */
#ifndef PROTO_IMPORT_GRID_H
#define PROTO_IMPORT_GRID_H

#include "proto/import/draft.h"

/* A slot of the flexible grid. */
#define GRID_SLOT_MHZ 12500

/* For a reader whose links each have a number of slots: 'counts' has one for
 * each link of the draft, or 0 for all.  The greatest becomes the draft's
 * number of colours, and a link with fewer gets the lowest. */
void grid_from_slot_counts(struct draft *, const uint32_t *counts);

/* Returns the grid for the draft.  Its frequencies are 0 where the defaults
 * hold.  If a flag changes the spacing of a file that has a band, the colours
 * are as many as fill that band. */
struct grid grid_choose(struct draft *);

/* Sets 'colours', on the 'chosen' grid, to those that lie wholly within
 * 'slots', which are on the draft's own grid. */
void grid_convert(const struct draft *, const struct grid *chosen,
                  const uint64_t *slots, uint64_t *colours);

/* Gives a network that was just built the frequencies of 'chosen' that are not
 * 0.  The rate of a colour follows its width. */
void grid_apply(struct draft *, const struct grid *chosen, struct network *);

/* Moves a network that was read from a network file to the grid that
 * --equipment asks for.  An arc keeps the frequencies that it can carry. */
void grid_follow_equipment(struct draft *, struct network *);

#endif
