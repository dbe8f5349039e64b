/* Seeded random problems with transceiver modes and scarce regenerators,
 * small enough for brute_modes.h.  Modes may have a reach, a required OSNR,
 * penalties and a band.  Arcs may differ by direction, ROADMs may differ,
 * and dispersion may be negative. */
#ifndef TESTS_UNIT_SUPPORT_MODE_CASES_H
#define TESTS_UNIT_SUPPORT_MODE_CASES_H

#include "tests/unit/support/cases.h"

#define MODE_CASE_MAX_MODES 4

struct mode_case {
    struct test_case *c;

    /* What its problem points to. */
    struct mode_choice choices[MODE_CASE_MAX_MODES];
    struct mode_choice fallbacks[MODE_CASE_MAX_MODES];
};

/* The problem is for 'n_paths' paths, with up to 'max_regenerators' sites. */
void mode_case_init(struct mode_case *, uint64_t seed, unsigned n_paths,
                    unsigned max_regenerators);

#endif
