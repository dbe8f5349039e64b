/* Sketches whose links are fibre pairs. */
#ifndef TESTS_UNIT_SUPPORT_TWO_WAY_H
#define TESTS_UNIT_SUPPORT_TWO_WAY_H

#include "tests/unit/support/sketch.h"

#define ALL ":12345678"

/* Like sketch_create(), but with two-way links.  Unless it is NULL, 'srlgs' has
 * a character for each link: the digit of its SRLG, '-' for none, or '>' to
 * leave it one-way. */
struct sketch two_way_sketch(uint32_t n_nodes, const char *links,
                             const char *srlgs);

#endif
