/* An amplifier's noise figure, by each of the models that GNPy has. */
#ifndef SOLVER_SIGNAL_AMPLIFIER_H
#define SOLVER_SIGNAL_AMPLIFIER_H

#include "solver/signal/optics.h"

/* Works out what follows from the stated figures of 'type'.  A dual-stage type
 * needs 'first' and 'second' set, and takes its most gain and output from them.
 * Returns false if no amplifier of variable gain can have such figures. */
bool amplifier_prepare(struct amplifier_type *type);

/* Returns the noise figure as a ratio, at this gain.  'input_dbm' is the mean
 * input power in 50 GHz of a full band. */
double amplifier_noise_factor(const struct amplifier_type *, double gain_db,
                              double input_dbm);

/* Whether 'input_dbm' bears on the noise figure at all. */
bool amplifier_depends_on_input(const struct amplifier_type *);

#endif
