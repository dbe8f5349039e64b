/* Completes a line: splits long fibres, puts in the amplifiers that are
 * missing, and chooses each amplifier's type and gain.
 *
 * The rules are those of GNPy 2.14's automatic design, and docs/signal.md lists
 * them.  A line is designed once, for the library's reference channels, and
 * then carries any mode with those gains.  O(spans x amplifier types). */
#ifndef SOLVER_SIGNAL_DESIGN_H
#define SOLVER_SIGNAL_DESIGN_H

#include "solver/arena.h"
#include "solver/signal/optics.h"

/* The most fibres, amplifiers and splices that a completed line may have. */
#define DESIGN_MAX_STAGES 100000

/* A fibre, an amplifier or a splice, with nothing left open. */
struct stage {
    enum element_kind kind;
    uint32_t element; /* The index of the element that it is, or is next to. */
    double loss_in_db, loss_out_db; /* Before and after the device itself. */

    /* Of a fibre. */
    double km;
    struct fibre_type fibre;

    /* Of an amplifier.  'stated' is NULL if the design put it in. */
    const struct amplifier_element *stated;
    const struct amplifier_type *amplifier;
    double gain_db;
};

struct designed_line {
    struct stage *stages;
    size_t n_stages;
    struct power_target launch;
    struct range range;             /* What all its amplifiers pass. */
    double launch_dbm, arrival_dbm; /* Of one reference channel. */

    /* The first amplifier that needs more gain than it has, or NULL. */
    const struct stage *overdriven;
};

enum design_result {
    DESIGN_OK,
    DESIGN_NO_MEMORY,
    DESIGN_NO_AMPLIFIER, /* None in the library may stand where one must. */
    DESIGN_TOO_LONG
};

/* Designs 'line', which runs from the ROADM 'tail' to 'head', both as
 * optics_roadm() gives them.  Every type that it names must be in 'optics'.
 * The stages are allocated in 'arena'. */
enum design_result design_line(const struct optics *, const struct line *line,
                               const struct roadm_spec *tail,
                               const struct roadm_spec *head, struct arena *,
                               struct designed_line *);

#endif
