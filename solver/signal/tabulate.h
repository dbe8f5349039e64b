/* Runs the model of signal quality over a whole network, and gives the table
 * that searches read (solver/modes.h).
 *
 * Each arc's line is designed (design.h) and then loaded with each mode
 * (noise.h).  Modes that differ only in their receivers share the work.  With S
 * kinds of carrier the cost is O(spans x S x (channels + S)). */
#ifndef SOLVER_SIGNAL_TABULATE_H
#define SOLVER_SIGNAL_TABULATE_H

#include "solver/graph.h"
#include "solver/signal/optics.h"

/* The limits on one network.  The work is a few seconds of CPU time. */
#define SIGNAL_MAX_STAGES 2000000
#define SIGNAL_MAX_ENTRIES 20000000 /* Arcs x modes. */
#define SIGNAL_MAX_WORK UINT64_C(4000000000)

/* What a network states about one arc. */
struct arc_optics {
    const struct line *line; /* NULL to design one from the arc's length. */
    double gsnr_db;          /* Measured, or NaN. */
};

struct signal_input {
    const struct mode_spec *modes;
    unsigned n_modes;
    const struct optics *optics;
    const struct arc_optics *arcs;          /* By arc. */
    const struct roadm_spec *const *roadms; /* By node; NULL for the usual. */
    int64_t first_mhz, spacing_mhz;         /* The grid. */
};

/* What may make a figure wrong, or surprise the user. */
enum signal_doubt {
    DOUBT_OVERDRIVEN,   /* An amplifier needs more gain than its type has. */
    DOUBT_WEAK_ARRIVAL, /* The next ROADM gets less power than it is to send. */
    DOUBT_NARROW_BAND,  /* Colours outside the amplifiers' band were removed. */
    N_DOUBTS
};

struct signal_report {
    enum signal_fault {
        SIGNAL_OK,
        SIGNAL_NO_MEMORY,
        SIGNAL_NO_AMPLIFIER, /* None in the library suits 'faulty_arc'. */
        SIGNAL_TOO_LARGE
    } fault;
    uint32_t faulty_arc;

    struct signal_doubts {
        uint32_t n_arcs;
        uint32_t arc, element; /* The first; 'element' for an amplifier. */
    } doubts[N_DOUBTS];
};

/* Returns the table, which the caller owns, or NULL with a fault in the report.
 * Takes from each arc of 'graph' the colours that its amplifiers do not pass,
 * so the graph must not be shared yet. */
struct mode_table *signal_tabulate(struct graph *graph,
                                   const struct signal_input *,
                                   struct signal_report *);

#endif
